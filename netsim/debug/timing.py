"""A scenario's phase schedule: from the protocol's timetable where that holds, and otherwise from a run."""

from collections import Counter
from collections.abc import Mapping
from itertools import islice
from typing import Any

from netsim.engine.records import Join, Leave, Note, Phase
from netsim.engine.simulation import Simulation
from netsim.radio.protocol import PlannedPhase
from netsim.scenario.loading import Source, load_variants
from netsim.scenario.model import Scenario

FORMAT_VERSION = 1
MOST_ROWS = 10_000
_NOBODY = "(no users)"
_SEARCHED_FOR_FORMULAS = 1000


def phase_schedule(
    scenario: Source,
    protocol: object = None,
    *,
    settings: Mapping[str, Any] | None = None,
    run: int = 0,
    observe: bool = False,
    rows: int = MOST_ROWS,
) -> dict[str, Any]:
    """The first `rows` phases with their start, length, share of the time and formula, and totals over all.

    The protocol's timetable is used if it has one that holds for the scenario. Otherwise, or with `observe`, these
    are the phases of the longest-present node in run number `run`. `basis` says which, and why.
    """
    loaded = load_variants(scenario, [] if protocol is None else [protocol], settings or {})[0]
    tally, users = _Tally(loaded.slots, rows), loaded.users_at_start
    obstacle = _obstacle_to_planning(loaded) or ("that was asked for" if observe else None)
    if obstacle:
        basis = f"Observed in run {run}, at the node that has been present longest, because {obstacle}."
        _Observer(Simulation(loaded, run), tally).watch()
    else:
        basis = f"The protocol's timetable for {users} users on {loaded.channel_count} channels, if all count rightly."
        for planned in loaded.protocol.schedule(loaded.channel_count, users, loaded.slots):
            tally.add(planned, users)
    return {
        "format_version": FORMAT_VERSION,
        "scenario": loaded.name,
        "protocol": loaded.protocol._label,
        "slots": loaded.slots,
        "observed": bool(obstacle),
        "basis": basis,
        "phases": tally.rows,
        "omitted": tally.times.total() - len(tally.rows),
        "totals": [
            {"phase": phase, "times": tally.times[phase], "slots": slots, "share": slots / loaded.slots}
            for phase, slots in tally.slots.items()
        ],
    }


def _obstacle_to_planning(scenario: Scenario) -> str | None:
    users, channels = scenario.users_at_start, scenario.channel_count
    obstacles = {
        "the users fall into groups": scenario.groups,
        "the protocol has no timetable": not any(islice(scenario.protocol.schedule(channels, users or 1, 1), 1)),
        "users come and go": any(event.join or event.leave for event in scenario.events),
        "a script may change who is present": scenario.scripts,
        "there are no users": not users,
        "there are more users than channels": users > channels,
        "not all nodes hear each other": scenario.topology or any(event.cut for event in scenario.events),
        "the radios may miscount": scenario.medium.has_faults or scenario.jammers or scenario.channels.primary_audible,
    }
    return next((words for words, applies in obstacles.items() if applies), None)


class _Tally:
    def __init__(self, horizon: int, most_rows: int) -> None:
        self._horizon, self._most_rows = horizon, most_rows
        self.rows: list[dict[str, Any]] = []
        self.times: Counter[str] = Counter()
        self.slots: Counter[str] = Counter()

    def add(self, stretch: PlannedPhase, users: int) -> None:
        self.times[stretch.phase] += 1
        self.slots[stretch.phase] += stretch.length
        if len(self.rows) < self._most_rows:
            self.rows.append({**stretch._asdict(), "share": stretch.length / self._horizon, "users": users})


class _Observer:
    """Follows the longest-present node. A stretch gets a formula if the timetable has one of just its length."""

    def __init__(self, simulation: Simulation, tally: _Tally) -> None:
        self._simulation, self._tally, self._nodes = simulation, tally, simulation.network.nodes
        self._phase, self._start = _NOBODY, 0
        self._protocol = simulation.scenario.protocol
        self._present = 0
        self._counted: int | None = None
        self._latest_count: int | None = None
        self._timetables: dict[tuple[str, int], dict[tuple[str, int], str]] = {}

    def watch(self) -> None:
        self._simulation.subscribe(self._on_change, Phase, Join, Leave)
        self._simulation.subscribe(self._on_note, Note)
        self._simulation.run()
        self._close(self._simulation.slot)

    def _on_note(self, note: Note) -> None:
        if note.name == "users" and note.node == next(iter(self._nodes)) and hasattr(note.value, "__index__"):
            self._latest_count = int(note.value)

    def _on_change(self, record: Phase | Join | Leave) -> None:
        leaver = record.node if isinstance(record, Leave) else None
        eldest = next((node for node in self._nodes.values() if node.number != leaver), None)
        phase = eldest.phase if eldest and eldest.phase else _NOBODY
        if phase != self._phase:
            self._close(record.slot)
            self._phase, self._start, self._counted = phase, record.slot, self._latest_count
            self._protocol = eldest.protocol if eldest else self._protocol
        if record.slot == self._start:
            self._present = len(self._nodes) - (leaver is not None)

    def _close(self, slot: int) -> None:
        if length := slot - self._start:
            # A node times its phases by the number of users that it counted, whatever the truth.
            counts = (users for users in (self._counted, self._present) if users and users > 0)
            formulas = (self._timetable(users).get((self._phase, length)) for users in counts)
            stretch = PlannedPhase(self._phase, self._start, length, next(filter(None, formulas), ""))
            self._tally.add(stretch, self._present)

    def _timetable(self, users: int) -> dict[tuple[str, int], str]:
        key, scenario = (self._protocol._label, users), self._simulation.scenario
        if key not in self._timetables:
            first = islice(
                self._protocol.schedule(scenario.channel_count, users, scenario.slots), _SEARCHED_FOR_FORMULAS
            )
            self._timetables[key] = {(one.phase, one.length): one.formula for one in reversed(list(first))}
        return self._timetables[key]
