"""Dynamic Musical Chairs: Musical Chairs, started afresh at every multiple of T1 on a shared clock.

Source: Rosenski, Shamir and Szlak, "Multi-Player Bandits: a Musical Chairs Approach", ICML 2016.
A node knows K and the slot clock, and learns whether it collided.
Confirmed against the paper, including what its experiments have a newcomer do until the next epoch. The paper's T1
needs the horizon and the number of arrivals and departures, so here it is a parameter; `epoch_length` is the formula.
"""

import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np
from pydantic import Field

from netsim import Floats, Ints, PlannedPhase, Protocol, Radio, SlotRule, Steps, Transceiver
from protocols.common.tally import Tally
from protocols.common.timetable import in_epochs, laid_out, require_room
from protocols.mc import musical_chairs


def epoch_length(channels: int, slots: int, turnover: int, learn_slots: int = 3000) -> int:
    """T1 = ceil(sqrt(T (T0 + 2 e^2 K) / x)), where x, the `turnover`, bounds the arrivals plus the departures."""
    return math.ceil(math.sqrt(slots * (learn_slots + 2 * math.e**2 * channels) / turnover))


class Newcomer(SlotRule):
    """Draws a channel in proportion to its mean sample times its share of clean slots. Both start at 1."""

    tally: Tally
    tries: Ints
    clean: Ints
    weights: Floats
    channel: int

    def __init__(self, channels: int) -> None:
        self.tally = Tally(channels)
        self.tries, self.clean = np.zeros((2, channels), dtype=np.int64)
        self.weights = np.ones(channels)

    def choose(self, radio: Transceiver) -> int:
        total = 0.0
        for weight in self.weights:
            total += weight
        drawn, self.channel = total * radio.random.uniform(), 0
        for channel in range(radio.channels - 1):
            drawn -= self.weights[channel]
            self.channel += drawn >= 0.0
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        channel, tally = self.channel, self.tally
        tally.add(channel, radio)
        self.tries[channel] += 1
        self.clean[channel] += not radio.collided
        mean = (1.0 + tally.sums[channel]) / (1 + tally.counts[channel])
        self.weights[channel] = mean * (1 + self.clean[channel]) / (1 + self.tries[channel])


class DynamicMusicalChairs(Protocol):
    """Dynamic Musical Chairs: forget everything and play Musical Chairs again in every epoch."""

    assumes = "K and a shared slot clock. A node cannot sense, and learns whether it collided."
    lockstep_phases = frozenset({"learn", "sit"})

    learn_slots: int = Field(3000, ge=1)
    """T0, the slots of uniformly random play in each epoch. The default is that of the paper's experiments."""
    epoch_slots: int = Field(25_000, ge=1)
    """T1. The default is the best of a scan at K = 10 and 100,000 slots."""

    def run(self, radio: Radio) -> Steps[None]:
        radio.phase = "newcomer"
        yield radio.follow(Newcomer(radio.channels), -radio.slot % self.epoch_slots)
        seated_slots = self.epoch_slots - self.learn_slots
        yield from in_epochs(radio, self.epoch_slots, lambda: musical_chairs(radio, self.learn_slots, seated_slots))

    def check(self, channels: int) -> None:
        require_room(self.epoch_slots, self.learn_slots)

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        epoch = (("learn", self.learn_slots, "T0"), ("sit", self.epoch_slots - self.learn_slots, "T1 - T0"))
        return laid_out(cycle(epoch), slots)
