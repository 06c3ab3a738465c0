"""TSN, trekking for static networks: learn the ranking by sequential hopping, then climb it and lock for good.

Source: the trekking papers that E3DR cites, arXiv 1810.02989 and 1809.06040.
A node knows K and learns whether it collided. It never estimates N. All users are assumed to start together.
A reconstruction: only the abstracts could be had. The steps follow a third party's unfinished code, repaired, and
since a collision is always visible here, one slot is enough to meet a channel's occupant.
"""

from collections.abc import Iterator

from pydantic import Field

from netsim import FOREVER, PlannedPhase, Protocol, Radio, Steps
from protocols.common.hopping import fall_into_step
from protocols.common.tally import best_first
from protocols.common.timetable import laid_out
from protocols.common.trekking import Trek, trek_slots


class TSN(Protocol):
    """Trekking for static networks (a reconstruction): learn, climb to the best free channel, and stay."""

    assumes = "K, and that all users start together. A node cannot sense, and learns whether it collided."
    lockstep_phases = frozenset({"learn", "trek", "locked"})

    learn_slots: int = Field(7000, ge=1)
    """T_CC, the slots of random and then sequential hopping. The default is the best of a scan at K = 10."""

    def run(self, radio: Radio) -> Steps[None]:
        radio.phase = "learn"
        hop = yield from fall_into_step(radio, self.learn_slots)
        if hop is None:
            radio.phase = "back_off"
            radio.note("lock", None)
            return
        radio.phase = "trek"
        trek, slots = Trek(best_first(hop.tally.means()), hop.place), trek_slots(radio.channels)
        slots -= (yield radio.follow(trek, slots)).slots
        radio.note("lock", trek.channel)
        yield radio.transmit(trek.channel, slots)
        radio.phase = "locked"
        yield radio.transmit(trek.channel, FOREVER)

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        stretches = (
            ("learn", self.learn_slots, "T_CC"),
            ("trek", trek_slots(channels), "T_TR = K (K - 1) / 2"),
            ("locked", FOREVER, "for good"),
        )
        return laid_out(stretches, slots)
