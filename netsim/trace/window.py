"""Some consecutive slots of one run: how things stood before them, and then all that happens in them."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from netsim.debug.inspection import plain
from netsim.engine.records import Join, Leave, Link, Listener, Means, Note, Phase, Record
from netsim.engine.simulation import Simulation
from netsim.engine.tape import SlotBlock
from netsim.errors import InputError
from netsim.results.diagnosis import Diagnosis
from netsim.scenario.loading import Source, load_variants
from netsim.scenario.model import Scenario
from netsim.trace.records import Graph, Jam, JudgedNote, Pairs

_LASTING_NOTES = ("users", "rank", "lock")


class Window:
    """Slots `start <= slot < stop` of a run. Of the slots before them it keeps only what still holds at `start`."""

    def __init__(self, scenario: Scenario, run: int = 0, start: int = 0, stop: int | None = None) -> None:
        _check_bounds(scenario, run, start, stop)
        self.scenario = scenario
        self.start = int(start)
        self.stop = scenario.slots if stop is None else min(int(stop), scenario.slots)
        self.simulation = Simulation(scenario, int(run))
        self._network = self.simulation.network
        self._diagnosis = Diagnosis(self.simulation)
        self._lasting: dict[int, dict[str | None, Phase | Note]] = {}
        self._means: dict[int | None, Means] = {}
        self._jammed: list[int] = []
        self._interference: Pairs | None = None
        self._standing: object = None
        self._on_record: Listener = _ignore
        self._on_block: Listener = _ignore

    @property
    def means_keep_moving(self) -> bool:
        """Means that drift or are measured change all the time, which is nothing to mark."""
        return bool(self.scenario.channels.drift or self.scenario.channels.data)

    def heading(self) -> dict[str, Any]:
        """What is being traced."""
        scenario = self.scenario
        return {
            "scenario": scenario.name,
            "protocol": _protocol_label(scenario),
            "seed": scenario.seed,
            "run": self.simulation.run_number,
            "channels": scenario.channel_count,
            "slots": scenario.slots,
            "from": self.start,
            "to": self.stop,
        }

    def approach(self) -> list[Record]:
        """Run the slots before the window, and return the records of them that are still in force.

        Joins, phases and notes have their true slots. The rest have the last slot before the window.
        """
        simulation, network, last = self.simulation, self._network, self.start - 1
        simulation.subscribe(self._forget, Leave)
        stop_remembering = simulation.subscribe(self._remember, Phase, Note)
        if self.start > 0:
            # Following drift or a jammer stops the compiled loop at each move, so it begins only in the last slot.
            simulation.run(last)
            shared = not self.scenario.channels.differ_per_user
            rows = {None: 0} if shared else {number: node.port.row for number, node in network.nodes.items()}
            for number, row in rows.items():
                self._means[number] = Means(last, tuple(network.spectrum.means[row].tolist()), number)
            self._notice_jammers()
        simulation.subscribe(self._notice_means, Means)
        simulation.run(self.start)
        stop_remembering()
        self._notice_graph(last)

        earlier: list[Record] = []
        for number, node in network.nodes.items():
            earlier += [Join(node.joined, number, node.name), *self._lasting.get(number, {}).values()]
        earlier += [Means(last, means.means, means.node) for means in self._means.values()]
        if self._jammed:
            earlier.append(Jam(last, self._jammed))
        if self._interference is not None:
            earlier.append(Graph(last, self._interference))
        return sorted(earlier, key=lambda record: record.slot)

    def listen(self, on_record: Listener, on_block: Callable[[SlotBlock], None]) -> None:
        """After `approach`: the two are called in the order of the slots, a slot's records before its block."""
        self._on_record, self._on_block = on_record, on_block
        self.simulation.subscribe(on_record, Phase, Join, Leave, Link)
        self.simulation.subscribe(lambda note: on_record(self._judged(note)), Note)
        self.simulation.subscribe(self._pass_on_block, SlotBlock)

    def play(self, until: int | None = None) -> None:
        """Run to the end of the window, to `until`, or to a pause."""
        simulation = self.simulation
        stop = self.stop if until is None else min(until, self.stop)
        while simulation.slot < stop:
            self._notice_jammers()
            goal = min([stop, *(jammer.next_move(simulation.slot) for jammer in self._network.spectrum.jammers)])
            simulation.run(goal)
            if simulation.slot < goal:
                return

    def stream(self, on_record: Listener, on_block: Callable[[SlotBlock], None]) -> None:
        """Listen and play to the end, for listeners that may fail, as one that writes to a pipe does.

        Records are held until their slot's block, so that such a failure is not blamed on the protocol that made them.
        """
        held: deque[Record] = deque()

        def release(block: SlotBlock | None) -> None:
            while held:
                on_record(held.popleft())
            if block:
                on_block(block)

        self.listen(held.append, release)
        try:
            self.play()
        finally:
            release(None)  # what led up to a protocol's failure

    def _remember(self, record: Phase | Note) -> None:
        if isinstance(record, Phase):
            self._lasting.setdefault(record.node, {})[None] = record
        elif record.name in _LASTING_NOTES:
            self._lasting.setdefault(record.node, {})[record.name] = self._judged(record)

    def _judged(self, note: Note) -> Note:
        """A copy that JSON takes, and that the protocol can no longer change."""
        parts = (note.slot, note.node, str(note.name), plain(note.value))
        verdict = self._diagnosis.judge(note)
        return JudgedNote(*parts, bool(verdict.correct), verdict.reason) if verdict else Note(*parts)

    def _forget(self, leave: Leave) -> None:
        self._lasting.pop(leave.node, None)
        self._means.pop(leave.node, None)

    def _notice_means(self, record: Means) -> None:
        known = self._means.get(record.node)
        if known is None or known.means != record.means:
            self._means[record.node] = record
            self._on_record(record)

    def _notice_jammers(self) -> None:
        jammed = self._network.spectrum.jammed.nonzero()[0].tolist()
        if jammed != self._jammed:
            self._jammed = jammed
            self._on_record(Jam(self.simulation.slot, jammed))

    def _notice_graph(self, slot: int) -> None:
        standing = self._network.standing
        if standing is not self._standing:
            self._standing, numbers, pairs = standing, list(self._network.nodes), standing.interference
            interference = None if pairs is None else [(numbers[one], numbers[other]) for one, other in pairs]
            if interference != self._interference:
                self._interference = interference
                self._on_record(Graph(slot, interference))

    def _pass_on_block(self, block: SlotBlock) -> None:
        self._notice_graph(block.first_slot)
        self._on_block(block)


def load_variant(source: Source, protocol: object, settings: Mapping[str, Any] | None) -> Scenario:
    """The scenario with these settings, under `protocol` or, if that is None, its own."""
    return load_variants(source, () if protocol is None else [protocol], settings or {})[0]


def _protocol_label(scenario: Scenario) -> str:
    """The protocols of the scenario and of its groups."""
    protocols = (group.protocol or scenario.protocol for group in scenario.groups)
    own = [scenario.protocol] if scenario.users.count or not scenario.groups else []
    return ", ".join(dict.fromkeys(protocol._label for protocol in (*own, *protocols)))


def _check_bounds(scenario: Scenario, run: int, start: int, stop: int | None) -> None:
    for name, number in {"run": run, "start": start, "stop": 0 if stop is None else stop}.items():
        if not hasattr(number, "__index__"):
            raise InputError(f"{name} = {number!r} is not a whole number. Give an int.")
    if run < 0:
        raise InputError(f"there is no run {run}. Runs count from 0.")
    if not 0 <= start < scenario.slots:
        raise InputError(
            f"{scenario.name} has no slot {start:,}. Choose one from 0 to {scenario.slots - 1:,}"
            + (", or raise --slots." if start > 0 else ".")
        )
    if stop is not None and stop <= start:
        raise InputError(
            f"the window from {start:,} to {stop:,} holds no slot, since its end is left out. "
            f"End it at {start + 1:,} or later."
        )


def _ignore(record: object) -> None:
    pass
