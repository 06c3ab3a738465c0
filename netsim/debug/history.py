"""What a debugger remembers of the past: a bounded number of notes, phases and events."""

from collections import deque
from dataclasses import dataclass, field, replace

from netsim.debug.inspection import plain
from netsim.debug.wording import record_words
from netsim.engine.records import Join, Leave, Link, Means, Note, Phase, Record
from netsim.engine.simulation import Simulation
from netsim.results.changes import means_keep_moving
from netsim.results.diagnosis import Diagnosis, Verdict

_FOR_ALL = 1000
_ALARMS = 256
_FOR_EACH_NODE = 100


@dataclass(slots=True)
class Entry:
    """A record, with the verdict on it if it is a note that can be judged. `order` counts the entries."""

    order: int
    record: Record
    verdict: Verdict | None = None
    phase_order: int = 0
    """The `order` of the entry that began the phase which led up to this one."""
    previous_order: int = 0
    """The `order` of the node's previous entry of the same name."""

    def __str__(self) -> str:
        return f"{self.record.slot:>9,}  {record_words(self.record, self.verdict)}"


@dataclass(slots=True)
class NodeHistory:
    entries: deque[Entry] = field(default_factory=lambda: deque(maxlen=_FOR_EACH_NODE))
    notes: dict[str, Entry] = field(default_factory=dict)
    """The latest of each name, and likewise for `phases`."""
    phases: dict[str, Entry] = field(default_factory=dict)
    phase_order: int = 0
    count: object = None
    """The number of users that it holds. A node that drops out of step gives its count up."""


class History:
    """Listens to a simulation from its start. A node's own history goes when it leaves."""

    def __init__(self, simulation: Simulation, diagnosis: Diagnosis) -> None:
        self._network, self._diagnosis = simulation.network, diagnosis
        self.entries: deque[Entry] = deque(maxlen=_FOR_ALL)
        self.alarms: deque[Entry] = deque(maxlen=_ALARMS)
        self.events: deque[Entry] = deque(maxlen=_FOR_ALL)
        self.nodes: dict[int, NodeHistory] = {}
        self._order = 0
        simulation.subscribe(self._on_note, Note)
        simulation.subscribe(self._on_phase, Phase)
        simulation.subscribe(self._on_event, Join, Leave, Link)
        if not means_keep_moving(simulation.scenario):
            simulation.subscribe(self._on_event, Means)

    def _add(self, record: Record, verdict: Verdict | None = None) -> Entry:
        self._order += 1
        entry = Entry(self._order, record, verdict)
        self.entries.append(entry)
        return entry

    def _on_event(self, record: Record) -> None:
        self.events.append(self._add(record))
        if isinstance(record, Join):
            self.nodes[record.node] = NodeHistory(phase_order=self._order)
        elif isinstance(record, Leave):
            del self.nodes[record.node]

    def _on_note(self, note: Note) -> None:
        # The protocol may go on to change what it noted.
        value = plain(note.value)
        entry = self._add(note if value is note.value else replace(note, value=value), self._diagnosis.judge(note))
        own = self.nodes[note.node]
        _file(entry, own, own.notes, str(note.name))
        if note.name == "alarm":
            self.alarms.append(entry)
        elif note.name == "users":
            own.count = value

    def _on_phase(self, phase: Phase) -> None:
        own, lockstep = self.nodes[phase.node], self._network.nodes[phase.node].protocol.lockstep_phases
        _file(self._add(phase), own, own.phases, phase.phase)
        own.phase_order = self._order
        if lockstep and phase.phase not in lockstep:
            own.count = None


def _file(entry: Entry, own: NodeHistory, latest: dict[str, Entry], name: str) -> None:
    previous = latest.pop(name, None)
    entry.phase_order, entry.previous_order = own.phase_order, previous.order if previous else 0
    latest[name] = entry
    if len(latest) > _FOR_EACH_NODE:  # a protocol may put a number in its names
        del latest[next(iter(latest))]
    own.entries.append(entry)
