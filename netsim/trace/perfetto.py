"""The trace in the Trace Event format, which Perfetto opens. One slot is one microsecond."""

import json
from dataclasses import dataclass
from typing import Any, TextIO

import numpy as np

from netsim.engine.records import Join, Leave, Note, Phase, Record
from netsim.engine.tape import SlotBlock
from netsim.trace import cells
from netsim.trace.records import details_of
from netsim.trace.window import Window

FORMAT_VERSION = 1
_THREADS = ("phase", "radio", "notes")
_PHASE, _RADIO, _NOTES = range(3)
_NETWORK = -1
"""Stands for a node number, so that the network's own tracks come first."""
_REGRET_POINTS = 5000
_DEEDS = {
    cells.TRANSMITS: "transmit on {}",
    cells.COLLIDES: "collide on {}",
    cells.HEARS_FREE: "sense {}: free",
    cells.HEARS_BUSY: "sense {}: busy",
}


@dataclass
class _Stretch:
    """Slots in which a node's radio does the same."""

    start: int
    cell: int
    reward: float = 0.0


def write_perfetto(window: Window, stream: TextIO) -> None:
    """Each node has a thread each for its phases, its radio and its notes. Slices are written as they end."""
    earlier = window.approach()
    heading = {"version": FORMAT_VERSION, **window.heading()}
    stream.write(f'{{"otherData": {json.dumps(heading)},\n"traceEvents": [')
    writer = _Writer(window, stream)
    for record in earlier:
        writer.take_record(record)
    window.stream(writer.take_record, writer.take_block)
    writer.finish()
    stream.write("\n]}\n")


class _Writer:
    def __init__(self, window: Window, stream: TextIO) -> None:
        self._window = window
        self._stream = stream
        self._separator = "\n"
        self._phases: dict[int, Phase] = {}
        self._stretches: dict[int, _Stretch] = {}
        self._counters: dict[str, float] = {}
        self._regret = window.simulation.regret
        self._regret_step = -(-(window.stop - window.start) // _REGRET_POINTS)
        self._write("M", "process_name", _NETWORK, 0, window.start, {"name": window.scenario.name})
        self._name_threads(_NETWORK, ["events"])

    def take_record(self, record: Record) -> None:
        slot = max(record.slot, self._window.start)
        details, earlier = details_of(record), " (earlier)" * (record.slot < slot)
        if isinstance(record, Phase):
            self._end_phase(record.node, slot)
            self._phases[record.node] = record
        elif isinstance(record, Note):
            self._write("i", record.name + earlier, record.node, _NOTES, slot, details, cat="note", s="t")
        else:
            self._write("i", record.kind + earlier, _NETWORK, 0, slot, details, cat="event", s="t")
        if isinstance(record, Join):
            name = f"node {record.node}" + ("" if record.name == f"node{record.node}" else f" ({record.name})")
            self._name_threads(record.node, [f"{name}: {thread}" for thread in _THREADS])
        elif isinstance(record, Leave):
            self._end_phase(record.node, slot)
            self._end_stretch(record.node, slot)

    def take_block(self, block: SlotBlock) -> None:
        first = block.first_slot
        grid = cells.cells_of(block) & ~np.uint16(cells.MISREAD)
        earned = np.cumsum(np.vstack((np.zeros(len(block.nodes)), block.rewards)), axis=0)
        for column, node in enumerate(block.nodes.tolist()):
            for place, length, cell in cells.stretches(grid[:, column]):
                if node not in self._stretches or self._stretches[node].cell != cell:
                    self._end_stretch(node, first + place)
                    self._stretches[node] = _Stretch(first + place, cell)
                self._stretches[node].reward += float(earned[place + length, column] - earned[place, column])

        self._count("users", first, len(block.nodes))
        for place, _, colliding in cells.stretches(block.collided.sum(axis=1)):
            self._count("colliding nodes", first + place, colliding)
        regrets = np.cumsum(np.append(self._regret, block.regret))
        for place in range((self._window.start - first) % self._regret_step, len(block.regret), self._regret_step):
            self._count("regret", first + place, float(regrets[place]))
        self._regret = float(regrets[-1])

    def finish(self) -> None:
        stop = self._window.stop
        for node in list(self._phases):
            self._end_phase(node, stop)
            self._end_stretch(node, stop)
        self._count("regret", stop, self._regret)

    def _end_phase(self, node: int, slot: int) -> None:
        phase = self._phases.pop(node, None)
        if phase and slot > (start := max(phase.slot, self._window.start)):
            self._write("X", phase.phase, node, _PHASE, start, {"since": phase.slot}, cat="phase", dur=slot - start)

    def _end_stretch(self, node: int, slot: int) -> None:
        stretch = self._stretches.pop(node, None)
        if stretch and (deed := stretch.cell & cells.DEED_BITS) != cells.SILENT:
            channel = stretch.cell >> cells.CHANNEL_SHIFT
            name, details = _DEEDS[deed].format(channel), {"channel": channel, "reward": stretch.reward}
            self._write("X", name, node, _RADIO, stretch.start, details, cat="radio", dur=slot - stretch.start)

    def _count(self, name: str, slot: int, value: float) -> None:
        if self._counters.get(name) != value:
            self._counters[name] = value
            self._write("C", name, _NETWORK, 0, slot, {"value": value})

    def _name_threads(self, node: int, names: list[str]) -> None:
        for thread, name in enumerate(names):
            self._write("M", "thread_name", node, thread, self._window.start, {"name": name})

    def _write(self, kind: str, name: str, node: int, thread: int, slot: int, args: object, **more: Any) -> None:
        # Perfetto keeps the id 0 for itself, and sorts a process's threads by their ids.
        thread_id = 1 + (node - _NETWORK) * len(_THREADS) + thread
        event = {"ph": kind, "name": name, "pid": 1, "tid": thread_id, "ts": slot, **more, "args": args}
        self._stream.write(self._separator + json.dumps(event))
        self._separator = ",\n"
