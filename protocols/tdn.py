"""TDN, trekking for dynamic networks: TSN with locks that expire, so that users move up into vacated channels.

Source: the trekking papers that E3DR cites, arXiv 1810.02989.
A node knows K, learns whether it collided, and can sense. It needs no shared clock, and never estimates N.
A reconstruction: the abstract confirms only that there are no epochs and that users sense each other. How a newcomer
yields, how it ranks channels that it never found free, and what a node does when its home is taken are our choices.
"""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from netsim import FOREVER, Flags, Ints, PlannedPhase, Protocol, Radio, SlotRule, Steps, Transceiver
from protocols.common.hopping import find_seat, following
from protocols.common.tally import Tally, best_first
from protocols.common.timetable import laid_out
from protocols.common.trekking import Trek


class YieldingHop(SlotRule):
    """Sequential hopping that only listens on a channel where it last met somebody."""

    tally: Tally
    occupied: Flags
    channel: int
    collisions_in_a_row: int

    def choose(self, radio: Transceiver) -> int:
        return radio.sense(self.channel) if self.occupied[self.channel] else radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        self.tally.add(self.channel, radio)
        if not self.occupied[self.channel]:
            self.collisions_in_a_row = self.collisions_in_a_row + 1 if radio.collided else 0
        self.occupied[self.channel] = radio.collided or radio.busy
        self.channel = following(self.channel, radio.channels)
        if self.collisions_in_a_row == radio.channels:  # in step with another learner
            self.collisions_in_a_row = 0
            self.channel = radio.random.integer(radio.channels)


class TDN(Protocol):
    """Trekking for dynamic networks (a reconstruction): learn once, then keep probing the next better channel."""

    assumes = "K. A node learns whether it collided, and can sense one channel in a slot. The means never change."

    learn_slots: int = Field(1000, ge=1)
    """T_CC, the slots for which a node learns on joining. The default is the best of a scan at K = 10."""
    lock_slots: int = Field(500, ge=1)
    """T_TL, the slots between two probes of the next better channel. The default is from the same scan."""

    def run(self, radio: Radio) -> Steps[None]:
        radio.phase = "learn"
        ranking, channel = yield from _learn(radio, self.learn_slots)
        radio.phase = "trek"
        place = ranking.tolist().index(channel)
        while True:
            # Watching for K slots outlasts any owner's probe.
            if not (yield radio.sense(ranking[place], radio.channels)).busy:
                trek = Trek(ranking, ranking[place], listens=True, lock_slots=min(self.lock_slots, FOREVER))
                while not trek.ousted:
                    yield radio.follow(trek)
                    radio.note("lock", None if trek.ousted else trek.channel)
                place = trek.home
            place = following(place, radio.channels)

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        return laid_out((("learn", self.learn_slots, "T_CC"), ("trek", FOREVER, "a probe every T_TL slots")), slots)


def _learn(radio: Radio, slots: int) -> Steps[tuple[Ints, int]]:
    """Returns the channels, best first, and the one that the hopping has come to."""
    channels = radio.channels
    seat, slots_left = yield from find_seat(radio, np.arange(channels), slots)
    hop = YieldingHop(tally=Tally(channels), occupied=np.zeros(channels), channel=following(seat or 0, channels))
    yield radio.follow(hop, slots_left)
    # Trekkers sit on the best channels, so one that was mostly occupied ranks above all that were free.
    mostly_occupied = 2 * hop.tally.counts < hop.tally.counts.max()
    return best_first(hop.tally.means() + 2.0 * mostly_occupied), hop.channel
