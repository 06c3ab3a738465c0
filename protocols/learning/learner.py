"""One node's samples of each channel, and the index that it ranks them by.

With n samples of a channel that average m, after t of the learner's own slots:

    ucb       m + sqrt(2 ln t / n)
    klucb     the largest q with n kl(m, q) <= ln t
    thompson  a fresh draw from Beta(1 + n m, 1 + n - n m)

A channel with no sample has an infinite ucb or klucb index.
"""

import math
from typing import Any, Literal

import numpy as np

from netsim import Floats, Ints, State, Stream
from netsim.compiled.forms import seldom
from netsim.compiled.on_demand import always_compiled
from protocols.learning.divergence import entropy, kl_upper_bound

Index = Literal["ucb", "klucb", "thompson"]
UCB, KLUCB, THOMPSON = range(3)

# A score is an index in fixed point, with the channel's tie-break in the digits below it. So no two are equal,
# and ranking them is integer work that the compiler can do on many channels at once.
INDEX_UNITS = 2.0**36
TIE_BREAKS = 4096
UNTRIED = 1000.0
_HAIR = 1e-7
"""Indices further apart than this cannot be put in the wrong order by rounding."""


class Learner(State):
    """Ties between indices are broken by a random order of the channels, drawn afresh at each `reset`."""

    clock: int
    """t: the slots observed since the last reset."""
    counts: Ints
    sums: Floats
    scores: Ints
    """The channels' scores as of the last `rescore`; higher is better."""
    moves: int
    """Goes up whenever any channel but the last one observed may have changed its statistics."""
    kind: int
    _random: Stream
    _tie_breaks: Ints
    _centres: Floats
    _widths: Floats
    _entropies: Floats
    _scored_at: int
    _earlier_scores: Ints
    _last_channel: int
    _behind: bool
    _logged_clock: int
    _logarithm: float
    _earlier_count: int
    _earlier_sum: float

    def __init__(self, channels: int, index: Index, random: Stream) -> None:
        self.kind = {"ucb": UCB, "klucb": KLUCB, "thompson": THOMPSON}[index]
        self._random = random
        self.counts, self.scores, self._earlier_scores, self._tie_breaks = np.zeros((4, channels), dtype=np.int64)
        self.sums, self._centres, self._widths, self._entropies = np.zeros((4, channels))
        self.reset()

    @always_compiled
    @seldom
    def reset(self) -> None:
        """Forget every sample."""
        self.clock = 0
        self.moves += 1
        self._scored_at = self._last_channel = -1
        self._behind = False
        self.counts[:] = 0
        self.sums[:] = 0.0
        self._centres[:] = UNTRIED
        self._widths[:] = 0.0
        for channel in range(len(self.counts)):  # Fisher and Yates's shuffle
            other = self._random.integer(channel + 1)
            self._tie_breaks[channel] = self._tie_breaks[other]
            self._tie_breaks[other] = channel

    def observe(self, channel: int, sampled: bool, sample: float) -> None:
        """Count one slot spent on `channel`, and its sample if there was one."""
        self.clock += 1
        if channel != self._last_channel:
            self._catch_up()
            self._last_channel = channel
            self.moves += 1
        self._earlier_count, self._earlier_sum = self.counts[channel], self.sums[channel]
        if sampled:
            self.counts[channel] += 1
            self.sums[channel] += sample
            self._behind = True

    def mean(self, channel: int) -> float:
        """The average sample, or NaN if there is none."""
        return float(self.sums[channel] / self.counts[channel]) if self.counts[channel] else math.nan

    def plainly_above(self, channel: int, index: float, log_clock: float) -> bool:
        """True only if the channel's ucb or klucb index is over `index`. It takes no root or logarithm.

        The test is n (index - mean)^2 < 2 v ln t. For ucb that is exact with v = 1. For klucb it is enough with the
        lesser of the variances at the mean and at `index`.
        """
        count, total = self.counts[channel], self.sums[channel]
        gap = index * count - total
        if gap < 0.0:
            return True
        variance = 1.0
        if self.kind == KLUCB and count > 0:
            variance = min(index * (1.0 - index), total * (count - total) / count / count)
        return bool(gap * gap < 2.0 * variance * log_clock * count)

    def rescore(self) -> None:
        """Bring `scores` up to the present. Thompson sampling draws once for each tick of the clock."""
        if self._scored_at == self.clock:
            return
        self._scored_at = self.clock
        if self.kind == THOMPSON:
            self._draw_scores()
        else:
            self.score_all(self.scores, self.clock)

    def score_all(self, scores: Ints, clock: int) -> None:
        """Fill `scores` with the ucb or klucb scores that today's samples would have at `clock`."""
        log_clock = self.log_of(clock)
        if self.kind == KLUCB:
            self._solve_all(scores, log_clock)
            return
        self._catch_up()
        boldness = math.sqrt(2.0 * log_clock)
        for channel in range(len(scores)):
            index = self._centres[channel] + boldness * self._widths[channel]
            scores[channel] = self._with_tie_break(index, channel)

    @seldom
    def _solve_all(self, scores: Ints, log_clock: float) -> None:
        for channel in range(len(scores)):
            scores[channel] = self.present_score(channel, log_clock)

    @seldom
    def score_around(self, scores: Ints, clock: int, pivot: int, pivot_score: int) -> None:
        """As `score_all` for klucb, but a score need only be on the right side of channel `pivot`'s.

        One Newton step from the pivot's index shows that, and takes no logarithm for each channel.
        """
        log_clock, q = self.log_of(clock), pivot_score // TIE_BREAKS / INDEX_UNITS
        if not _HAIR < q < 1.0 - _HAIR:
            self._solve_all(scores, log_clock)
            scores[pivot] = pivot_score
            return
        self._catch_up()
        log_q, log_rest = math.log(q), math.log(1.0 - q)
        for channel in range(len(scores)):
            mean, count = self._centres[channel], self.counts[channel]
            guess = mean
            if mean < q - _HAIR:
                excess = count * (-self._entropies[channel] - mean * log_q - (1.0 - mean) * log_rest) - log_clock
                guess = min(1.0, max(0.0, q - excess * q * (1.0 - q) / (count * (q - mean))))
            if channel == pivot:
                scores[channel] = pivot_score
            elif abs(guess - q) > 2 * _HAIR:
                scores[channel] = self._with_tie_break(guess, channel)
            else:
                scores[channel] = self.present_score(channel, log_clock)

    def present_score(self, channel: int, log_clock: float) -> int:
        return self.score(channel, self.counts[channel], self.sums[channel], log_clock)

    @seldom
    def score(self, channel: int, count: int, total: float, log_clock: float) -> int:
        """The ucb or klucb score of `count` samples that add up to `total`."""
        if count == 0:
            index = UNTRIED
        elif self.kind == KLUCB:
            index = kl_upper_bound(total / count, log_clock / count)
        else:
            index = total / count + math.sqrt(2.0 * log_clock) * (1.0 / math.sqrt(count))
        return self._with_tie_break(index, channel)

    def earlier_scores(self) -> Ints:
        """The scores before the last slot was observed, each at least on the right side of that slot's channel."""
        if self.kind != THOMPSON:
            channel, log_clock = self._last_channel, self.log_of(self.clock - 1)
            own = self.score(channel, self._earlier_count, self._earlier_sum, log_clock)
            if self.kind == KLUCB:
                self.score_around(self._earlier_scores, self.clock - 1, channel, own)
            else:
                self.score_all(self._earlier_scores, self.clock - 1)
                self._earlier_scores[channel] = own
        return self._earlier_scores

    @seldom
    def _draw_scores(self) -> None:
        for channel in range(len(self.scores)):
            wins = self.sums[channel]
            draw = self._random.beta(1.0 + wins, 1.0 + self.counts[channel] - wins)
            self._earlier_scores[channel] = self.scores[channel]
            self.scores[channel] = self._with_tie_break(draw, channel)

    def log_of(self, clock: int) -> float:
        """ln t, remembered, because one decision asks for it several times."""
        if clock != self._logged_clock:
            self._logged_clock, self._logarithm = clock, math.log(max(clock, 1))
        return self._logarithm

    def _with_tie_break(self, index: float, channel: int) -> int:
        return int(index * INDEX_UNITS) * TIE_BREAKS + self._tie_breaks[channel]  # type: ignore[no-any-return]

    def _catch_up(self) -> None:
        """Update the parts of the last channel's index, which most slots have no use for."""
        channel = self._last_channel
        if self._behind:
            self._behind = False
            self._centres[channel] = self.sums[channel] / self.counts[channel]
            if self.kind == KLUCB:
                self._entropies[channel] = entropy(self._centres[channel])
            else:
                self._widths[channel] = 1.0 / math.sqrt(self.counts[channel])

    def describe(self) -> dict[str, Any]:
        scores = self.scores.copy()
        if self.kind != THOMPSON:
            self.score_all(scores, self.clock)
        indices = scores // TIE_BREAKS / INDEX_UNITS
        return {
            "clock": self.clock,
            "counts": self.counts,
            "estimates": np.array([self.mean(channel) for channel in range(len(scores))]),
            "indices": np.where(indices >= UNTRIED, np.inf, indices),
        }
