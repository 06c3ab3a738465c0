"""The N channels with the highest index, without ranking them all in every slot.

While a node stays on one channel, the other channels' indices grow only with the clock. So their values some slots
ahead give a bar, and as long as the node's own index is over the bar its channel is certainly among the top N.
"""

from typing import Any

import numpy as np

from netsim import Ints, State, Stream
from netsim.compiled.forms import seldom
from protocols.learning.learner import INDEX_UNITS, KLUCB, THOMPSON, TIE_BREAKS, Learner

_MARGIN = 64 * TIE_BREAKS
"""About 1e-9 of index, which is far more than any rounding."""
HIGHEST = 2**62
"""Above every score."""
_GUESSES = 3
_MOST_STEPS = 62  # as many passes as a bisection takes
_CERTAIN_ONE = int(INDEX_UNITS) * TIE_BREAKS


class TopChannels(State):
    """Every answer is the one that ranking all channels afresh would give."""

    learner: Learner
    size: int
    """N. Change it with `resize`."""
    _bar: int
    _bar_index: float
    _bar_until: int
    _bar_moves: int = -1
    _log_clock: float
    _look_ahead: int = 1
    _runner_up: int
    _scratch: Ints

    def __init__(self, learner: Learner, size: int) -> None:
        self.learner = learner
        self._scratch = np.zeros(len(learner.counts), dtype=np.int64)
        self.resize(size)

    def resize(self, size: int) -> None:
        self.size = min(size, len(self._scratch))
        self._bar_moves = -1

    def includes(self, channel: int) -> bool:
        """Whether `channel`, which the learner has just observed, is among the top N."""
        learner = self.learner
        bar_holds = learner.moves == self._bar_moves and learner.clock <= self._bar_until
        if bar_holds and learner.plainly_above(channel, self._bar_index, self._log_clock):
            return True
        return self.size == len(self._scratch) or self._includes_on_a_closer_look(channel)

    @seldom
    def _includes_on_a_closer_look(self, channel: int) -> bool:
        learner = self.learner
        if learner.kind == THOMPSON:
            learner.rescore()
            return count_from(learner.scores, learner.scores[channel]) <= self.size
        self._log_clock = learner.log_of(learner.clock)
        own = -1
        if learner.moves == self._bar_moves:
            own = learner.present_score(channel, self._log_clock)
            if learner.clock > self._bar_until:
                self._look_ahead = min(2 * self._look_ahead, learner.clock)
                self._set_bar(channel)
            if own > self._bar:
                return True
            self._look_ahead = self._look_ahead // 2 + 1
        if learner.kind == KLUCB:
            own = own if own >= 0 else learner.present_score(channel, self._log_clock)
            learner.score_around(self._scratch, learner.clock, channel, own)
            rank = count_from(self._scratch, own)
        else:
            learner.rescore()
            rank = count_from(learner.scores, learner.scores[channel])
        if rank <= self.size:
            self._set_bar(channel)
        return rank <= self.size

    @seldom
    def _set_bar(self, channel: int) -> None:
        learner = self.learner
        self._bar_moves = learner.moves
        self._bar_until = learner.clock + self._look_ahead
        rival = self._nth_at(self._scratch, self._bar_until, channel)
        # A klucb index of 1 can grow no more, and needs no margin: the tie-break decides.
        self._bar = rival if learner.kind == KLUCB and rival >= _CERTAIN_ONE else rival + _MARGIN
        self._bar_index = (rival + 2 * _MARGIN) / (TIE_BREAKS * INDEX_UNITS)

    def _nth_at(self, scores: Ints, clock: int, left_out: int) -> int:
        """The N-th highest score at `clock`, with channel `left_out` (if not -1) out of the running.

        `scores` is left with each channel on the right side of it.
        """
        score = self._nth_by_guessing(scores, clock, left_out) if self.learner.kind == KLUCB else -1
        if score >= 0:
            return score
        self.learner.score_all(scores, clock)
        if left_out >= 0:
            scores[left_out] = -1
        return nth_highest(scores, self.size, self._runner_up)

    @seldom
    def _nth_by_guessing(self, scores: Ints, clock: int, left_out: int) -> int:
        """The same with few klucb indices solved, or -1 if the guesses miss."""
        learner, pivot = self.learner, self._runner_up
        for _ in range(_GUESSES):
            score = learner.present_score(pivot, learner.log_of(clock))
            learner.score_around(scores, clock, pivot, score)
            if left_out >= 0:
                scores[left_out] = -1
            nth = nth_highest(scores, self.size, pivot)
            if nth == score:
                return score
            pivot = place_of(scores, nth)
        return -1

    def threshold(self) -> int:
        """The lowest of the top N scores. It brings the learner's scores up to date."""
        self.learner.rescore()
        return nth_highest(self.learner.scores, self.size, self._runner_up)

    @seldom
    def draw(self, random: Stream) -> int:
        """One of the top N channels, each as likely."""
        return self._draw_among(self._scratch, HIGHEST, random)

    @seldom
    def draw_overtaker(self, channel: int, random: Stream) -> int:
        """One of the top N whose index was no higher than `channel`'s before the last slot, or else any of them."""
        earlier = self.learner.earlier_scores()
        drawn = self._draw_among(earlier, earlier[channel] | (TIE_BREAKS - 1), random)
        return drawn if drawn >= 0 else self.draw(random)

    @seldom
    def _draw_among(self, others: Ints, ceiling: int, random: Stream) -> int:
        """One of the top N whose entry in `others` is at most `ceiling`, or -1 if there is none."""
        if self.learner.kind == KLUCB:
            scores = self._scratch
            threshold = self._nth_at(scores, self.learner.clock, -1)
        else:
            scores, threshold = self.learner.scores, self.threshold()
        self._runner_up = place_of(scores, highest_below(scores, threshold))
        count = 0
        for channel in range(len(scores)):
            count += (scores[channel] >= threshold) & (others[channel] <= ceiling)
        if count == 0:
            return -1
        to_pass, channel = random.integer(count), -1
        while to_pass >= 0:
            channel += 1
            to_pass -= (scores[channel] >= threshold) & (others[channel] <= ceiling)
        return channel

    def describe(self) -> dict[str, Any]:
        return {"size": self.size, "learner": self.learner}


def nth_highest(scores: Ints, n: int, guess: int) -> int:
    """The n-th highest of distinct scores, found by stepping from that of channel `guess`, which is usually near."""
    score = scores[guess]
    rank = count_from(scores, score)
    if abs(rank - n) > _MOST_STEPS:
        return _nth_highest_by_bisection(scores, n)
    for _ in range(n - rank):
        score = highest_below(scores, score)
    for _ in range(rank - n):
        score = lowest_above(scores, score)
    return int(score)


@seldom
def _nth_highest_by_bisection(scores: Ints, n: int) -> int:
    low, high = -1, HIGHEST
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if count_from(scores, middle) >= n else (low, middle)
    return low


# Plain loops without branches, which the compiler turns into vector instructions.


def count_from(scores: Ints, score: int) -> int:
    count = 0
    for channel in range(len(scores)):
        count += scores[channel] >= score
    return count


def highest_below(scores: Ints, score: int) -> int:
    best = -1
    for channel in range(len(scores)):
        best = max(best, scores[channel] if scores[channel] < score else -1)
    return best


def lowest_above(scores: Ints, score: int) -> int:
    best = HIGHEST
    for channel in range(len(scores)):
        best = min(best, scores[channel] if scores[channel] > score else HIGHEST)
    return best


def place_of(scores: Ints, score: int) -> int:
    place = 0
    for channel in range(len(scores)):
        place += channel if scores[channel] == score else 0
    return place
