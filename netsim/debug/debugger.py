"""The debugger: moves through one run, looks at it, and changes it."""

import operator
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO, Any

from netsim.debug.air import air_of
from netsim.debug.breakpoints import Breakpoint, Lookout, Stop
from netsim.debug.cursor import Cursor
from netsim.debug.disagreement import disagreements
from netsim.debug.explanation import explain
from netsim.debug.inspection import frames_of, node_state
from netsim.debug.playback import Playback
from netsim.engine.port import BY_RULE
from netsim.engine.records import Listener, Note, Sense, Transmit
from netsim.engine.tape import SlotBlock
from netsim.errors import InputError, SimulationError
from netsim.scenario.loading import Source, load_variants
from netsim.scenario.model import Scenario
from netsim.scenario.saving import save_scenario
from netsim.validation import given_keys


class Debugger:
    """One run of a scenario. Everything that it shows is as of the end of `slot`, the last slot played.

    `protocol` and `settings` are as for `netsim.run`. A node is given by its number or its name. Ctrl-C and errors
    leave the debugger at the end of a slot, from where it can carry on.
    """

    def __init__(
        self, scenario: Source, protocol: object = None, *, run: int = 0, settings: Mapping[str, Any] | None = None
    ) -> None:
        loaded = load_variants(scenario, [] if protocol is None else [protocol], settings or {})[0]
        self.breakpoints: list[Breakpoint] = []
        """Where `step` and `run` stop early. Add to it and remove from it freely."""
        self._origin = None if isinstance(scenario, Scenario) else scenario
        self.run_number = _whole(run, "run", 0)
        self._cursor = Cursor(loaded, self.run_number)
        self._before_changes: list[Scenario] = []

    @property
    def _playback(self) -> Playback:
        return self._cursor.playback

    @property
    def scenario(self) -> Scenario:
        """With the changes made so far."""
        return self._playback.simulation.scenario

    @property
    def slot(self) -> int:
        """-1 before the first step."""
        return self._playback.slot

    @property
    def finished(self) -> bool:
        return self.slot == self.scenario.slots - 1

    @property
    def fingerprint(self) -> str:
        """A hash of every action so far. At the end, it is the run's."""
        return self._playback.simulation.fingerprint

    @property
    def metrics(self) -> dict[str, float]:
        """The regret, the collisions and the diagnosis so far."""
        simulation = self._playback.simulation
        return {"regret": simulation.regret, "collisions": simulation.collisions, **self._playback.diagnosis.metrics()}

    @property
    def nodes(self) -> list[int]:
        """The numbers of those present."""
        return list(self._playback.network.nodes)

    @property
    def disagreements(self) -> list[str]:
        """How the nodes that should be in step are not, in words."""
        return list(disagreements(self._playback).values())

    def step(self, slots: int = 1) -> Stop:
        """Play this many slots, or up to a breakpoint."""
        return self._cursor.advance(self.slot + _whole(slots, "slots", 0), self.breakpoints)

    def run(self, until: "int | str | Breakpoint | Callable[[Debugger], object] | None" = None) -> Stop:
        """Play to the end, a breakpoint or `until`.

        That is a slot, the name of a phase that some node enters, a Breakpoint for this move only, or a function
        of the debugger, which is asked after every slot.
        """
        last, breakpoints = self.scenario.slots, self.breakpoints
        if callable(until):
            return self._cursor.advance(last, breakpoints, lambda: until(self))
        if isinstance(until, str | Breakpoint):
            breakpoints = [*breakpoints, Breakpoint("phase", until) if isinstance(until, str) else until]
        elif until is not None and (last := self._existing(until)) < self.slot:
            raise InputError(f"slot {until:,} is over: this is slot {self.slot:,}. Use go_to, which can go back.")
        return self._cursor.advance(last, breakpoints)

    def go_to(self, slot: int) -> Stop:
        """Go to any slot, past all breakpoints. An earlier one is reached by replay, and -1 is the start."""
        if self._existing(slot) >= self.slot:
            return self._cursor.advance(slot)
        self._cursor.adopt(self._playback.replayed(slot))
        return Stop(self.slot)

    def back(self, slots: int = 1) -> Stop:
        return self.go_to(max(-1, self.slot - _whole(slots, "slots", 0)))

    def reverse(self) -> Stop:
        """Go back to the last slot before this one that meets a breakpoint, or else to the start."""
        scout = self._playback.replayed(-1)
        lookout, found = Lookout(scout, self.breakpoints), Stop(-1)
        while scout.slot < self.slot - 1:
            stop = lookout.advance(self.slot - 1)
            found = stop if stop.breakpoints else found
        self.go_to(found.slot)
        return found

    def subscribe(self, listener: Listener, *record_types: type) -> Callable[[], None]:
        """Call `listener` with each record of these types (by default, all), until the function returned is called.

        It hears each slot from the next one on exactly once, however often that slot is replayed.
        """
        return self._cursor.subscribe(listener, record_types)

    def node(self, who: int | str) -> dict[str, Any]:
        """A node's phase, its variables by name, the true means and its latest note of each name, as plain data."""
        node = self._playback.node(who)
        latest = (entry.record for entry in self._playback.history.nodes[node.number].notes.values())
        return {**node_state(node), "notes": {note.name: note.value for note in latest if isinstance(note, Note)}}

    def air(self) -> list[dict[str, Any]]:
        """For each node: its action and channel, the `others` that reached it there, and what it `observed`."""
        return air_of(self._playback.network)

    def recent(self, slots: int) -> list[Transmit | Sense]:
        """What the nodes did in this many slots, up to and including this one."""
        first = self.slot + 1 - _whole(slots, "slots", 1)
        return [record for block in self._blocks(slots) for record in block.records() if record.slot >= first]

    def _blocks(self, slots: int) -> list[SlotBlock]:
        playback = self._playback
        if (playback.blocks[0].first_slot if playback.blocks else self.slot + 1) > max(0, self.slot + 1 - slots):
            playback.blocks = playback.replayed(self.slot, window=slots).blocks
        return list(playback.blocks)

    def why(self, who: int | str, what: str | None = None, slot: int | None = None) -> str:
        """Explain a node's note (such as "restart"), phase or "collision", at or before `slot`. It does not move."""
        if slot is None or self._existing(slot) == self.slot:
            return explain(self._playback, who, what)
        return explain(self._playback.replayed(slot), who, what)

    def change(self, **event: Any) -> None:
        """Add an event at the next slot, with the keys of `[[events]]`: `join=1`, or `channel=3, mean=0.1`."""
        if self.finished:
            raise InputError("the run is over, so nothing can change. Go back first.")
        if isinstance(event.get("leave"), str) and self.slot >= 0:
            self._playback.node(event["leave"])
        before, at = self.scenario, self.slot + 1
        try:
            changed = Scenario(**{**given_keys(before), "events": (*before.events, {**event, "at": at})})
        except InputError as error:
            raise InputError(re.sub(rf"events\[{len(before.events)}\](\.|: )", "", str(error))) from None
        # Some events can be refused only as they happen. A protocol that fails on one is something to debug.
        with suppress(SimulationError):
            self._playback.replayed(self.slot, changed).simulation.run(at + 1)
        self._cursor.adopt(self._playback.replayed(self.slot, changed), differs_from=at)
        self._before_changes.append(before)

    def undo(self) -> None:
        """Take back the last change, and stay at this slot."""
        if not self._before_changes:
            raise InputError("there is no change to undo.")
        at, slot = self.scenario.events[-1].at, self.slot
        playback = self._playback.replayed(min(slot, at - 1), self._before_changes[-1])
        self._cursor.adopt(playback, differs_from=at)
        self._before_changes.pop()
        self._cursor.advance(slot)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the scenario with its changes, as .toml or, if it has code, as .py. It replays under the same `run`."""
        save_scenario(self.scenario, path, self._origin)

    def pdb(self, who: int | str, commands: IO[str] | None = None) -> Stop:
        """Play on to where the node's own code next runs, and open pdb there. `continue` ends that slot."""
        from netsim.debug.source_stepping import NodePdb

        session, playback = NodePdb(commands), self._playback
        if self.slot >= 0:
            node = playback.node(who)
            wait = 0 if node.port.planned == BY_RULE else node.port.length - node.port.slots
            if self.slot + wait + 1 >= self.scenario.slots:
                if not (frames := list(frames_of(node))):
                    raise InputError(f"node {who}'s protocol has returned, so it has no code left to enter.")
                session.look_at(frames[-1])
                return Stop(self.slot, reasons=(f"node {who}'s code does not run again",))
            self._cursor.advance(self.slot + wait)
        nodes, roster = playback.network.nodes.values(), playback.simulation.roster
        waiting = session.waiting_for(lambda: next((node for node in nodes if roster.answers_to(node, who)), None))
        interpreted, playback.edited = playback.network.clock.interpreted, True
        playback.simulation.use_python()
        try:
            return self._cursor.advance(self.slot + 1, within=waiting)
        finally:
            playback.simulation.use_python(interpreted)

    def _existing(self, slot: int) -> int:
        if _whole(slot, "slot", -1) >= self.scenario.slots:
            raise InputError(
                f"slot {slot:,} is past the horizon. The run's slots are 0 to {self.scenario.slots - 1:,}."
            )
        return operator.index(slot)

    def __repr__(self) -> str:
        return f"Debugger({self.scenario.name!r}, run={self.run_number}, at slot {self.slot})"


def _whole(value: int, name: str, least: int) -> int:
    if not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} = {value!r}: use a whole number, {least} or more.")
    return operator.index(value)
