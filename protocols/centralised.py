"""The centralised player: one learner sees every user's samples and puts the users on its N highest indices.

Source: the multiple-play bandit of Anantharam, Varaiya and Walrand, 1987, as run by Besson and Kaufmann,
"Multi-Player Bandits Revisited", ALT 2018. It is a yardstick: what learning costs when coordination is free.
A controller knows who is present, and hears and directs them all. It does not know the means.
Confirmed against the published regrets. As in their authors' code, the index's clock counts samples, not slots.
"""

import math

import numpy as np

from netsim import FOREVER, Fact, Flags, Ints, Protocol, Radio, SlotRule, State, Steps, Transceiver
from netsim.compiled.forms import seldom
from protocols.common.window import MARGIN, SCORE_UNITS, is_above, score_of_rank
from protocols.learning import Index, Learner
from protocols.learning.learner import THOMPSON


class Controller(State):
    """Keeps `plan`, a channel for each user, on the top N. A user stays put while its channel is among them."""

    learner: Learner
    plan: Ints
    outdated: bool
    # No channel outside the plan can have an index over the bar until the learner's clock passes `_until`.
    _bar: float
    _until: int
    _log_clock: float
    _planned: Flags
    _ahead: Ints

    def __init__(self, learner: Learner) -> None:
        self.learner = learner
        self._ahead = np.zeros(len(learner.counts), dtype=np.int64)
        self.plan = np.zeros(0, dtype=np.int64)

    def resize(self, users: int) -> None:
        size = min(users, len(self._ahead))
        if size != len(self.plan):
            self.plan = np.arange(size)
            self._planned = np.arange(len(self._ahead)) < size
            self.outdated, self._until = True, -1

    def update(self) -> None:
        self.outdated = False
        learner = self.learner
        sure = learner.clock <= self._until
        for channel in self.plan:
            sure = sure and is_above(learner, channel, self._bar, self._log_clock)
        if not sure:
            self._replan()

    @seldom
    def _replan(self) -> None:
        learner = self.learner
        learner.rescore()
        threshold, incoming = score_of_rank(learner.scores, len(self.plan), self.plan[0]), 0
        for place in range(len(self.plan)):
            if learner.scores[self.plan[place]] < threshold:
                while self._planned[incoming] or learner.scores[incoming] < threshold:
                    incoming += 1
                self._planned[self.plan[place]], self._planned[incoming] = False, True
                self.plan[place] = incoming
        if learner.kind != THOMPSON:
            self._set_bar()

    def _set_bar(self) -> None:
        learner, rival = self.learner, -1
        self._until = learner.clock + learner.clock // 128
        self._log_clock = math.log(max(learner.clock, 1))
        learner.score_all(self._ahead, self._until)
        for channel in range(len(self._ahead)):
            rival = max(rival, -1 if self._planned[channel] else self._ahead[channel])
        self._bar = rival / SCORE_UNITS + MARGIN


class Obey(SlotRule):
    controller: Controller
    place: int

    def choose(self, radio: Transceiver) -> int:
        if self.controller.outdated:
            self.controller.update()
        return radio.transmit(self.controller.plan[self.place])

    def learn(self, radio: Transceiver) -> None:
        controller = self.controller
        controller.learner.observe(controller.plan[self.place], radio.sampled, radio.sample)
        controller.outdated = True


class Centralised(Protocol):
    """A yardstick: one controller learns from all users' samples, and puts them on its top N indices."""

    assumes = "A controller that hears and directs every user. It learns the means, which all users share."

    index: Index = "klucb"
    """How channels are ranked."""

    def asks_for(self) -> frozenset[Fact]:
        return frozenset({"controller"})

    def run(self, radio: Radio) -> Steps[None]:
        radio.phase = "explore_exploit"
        while True:
            shared, place, users = radio.told.controller
            if __name__ not in shared:
                shared[__name__] = Controller(Learner(radio.channels, self.index, radio.random))
            controller = shared[__name__]
            controller.resize(users)
            has_channel = place < radio.channels
            yield radio.follow(Obey(controller=controller, place=place)) if has_channel else radio.silent(FOREVER)
