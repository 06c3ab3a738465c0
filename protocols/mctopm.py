"""MCTopM: musical chairs on the N channels with the highest index.

Source: Besson and Kaufmann, "Multi-Player Bandits Revisited", ALT 2018.
A node knows N and learns whether it collided. The published tables also let it see a collided channel's sample,
which is `medium.sample_on_collision`.
Confirmed: `rule=paper` against the paper's pseudocode, and `rule=reference` against its published regrets.
"""

from typing import Literal

from netsim import Radio, Transceiver
from protocols.learning.told import ToldUsers, TopRule
from protocols.learning.top import TopChannels


class MCTopMRule(TopRule):
    seated: bool
    collision_first: bool

    def restart(self, radio: Radio) -> None:
        super().restart(radio)
        self.channel = radio.random.integer(radio.channels)
        self.seated = False

    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        top = self.top
        top.learner.observe(self.channel, radio.sampled, radio.sample)
        jostled = radio.collided and not self.seated
        if not (jostled and self.collision_first) and not top.includes(self.channel):
            self.channel = top.draw_overtaker(self.channel, radio.random)
            self.seated = False
        elif jostled:
            self.channel = top.draw(radio.random)
        else:
            self.seated = True


class MCTopM(ToldUsers):
    """Musical chairs on the top N indices: a seated node ignores collisions, and moves only if overtaken."""

    rule: Literal["paper", "reference"] = "paper"
    """Whether an unseated node that collides first asks if it was overtaken (as printed), or just redraws."""

    def make_rule(self, top: TopChannels) -> MCTopMRule:
        return MCTopMRule(top=top, collision_first=self.rule == "reference")
