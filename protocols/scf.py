"""SCF: learn by sequential hopping, count the users, and rotate over the best N channels so that all earn alike.

Source: Joshi, Kumar, Yadav and Darak, WCNC 2018, doi 10.1109/WCNC.2018.8377315.
A node knows K and the slot clock, and learns whether it collided. Without epochs, all users are assumed to start
together.
A reconstruction: the paper could not be had. E3DR's account of it confirms the random and the sequential hopping,
and the epochs. The counting sweep and the order of the rotation are our choices.
"""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from pydantic import Field

from netsim import FOREVER, PlannedPhase, Protocol, Radio, Steps
from protocols.common.counting import count_users, sweep_slots
from protocols.common.hopping import fall_into_step, sequential_hop
from protocols.common.tally import best_first
from protocols.common.timetable import in_epochs, laid_out, require_room
from protocols.e3dr.formulas import orthogonalize_slots


class SCF(Protocol):
    """Sequential hopping, a count of the users, then equal turns on the best N channels (a reconstruction)."""

    assumes = "K and a shared slot clock. A node cannot sense, and learns whether it collided."
    lockstep_phases = frozenset({"orthogonalize", "learn", "estimate", "share"})

    learn_slots: int = Field(7000, ge=1)
    """T_SH, the slots of sequential hopping. The default is the best of a scan at K = 10, without epochs."""
    epoch_slots: int = Field(0, ge=0)
    """Start afresh at every multiple of this, with newcomers silent until then. 0 is the static protocol.

    With epochs, the scan favours 8000 here, with learn_slots = 1000.
    """
    delta: float = Field(0.05, ge=1e-100, lt=1)
    """The chance of failure that the random hopping allows, as in E3DR's T_O."""

    def run(self, radio: Radio) -> Steps[None]:
        if self.epoch_slots:
            yield from in_epochs(radio, self.epoch_slots, lambda: self._epoch(radio))
        else:
            yield from self._epoch(radio)

    def _epoch(self, radio: Radio) -> Steps[None]:
        radio.phase = "orthogonalize"
        hop = yield from fall_into_step(radio, orthogonalize_slots(radio.channels, self.delta))
        if hop is None:
            radio.phase = "back_off"
            return
        radio.phase = "learn"
        yield radio.follow(hop, self.learn_slots)
        users, rank = yield from count_users(radio, hop.place)
        radio.phase = "share"
        # By channel number, so that users need to agree only on the set.
        best = np.sort(best_first(hop.tally.means())[:users])
        yield radio.follow(sequential_hop(radio, best, rank + radio.slot), self._share_slots(radio.channels))

    def _start_up_slots(self, channels: int) -> int:
        return orthogonalize_slots(channels, self.delta) + self.learn_slots + sweep_slots(channels)

    def _share_slots(self, channels: int) -> int:
        return self.epoch_slots - self._start_up_slots(channels) if self.epoch_slots else FOREVER

    def check(self, channels: int) -> None:
        if self.epoch_slots:
            require_room(self.epoch_slots, self._start_up_slots(channels))

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        epoch = (
            ("orthogonalize", orthogonalize_slots(channels, self.delta), "T_O = ceil(ln(delta/K) / ln(1 - 1/(4K)))"),
            ("learn", self.learn_slots, "T_SH"),
            ("estimate", sweep_slots(channels), "2K"),
            ("share", self._share_slots(channels), "the rest of the epoch" if self.epoch_slots else "for good"),
        )
        return laid_out(cycle(epoch), slots)
