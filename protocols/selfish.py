"""Selfish: a single user's index policy, fed with the reward, so that a collision counts as a sample of 0.

Source: Besson and Kaufmann, "Multi-Player Bandits Revisited", ALT 2018. The randomised option is Trinh and Combes's
Randomized Selfish KL-UCB, which adds Z / t to each index, with a fresh standard normal Z.
A node knows K and sees its reward. It needs neither N nor to learn of collisions.
Confirmed against the paper and its published regrets, and the randomised option against its authors' code, except
that the index uses ln t where that code has ln t + 3 ln ln t.
"""

import math

from netsim import Protocol, Radio, SlotRule, Steps, Stream, Transceiver
from netsim.compiled.forms import seldom
from protocols.common.window import SCORE_UNITS, RankWindow
from protocols.learning import Index, Learner
from protocols.learning.top import count_from

NOISE_REACH = 10.0
"""Two standard normal numbers differ by more than this less than once in 10^12 draws."""


class SelfishRule(SlotRule):
    learner: Learner
    randomised: bool
    channel: int
    _window: RankWindow

    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        self.learner.observe(self.channel, True, radio.reward)
        reach = NOISE_REACH / self.learner.clock if self.randomised else 0.0
        if not self._window.holds(self.channel, 1, reach):
            best = self._window.find(self.channel, 1)
            self.channel = self._best_with_noise(best, reach, radio.random) if self.randomised else best

    @seldom
    def _best_with_noise(self, best: int, reach: float, random: Stream) -> int:
        """Noise is drawn only for the channels within `reach` of the best, since it can lift no other to the top."""
        scores = self.learner.scores
        lowest = scores[best] - int(reach * SCORE_UNITS)
        if count_from(scores, lowest) > 1:
            highest = -math.inf
            for channel in range(len(scores)):
                if scores[channel] >= lowest:
                    index = scores[channel] / SCORE_UNITS + random.normal() / self.learner.clock
                    if index > highest:
                        best, highest = channel, index
        return best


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
        channel = radio.random.integer(radio.channels)
        yield radio.follow(
            SelfishRule(learner=learner, randomised=self.randomised, channel=channel, _window=RankWindow(learner))
        )
