"""The channel whose index has a given rank, without ranking them all in every slot.

While a node stays on one channel, the other channels' indices grow only with the clock. Their values now and some
slots ahead therefore give a ceiling and a floor, between which the node's own index certainly keeps its rank.
"""

import math
from typing import Any

import numpy as np

from netsim import Ints, State
from netsim.compiled.forms import seldom
from protocols.learning.learner import INDEX_UNITS, KLUCB, THOMPSON, TIE_BREAKS, Learner
from protocols.learning.top import HIGHEST, count_from, highest_below, nth_highest, place_of

SCORE_UNITS = INDEX_UNITS * TIE_BREAKS
"""The score of an index of 1."""
MARGIN = 1e-9
"""Of index. It is far more than any rounding or tie-break."""


def is_above(learner: Learner, channel: int, index: float, log_clock: float) -> bool:
    """True only if the channel's ucb or klucb index, with this ln t, is over `index`."""
    if learner.plainly_above(channel, index, log_clock):
        return True
    return learner.kind == KLUCB and learner.present_score(channel, log_clock) > index * SCORE_UNITS


def is_below(learner: Learner, channel: int, index: float, log_clock: float) -> bool:
    """True only if the channel's ucb or klucb index, with this ln t, is under `index`."""
    count = learner.counts[channel]
    gap = index * count - learner.sums[channel]
    # Exact for ucb. For klucb it is enough, by Pinsker's inequality.
    if gap * abs(gap) > (0.5 if learner.kind == KLUCB else 2.0) * log_clock * count:
        return True
    return learner.kind == KLUCB and learner.present_score(channel, log_clock) < index * SCORE_UNITS


@seldom
def score_of_rank(scores: Ints, rank: int, guess: int) -> int:
    """Steps there from channel `guess` or from the best, whichever is nearer: a first sample can drop a channel far."""
    if count_from(scores, scores[guess]) > 2 * rank:
        guess = place_of(scores, highest_below(scores, HIGHEST))
    return nth_highest(scores, rank, guess)


class RankWindow(State):
    """Every answer is the one that ranking all channels afresh would give."""

    learner: Learner
    _rank: int
    _floor: float
    _ceiling: float
    _first_log: float
    _last_log: float
    _until: int
    _moves: int = -1
    _look_ahead: int = 1
    _ahead: Ints

    def __init__(self, learner: Learner) -> None:
        self.learner = learner
        self._ahead = np.zeros(len(learner.counts), dtype=np.int64)

    def holds(self, channel: int, rank: int, lead: float) -> bool:
        """True only if `channel`, just observed, has this rank (the best is 1) and is `lead` ahead of the next."""
        learner = self.learner
        return (
            learner.moves == self._moves
            and learner.clock <= self._until
            and rank == self._rank
            and is_above(learner, channel, self._floor + lead, self._first_log)
            and (rank == 1 or is_below(learner, channel, self._ceiling, self._last_log))
        )

    @seldom
    def find(self, channel: int, rank: int) -> int:
        """The channel of this rank, given the one just observed. It brings the learner's scores up to date."""
        learner = self.learner
        learner.rescore()
        score = score_of_rank(learner.scores, rank, channel)
        if score != learner.scores[channel]:
            return place_of(learner.scores, score)
        if learner.kind != THOMPSON and learner.clock > 0:
            self._open(channel, rank)
        return channel

    def _open(self, channel: int, rank: int) -> None:
        learner = self.learner
        if learner.moves == self._moves:
            lasted = learner.clock > self._until
            self._look_ahead = min(2 * self._look_ahead, learner.clock) if lasted else self._look_ahead // 2 + 1
        self._moves, self._rank, self._until = learner.moves, rank, learner.clock + self._look_ahead
        self._first_log = math.log(learner.clock)
        self._last_log = self._first_log + self._look_ahead / learner.clock  # ln(1 + x) <= x
        learner.score_all(self._ahead, self._until)
        own, floor, ceiling = learner.scores[channel], -1, HIGHEST
        for other in range(len(self._ahead)):
            score = learner.scores[other]
            floor = max(floor, self._ahead[other] if score < own else -1)
            ceiling = min(ceiling, score if score > own else HIGHEST)
        self._floor, self._ceiling = floor / SCORE_UNITS + MARGIN, ceiling / SCORE_UNITS - MARGIN

    def describe(self) -> dict[str, Any]:
        return {"learner": self.learner}
