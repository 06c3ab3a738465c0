"""Regret, collisions and the fingerprint, kept from the simulator's truth.

In most slots nobody changes action, so the ledger holds rates and multiplies them out only when something changes.
The slots at which that happens do not depend on how time is cut into spans, so neither does any rounding.
"""

import numpy as np

from netsim.compiled.forms import seldom
from netsim.compiled.state import Floats, Ints, State
from netsim.compiled.stream import scramble
from netsim.engine.port import Port
from netsim.engine.spectrum import Spectrum

CAUSES = ("collision", "idle", "poor_channel")
_COLLISION, _IDLE, _POOR_CHANNEL = range(3)
_CURVE_STEPS = 500
_ROUNDING = 1e-12


def curve_slots(slots: int) -> Ints:
    """After how many slots the regret curve has its points, from 0 to `slots`."""
    steps = min(slots, _CURVE_STEPS)
    return np.arange(steps + 1) * slots // steps


class Ledger(State):
    """`parts` and `part_rates` have one entry for each phase and cause."""

    optimum: float
    settled_at: int
    regret: float
    regret_rate: float
    parts: Floats
    part_rates: Floats
    collisions: int
    colliders: int
    switches: int
    fingerprint: int
    curve: Floats
    curve_slots: Ints
    points_done: int
    next_point: int
    best_first: Ints

    def __init__(self, slots: int, channels: int) -> None:
        self.parts = np.zeros(0)
        self.part_rates = np.zeros(0)
        self.curve_slots = curve_slots(slots)
        self.curve = np.zeros(len(self.curve_slots))
        self.best_first = np.arange(channels)
        self.mark_curve()
        self.phases: dict[str, int] = {}

    def phase_number(self, phase: str) -> int:
        if phase not in self.phases:
            self.phases[phase] = len(self.phases)
            room = np.zeros(len(CAUSES))
            self.parts = np.concatenate((self.parts, room))
            self.part_rates = np.concatenate((self.part_rates, room))
        return self.phases[phase]

    def regret_at(self, slot: int) -> float:
        """The regret of the slots before `slot`, which is the present."""
        return self.regret + (slot - self.settled_at) * self.regret_rate

    def collisions_at(self, slot: int) -> int:
        return self.collisions + (slot - self.settled_at) * self.colliders

    def parts_at(self, slot: int) -> dict[tuple[str, str], float]:
        """The same regret by phase and cause."""
        parts = iter((self.parts + (slot - self.settled_at) * self.part_rates).tolist())
        return {(phase, cause): next(parts) for phase in self.phases for cause in CAUSES}

    def sign(self, slot: int, node: int, action: int) -> None:
        """Add a change of action to the fingerprint. The order of the nodes makes no difference."""
        self.fingerprint ^= scramble(scramble(node, slot), action)

    def mark_curve(self) -> None:
        self.curve[self.points_done] = self.regret_at(self.next_point)
        self.points_done += 1
        self.next_point = self.curve_slots[self.points_done] if self.points_done < len(self.curve) else -1

    def settle(self, slot: int) -> None:
        """Book the slots before `slot` at the rates that held in them."""
        elapsed = slot - self.settled_at
        self.regret = self.regret_at(slot)
        self.collisions = self.collisions_at(slot)
        for part in range(len(self.parts)):
            self.parts[part] += elapsed * self.part_rates[part]
            self.part_rates[part] = 0.0
        self.settled_at = slot

    def charge(self, ports: tuple[Port, ...]) -> None:
        """Set the rates from what the ports now earn.

        A node that earns less than its due is charged the difference. These nodes share the rest of the loss
        evenly, or a discount in proportion if others earn more than their due.
        """
        earned, shortfall, short, marginal, colliders = 0.0, 0.0, 0, 0, 0
        for port in ports:
            earned += _earning(port)
            colliders += port.clashed
            if _falls_short(port):
                short += 1
                shortfall += port.due - _earning(port)
            elif port.mean == port.due:
                marginal += 1
        loss = self.optimum - earned
        self.colliders = colliders
        self.regret_rate = loss if loss > _ROUNDING * len(ports) else 0.0
        if self.regret_rate == 0.0:
            return
        for port in ports:
            if _falls_short(port):
                gap = port.due - _earning(port)
                share = gap * loss / shortfall if loss < shortfall else gap + (loss - shortfall) / short
            elif short == 0 and port.mean == port.due:
                share = loss / marginal  # too many sit on channels that tie for last place among the best
            else:
                continue
            cause = _COLLISION if port.clashed else _POOR_CHANNEL if port.transmitting else _IDLE
            self.part_rates[port.phase * len(CAUSES) + cause] += share

    @seldom
    def price_shared_means(self, spectrum: Spectrum, ports: tuple[Port, ...]) -> None:
        """The optimum when all nodes interfere and share one row of means: the N best channels not jammed."""
        order, means = self.best_first, spectrum.means[0]
        for place in range(1, len(order)):  # an insertion sort, since drift leaves the order nearly right
            channel, free_place = order[place], place
            while free_place > 0 and means[order[free_place - 1]] < means[channel]:
                order[free_place] = order[free_place - 1]
                free_place -= 1
            order[free_place] = channel
        self.optimum, seated, last = 0.0, 0, 0.0
        for channel in order:
            if seated < len(ports) and not spectrum.jammed[channel]:
                last = means[channel]
                self.optimum += last
                seated += 1
        for port in ports:
            port.due = last if seated == len(ports) else 0.0


def _earning(port: Port) -> float:
    return port.mean if port.transmitting and not port.clashed else 0.0


def _falls_short(port: Port) -> bool:
    return port.clashed or not port.transmitting or port.mean < port.due
