"""RandTopM: stay on one of the N channels with the highest index, and draw another after any collision.

Source: Besson and Kaufmann, "Multi-Player Bandits Revisited", ALT 2018.
A node knows N and learns whether it collided. The published tables also let it see a collided channel's sample,
which is `medium.sample_on_collision`.
Confirmed against the paper's prose, its authors' code and its published regrets. The printed pseudocode reacts to a
collision only once the channel has left the top N, so that two users could collide for ever; it is not followed.
"""

from netsim import Radio, Transceiver
from protocols.learning.told import ToldUsers, TopRule
from protocols.learning.top import TopChannels


class RandTopMRule(TopRule):
    def restart(self, radio: Radio) -> None:
        super().restart(radio)
        self.channel = radio.random.integer(radio.channels)

    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        top = self.top
        top.learner.observe(self.channel, radio.sampled, radio.sample)
        if radio.collided:
            self.channel = top.draw(radio.random)
        elif not top.includes(self.channel):
            self.channel = top.draw_overtaker(self.channel, radio.random)


class RandTopM(ToldUsers):
    """Stays on one of the top N indices, and draws again among them after every collision."""

    def make_rule(self, top: TopChannels) -> RandTopMRule:
        return RandTopMRule(top=top)
