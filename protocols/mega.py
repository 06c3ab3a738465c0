"""MEGA, multi-user epsilon-greedy collision avoidance: persist after a collision, or leave that channel for a while.

Source: Avner and Mannor, 2014, as outlined by Rosenski, Shamir and Szlak, "Multi-Player Bandits: a Musical Chairs
Approach", ICML 2016.
A node knows K and a lower bound on the gap between means, and learns whether it collided. It needs no shared clock.
Partly confirmed: the original paper could not be had. The outline, `gap` and `beta` are Rosenski's, the details
follow a third party's code, repaired, and the other defaults are recalled from the original's experiments.
"""

import numpy as np
from pydantic import Field

from netsim import Floats, Protocol, Radio, SlotRule, Steps, Stream, Transceiver
from netsim.compiled.forms import seldom
from protocols.common.tally import Tally

NO_CHANNEL = -1


class MEGARule(SlotRule):
    tally: Tally
    free_at: Floats
    """When each channel that was given up may be used again."""
    clock: int = 1
    channel: int
    persistence: float
    _means: Floats
    _first_persistence: float
    _alpha: float
    _beta: float
    _exploration: float

    def choose(self, radio: Transceiver) -> int:
        return radio.silent() if self.channel == NO_CHANNEL else radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        channel, random = self.channel, radio.random
        self.clock += 1
        if radio.collided:
            if random.uniform() < self.persistence:
                return
            self.free_at[channel] = self.clock + random.uniform() * self.clock**self._beta
            self.persistence = self._first_persistence
        elif channel != NO_CHANNEL:
            self.tally.add(channel, radio)
            self._means[channel] = self.tally.sums[channel] / self.tally.counts[channel]
            self.persistence = self._alpha * self.persistence + (1.0 - self._alpha)
        explores = random.uniform() * self.clock < self._exploration
        self.channel = self._any_available(random) if explores else self._best_available()
        if self.channel != channel:
            self.persistence = self._first_persistence

    def _best_available(self) -> int:
        best, highest = NO_CHANNEL, -1.0
        for channel in range(len(self._means)):
            if self._means[channel] > highest and self.free_at[channel] <= self.clock:
                best, highest = channel, self._means[channel]
        return best

    @seldom
    def _any_available(self, random: Stream) -> int:
        available = 0
        for free_at in self.free_at:
            available += free_at <= self.clock
        to_pass = random.integer(available)
        for channel in range(len(self.free_at)):
            to_pass -= int(self.free_at[channel] <= self.clock)
            if to_pass < 0:
                return channel
        return NO_CHANNEL


class MEGA(Protocol):
    """Epsilon-greedy with ALOHA-like back-off: after a collision, persist or give the channel up for a while."""

    assumes = "K and a lower bound on the gap between means. A node cannot sense, and learns whether it collided."

    gap: float = Field(0.05, ge=1e-6, le=1)
    """d, a lower bound on the gap between the N-th best mean and the next."""
    exploration: float = Field(0.1, ge=0, le=1e6)
    """c. A node explores with probability c K^2 / (d^2 (K - 1) t)."""
    persistence: float = Field(0.6, ge=0, le=1)
    """p0, the chance of staying after a collision on a channel that it has just come to."""
    alpha: float = Field(0.5, ge=0, le=1)
    """Each clean slot multiplies the chance of giving up by this."""
    beta: float = Field(2 / 3, ge=0, le=1)
    """A channel given up in slot t is left alone for up to t^beta slots."""

    def run(self, radio: Radio) -> Steps[None]:
        radio.phase = "explore_exploit"
        channels = radio.channels
        rule = MEGARule(
            tally=Tally(channels),
            free_at=np.zeros(channels),
            channel=radio.random.integer(channels),
            persistence=self.persistence,
            _means=np.zeros(channels),
            _first_persistence=self.persistence,
            _alpha=self.alpha,
            _beta=self.beta,
            _exploration=self.exploration * channels**2 / (self.gap**2 * max(channels - 1, 1)),
        )
        yield radio.follow(rule)
