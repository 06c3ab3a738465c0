"""What a node has seen of each channel, and the test that tells it when that is out of date."""

import math
from typing import Any

import numpy as np

from netsim import FloatGrid, Floats, IntGrid, Ints, State
from netsim.compiled.forms import seldom
from protocols.learning.divergence import kl

ALARM_EVIDENCE = 14.0
"""The log likelihood ratio at which a channel counts as changed."""
_TEST_EVERY = 4
_TESTS_PER_STRIDE = 16
"""A split that lies far back is tested less often, since a few more samples hardly move its evidence."""
_SPLITS = 32


class Samples(State):
    """Counts and sums by channel, with a generalised likelihood ratio (GLR) test for a change of mean.

    The test splits a channel's samples only at the last multiple of 4, of 8, of 16 and so on. One of those is near
    any change, and they take a fixed amount of memory.
    """

    counts: Ints
    sums: Floats
    before: float
    after: float
    """The means on either side of the last change found."""
    _last_channel: int
    _streak: int
    _last: float
    _last_but_one: float
    _one_step_moves: float = 10.0
    _two_step_moves: float = 10.0
    """Summed squared differences within runs on one channel. They start equal, which means no correlation."""
    _split_counts: IntGrid
    _split_sums: FloatGrid

    def __init__(self, channels: int) -> None:
        self.counts, self.sums = np.zeros(channels, dtype=np.int64), np.zeros(channels)
        self._split_counts = np.zeros((channels, _SPLITS), dtype=np.int64)
        self._split_sums = np.zeros((channels, _SPLITS))

    def forget(self) -> None:
        for samples in (self.counts, self.sums, self._split_counts, self._split_sums):
            samples.fill(0)

    def add(self, channel: int, sample: float) -> None:
        self.counts[channel] += 1
        self.sums[channel] += sample
        self._streak = self._streak + 1 if channel == self._last_channel else 1
        if self._streak >= 3:
            self._one_step_moves += (sample - self._last) ** 2
            self._two_step_moves += (sample - self._last_but_one) ** 2
        self._last_channel = channel
        self._last, self._last_but_one = sample, self._last

    def burstiness(self) -> float:
        """How many samples in a row are worth one independent sample: (1 + r) / (1 - r), for a correlation of r.

        In a Markov chain, samples two apart differ 1 + r times as much as neighbours do, whatever the mean.
        """
        correlation = min(max(self._two_step_moves / self._one_step_moves - 1.0, 0.0), 0.99)
        return (1.0 + correlation) / (1.0 - correlation)

    def mean(self, channel: int) -> float:
        """The average with half a success and half a failure added, so never 0 or 1."""
        return float((self.sums[channel] + 0.5) / (self.counts[channel] + 1))

    def variance(self, channel: int) -> float:
        """Of `mean`, if rewards are 0 or 1. Any others in between vary less."""
        mean = self.mean(channel)
        return float(mean * (1.0 - mean) / (self.counts[channel] + 1))

    def lead(self, channel: int, other: int) -> float:
        """By how many standard errors `channel` looks better than `other`."""
        return (self.mean(channel) - self.mean(other)) / math.sqrt(self.variance(channel) + self.variance(other))

    def has_changed(self, channel: int) -> bool:
        """Call this after each `add`."""
        return bool(self.counts[channel] % _TEST_EVERY == 0 and self._test_splits(channel))

    @seldom
    def _test_splits(self, channel: int) -> bool:
        count, total = self.counts[channel], self.sums[channel]
        mean, needed = total / count, ALARM_EVIDENCE * self.burstiness()
        # kl(p, q) <= (p - q)^2 / (q (1 - q)), which clears nearly every split without a logarithm.
        tolerance = needed * mean * (1.0 - mean) / count
        for split in range(_SPLITS):
            stride = _TEST_EVERY << split
            if stride > count or count & (max(stride // _TESTS_PER_STRIDE, 1) - 1):
                break
            early, early_sum = self._split_counts[channel, split], self._split_sums[channel, split]
            late = count - early
            if (early_sum - early * mean) ** 2 > tolerance * early * late > 0.0:
                self.before, self.after = early_sum / early, (total - early_sum) / late
                if early * kl(self.before, mean) + late * kl(self.after, mean) > needed:
                    return True
            if count & (stride - 1) == 0:
                self._split_counts[channel, split], self._split_sums[channel, split] = count, total
        return False

    def describe(self) -> dict[str, Any]:
        return {"counts": self.counts, "estimates": self.sums / np.where(self.counts, self.counts, np.nan)}
