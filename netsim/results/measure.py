"""Runs one simulation to its end and takes its measurements."""

from collections import defaultdict
from dataclasses import dataclass

from netsim.compiled.state import Floats
from netsim.engine.node import Node
from netsim.engine.records import Join, Leave, Means
from netsim.engine.simulation import Simulation
from netsim.results.changes import means_keep_moving
from netsim.results.diagnosis import Diagnosis
from netsim.scenario.model import Scenario

_MOST_MARKERS = 200


@dataclass(frozen=True)
class RunResult:
    """What one run came to."""

    run: int
    metrics: dict[str, float]
    regret_parts: dict[tuple[str, str], float]
    """By phase and cause."""
    throughput_by_group: dict[str, float]
    """Empty unless the scenario has groups. Users of no group are under ""."""
    curve: Floats
    """The regret so far at each of `curve_slots(slots)`."""
    markers: tuple[tuple[int, str], ...]
    """The first arrivals, departures and changes of the means after slot 0, as (slot, kind)."""
    fingerprint: str
    optimum_is_exact: bool


class _Shares:
    """Sums over users of what each earned, taken as they leave so that memory does not grow."""

    def __init__(self) -> None:
        self.by_group: defaultdict[str, float] = defaultdict(float)
        self._users = 0
        self._rates = 0.0
        self._squared_rates = 0.0

    def add(self, node: Node, slot: int) -> None:
        self.by_group[node.group or ""] += node.port.throughput
        if slot > node.joined:
            rate = node.port.throughput / (slot - node.joined)
            self._users += 1
            self._rates += rate
            self._squared_rates += rate * rate

    @property
    def fairness(self) -> float:
        """Jain's index of the users' throughput per slot present; 1 if nobody earned anything."""
        return min(1.0, self._rates**2 / (self._users * self._squared_rates)) if self._squared_rates else 1.0


def measure(scenario: Scenario, run: int) -> RunResult:
    """Simulate run number `run` of the scenario."""
    simulation = Simulation(scenario, run)
    network, shares, diagnosis = simulation.network, _Shares(), Diagnosis(simulation)
    markers: dict[tuple[int, str], None] = {}

    def mark(record: Join | Leave | Means) -> None:
        if record.slot > 0 and len(markers) < _MOST_MARKERS:
            markers[record.slot, record.kind] = None

    simulation.subscribe(mark, Join, Leave, *(() if means_keep_moving(scenario) else (Means,)))
    simulation.subscribe(lambda leave: shares.add(network.nodes[leave.node], leave.slot), Leave)
    simulation.run()
    for node in network.nodes.values():
        shares.add(node, simulation.slot)

    ledger = network.air.ledger
    metrics = {
        "regret": simulation.regret,
        "throughput": sum(shares.by_group.values(), 0.0),
        "collisions": simulation.collisions,
        "switches": ledger.switches,
        "fairness": shares.fairness,
        **diagnosis.metrics(),
    }
    return RunResult(
        run,
        metrics,
        ledger.parts_at(simulation.slot),
        dict(shares.by_group) if scenario.groups else {},
        ledger.curve,
        tuple(markers),
        simulation.fingerprint,
        network.optimum_is_exact,
    )
