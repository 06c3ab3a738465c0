"""Selfish: a single user's index policy, fed with the reward, so that a collision counts as a sample of 0.

Source: Besson and Kaufmann, "Multi-Player Bandits Revisited", ALT 2018. The randomised option is Trinh and Combes's
Randomized Selfish KL-UCB (arXiv 2102.10200), which adds Z / t to each index, with a fresh standard normal Z.
A node knows K and sees its reward. It needs neither N nor to learn of collisions.
Confirmed against the paper and its published regrets, and the randomised option against its authors' code. Unlike
that code, the index uses ln t, not ln t + 3 ln ln t, and Z is rounded to one of 1,024 equally likely values.
"""

from statistics import NormalDist

import numpy as np

from netsim import Protocol, Radio, SlotRule, Steps, Stream, Transceiver
from netsim.compiled.forms import seldom
from netsim.compiled.stream import scramble
from protocols.common.window import SCORE_UNITS, RankWindow
from protocols.learning import Index, Learner
from protocols.learning.learner import TIE_BREAKS
from protocols.learning.top import count_from

_LEVELS = 1024
_NORMAL = np.array([NormalDist().inv_cdf((level + 0.5) / _LEVELS) for level in range(_LEVELS)])
_SPREAD = float(_NORMAL[-1] - _NORMAL[0])


class SelfishRule(SlotRule):
    learner: Learner
    randomised: bool
    channel: int
    _window: RankWindow
    _key: int

    def __init__(self, learner: Learner, randomised: bool, random: Stream) -> None:
        super().__init__(learner=learner, randomised=randomised, _window=RankWindow(learner))
        self.channel, self._key = random.integer(len(learner.scores)), random.integer(2**53)

    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        self.learner.observe(self.channel, True, radio.reward)
        if not self._window.holds(self.channel, 1, _SPREAD / self.learner.clock if self.randomised else 0.0):
            self._choose_afresh(radio.random)

    @seldom
    def _choose_afresh(self, random: Stream) -> None:
        best = self.channel
        if self.randomised and self._window.holds(best, 1, 0.0):
            self.learner.rescore()
        else:
            best = self._window.find(best, 1)
        self.channel = self._best_with_noise(best) if self.randomised else self._any_equal_to(best, random)

    def _any_equal_to(self, best: int, random: Stream) -> int:
        """Users with the same samples part only at a tie. The learner's fixed order could keep them together."""
        scores = self.learner.scores
        lowest = scores[best] - scores[best] % TIE_BREAKS
        equals = count_from(scores, lowest)
        if equals > 1:
            to_pass, best = random.integer(equals), -1
            while to_pass >= 0:
                best += 1
                to_pass -= int(scores[best] >= lowest)
        return best

    def _best_with_noise(self, best: int) -> int:
        """Z is bounded, and can be looked up for any slot and channel. So it is only drawn where it could matter."""
        scores = self.learner.scores
        highest = scores[best] + self.noise(best)
        most_noise = int(_NORMAL[-1] * (SCORE_UNITS / self.learner.clock))
        for channel in range(len(scores)):
            if scores[channel] + most_noise > highest and scores[channel] + self.noise(channel) > highest:
                best, highest = channel, scores[channel] + self.noise(channel)
        return best

    def noise(self, channel: int) -> int:
        """Z / t, as a score."""
        clock = self.learner.clock
        level = scramble(self._key, clock * len(self.learner.scores) + channel) % _LEVELS
        return int(_NORMAL[level] * (SCORE_UNITS / clock))


class Selfish(Protocol):
    """Plays the highest index as if it were alone, and takes a collision for a reward of 0."""

    assumes = "K. A node sees only its reward."

    index: Index = "ucb"
    """How channels are ranked."""
    randomised: bool = False
    """Add a standard normal number, divided by t, to each index. It parts users who would collide for ever."""

    def run(self, radio: Radio) -> Steps[None]:
        radio.phase = "explore_exploit"
        learner = Learner(radio.channels, self.index, radio.random)
        yield radio.follow(SelfishRule(learner, self.randomised, radio.random))
