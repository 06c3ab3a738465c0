"""E3DR-plus's switches, and a node's life from seat to seat."""

import numpy as np

from netsim import Protocol, Radio, Steps
from protocols.e3dr_plus.owners import Owners
from protocols.e3dr_plus.resident import NOWHERE, Resident
from protocols.e3dr_plus.samples import Samples
from protocols.e3dr_plus.scout import Scout
from protocols.e3dr_plus.seating import find_seat
from protocols.e3dr_plus.standing import Standing


class E3DRPlus(Protocol):
    """E3DR's four jobs without epochs: each node owns a seat, and the one on the worst seat scouts for all."""

    assumes = "K and a shared slot clock. A node learns whether it collided, and can sense one channel in a slot."

    trade: bool = True
    """Now and then owners swap channels for a slot, and so learn each other's means for nothing."""
    defer: bool = True
    """A node that knows of a worse seat than its own leaves the scouting to that seat's owner."""
    poll: bool = True
    """Sense owned channels now and then, to find those whose owner has left."""
    hints: bool = True
    """Take a collision at home as news of a new owner, and check it."""
    watch: bool = True
    """Visit channels that were ruled out now and then, in case they have improved."""
    detect: bool = True
    """Test each channel's samples for a change of mean, and start afresh on finding one."""

    def run(self, radio: Radio) -> Steps[None]:
        samples, owners = Samples(radio.channels), Owners(radio.channels, radio.slot, radio.random)
        standing = Standing(samples, owners, self.defer, self.poll)
        resident = Resident(samples=samples, owners=owners, standing=standing, scout=Scout(samples, self.watch))
        resident.trade, resident.hints, resident.detect = self.trade, self.hints, self.detect
        resident.restart(radio.slot)
        while True:
            resident.sit((yield from find_seat(radio, owners)), radio.slot)
            radio.note("lock", resident.seat)
            radio.note("users", owners.users())
            while resident.seat != NOWHERE:
                yield from _reside(radio, resident)


def _reside(radio: Radio, resident: Resident) -> Steps[None]:
    """Follow the slot rule until it has news, and report that with its reasons."""
    samples, owners, standing = resident.samples, resident.owners, resident.standing
    seat, scouting, taken = resident.seat, standing.scouting, owners.taken.copy()
    radio.phase = "scout" if scouting else "exploit"
    resident.news_at = radio.slot
    yield radio.follow(resident)
    if resident.seat == NOWHERE:
        radio.note("lock", None)
    elif resident.seat != seat:
        radio.note("move", {"from": seat, "to": resident.seat, "lead": samples.lead(resident.seat, seat)})
        radio.note("lock", resident.seat)
    if standing.scouting != scouting:
        radio.note("role", {"scout": standing.scouting, "worst_seat": standing.worst, "duty": standing.duty})
    for channel in np.flatnonzero(owners.taken != taken).tolist():
        radio.note("taken" if owners.taken[channel] else "vacated", channel)
        radio.note("users", owners.users())
    if resident.changed != NOWHERE:
        evidence = {"learned": samples.before, "samples": int(samples.counts[resident.changed]), "fresh": samples.after}
        radio.note("alarm", {"channel": resident.changed, **evidence})
        radio.note("restart")
        resident.restart(radio.slot)
