"""Which of the channels that nobody owns are worth a visit."""

import math

import numpy as np

from netsim import Floats, Ints, State
from protocols.e3dr_plus.samples import Samples
from protocols.learning.divergence import kl

EXPLORATION = 0.65
"""The weight of kl-UCB+'s bonus. Theory asks for 1; the watch makes up for the channels that less rules out wrongly."""
WATCH_PATIENCE = 50.0
WATCH_HEAD_START = 1000
"""A channel that is ruled out is visited every 50 sqrt(1,000 + the slots since the last change) slots."""
FULL_WATCH_HEADROOM = 0.1
"""A seat whose mean is nearer to 1 than this has little to gain, and watches less."""
WATCH_CREDIT = 0.3
WATCH_TOLL = 0.02
"""What a watch starts with, and what each visit takes from it so that even a tie comes to an end."""


class Scout(State):
    watch: bool
    _samples: Samples
    _started: int
    _visited_at: Ints
    _credits: Floats

    def __init__(self, samples: Samples, watch: bool) -> None:
        self.watch, self._samples = watch, samples
        self._visited_at = np.zeros(len(samples.counts), dtype=np.int64)
        self._credits = np.zeros(len(samples.counts))

    def restart(self, slot: int) -> None:
        self._started = slot
        self._credits.fill(0.0)

    def wants_to_visit(self, channel: int, seat: int, slot: int) -> bool:
        if self._may_be_better(channel, seat):
            return True
        if self.watch and self._is_overdue(channel, seat, slot):
            self._credits[channel] = WATCH_CREDIT
        return bool(self._credits[channel] > 0.0)

    def record(self, channel: int, seat: int, slot: int, sample: float) -> None:
        """A watch is a sequential test: it goes on while the samples are nearer the seat's mean than the old one."""
        self._visited_at[channel] = slot
        if self._credits[channel] > 0.0:
            midway = (self._samples.mean(channel) + self._samples.mean(seat)) / 2
            self._credits[channel] += sample - midway - WATCH_TOLL

    def _may_be_better(self, channel: int, seat: int) -> bool:
        """Whether the channel's kl-UCB+ index reaches the seat's mean."""
        samples = self._samples
        count, total, own = samples.counts[channel], samples.sums[channel], samples.mean(seat)
        if total >= own * count:
            return True
        return bool(count * kl(total / count, own) < EXPLORATION * math.log(samples.counts[seat] / count))

    def _is_overdue(self, channel: int, seat: int, slot: int) -> bool:
        keenness = min(1.0, (1.0 - self._samples.mean(seat)) / FULL_WATCH_HEADROOM)
        quiet = slot - self._started + WATCH_HEAD_START
        return float(slot - self._visited_at[channel]) ** 2 * keenness > WATCH_PATIENCE**2 * quiet
