"""rhoRand: hold a random rank in 1..N, play the channel whose index has that rank, and redraw it after a collision.

Source: Anandkumar, Michael, Tang and Swami, 2011, as stated by Besson and Kaufmann, "Multi-Player Bandits
Revisited", ALT 2018.
A node knows N and learns whether it collided. The published tables also let it see a collided channel's sample,
which is `medium.sample_on_collision`.
Confirmed against Besson and Kaufmann's text and their published regrets.
"""

from netsim import Radio, Transceiver
from protocols.common.window import RankWindow
from protocols.learning.told import ToldUsers, TopRule
from protocols.learning.top import TopChannels


class RhoRandRule(TopRule):
    rank: int
    _window: RankWindow

    def restart(self, radio: Radio) -> None:
        super().restart(radio)
        self.rank = 1 + radio.random.integer(self.top.size)
        self.channel = radio.random.integer(radio.channels)

    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        self.top.learner.observe(self.channel, radio.sampled, radio.sample)
        if radio.collided or self.rank > self.top.size:  # or it was told that users have left
            self.rank = 1 + radio.random.integer(self.top.size)
        if not self._window.holds(self.channel, self.rank, 0.0):
            self.channel = self._window.find(self.channel, self.rank)


class RhoRand(ToldUsers):
    """Plays the channel whose index has its own rank, and draws a new rank after every collision."""

    def make_rule(self, top: TopChannels) -> RhoRandRule:
        return RhoRandRule(top=top, _window=RankWindow(top.learner))
