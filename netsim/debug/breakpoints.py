"""Conditions to stop at, and playing on until one is met."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from netsim.debug.disagreement import disagreements
from netsim.debug.inspection import plain
from netsim.debug.playback import Playback
from netsim.debug.wording import node_words, record_words
from netsim.engine.records import Join, Leave, Link, Means, Note, Phase, Record
from netsim.errors import InputError, suggest
from netsim.results.changes import means_keep_moving

Kind = Literal["slot", "phase", "collision", "event", "note", "mistake", "disagreement"]

_WATCHED: dict[str, tuple[type[Record], ...]] = {
    "slot": (),
    "phase": (Phase,),
    "collision": (),
    "event": (Join, Leave, Means, Link),
    "note": (Note,),
    "mistake": (Note,),
    "disagreement": (Phase, Note, Leave, Link),
}
KINDS = tuple(_WATCHED)
NAMES = {
    "collision": (),
    "event": ("join", "leave", "means", "link"),
    "mistake": ("alarm", "users"),
    "disagreement": ("phases", "counts"),
}
"""What each kind can be narrowed to. Phases and notes may have any name."""


@dataclass(frozen=True)
class Breakpoint:
    """A condition to stop at. `what` is the slot, or narrows the kind to a name. `node` is a number or a name.

    A mistake is a false `alarm` or a wrong count of `users`. A disagreement stops the run when it begins.
    """

    kind: Kind
    what: int | str | None = None
    node: int | str | None = None

    def __post_init__(self) -> None:
        kind, what = self.kind, self.what
        if kind not in KINDS:
            raise InputError(f"there is no breakpoint {kind!r}. {suggest(str(kind), KINDS)}")
        if kind == "slot" and not (hasattr(what, "__index__") and int(what or 0) >= 0):
            raise InputError(f"{what!r} is not a slot. Give a whole number, 0 or more.")
        if kind in NAMES and what is not None and what not in NAMES[kind]:
            raise InputError(f"there is no {kind} {what!r}. {suggest(str(what), NAMES[kind])}")
        if kind in ("slot", "disagreement") and self.node is not None:
            raise InputError(f"a {kind} concerns all nodes. Leave the node out.")

    def __str__(self) -> str:
        what = "" if self.what is None else f" {self.what:,}" if isinstance(self.what, int) else f" {self.what}"
        return f"{self.kind}{what}" + ("" if self.node is None else f" node {self.node}")


@dataclass(frozen=True)
class Stop:
    """Where a move ended: the last slot played, the breakpoints met in it, and what met them, in words."""

    slot: int
    breakpoints: tuple[Breakpoint, ...] = ()
    reasons: tuple[str, ...] = ()


class Lookout:
    """Watches one playback for some breakpoints."""

    def __init__(self, playback: Playback, breakpoints: Iterable[Breakpoint]) -> None:
        self._playback = playback
        self._breakpoints = tuple(breakpoints)
        self._hits: list[tuple[Breakpoint, str]] = []
        self._disagreed = set(disagreements(playback)) if self._of_kind("disagreement") else set()

    def _of_kind(self, kind: Kind) -> list[Breakpoint]:
        return [point for point in self._breakpoints if point.kind == kind]

    def advance(self, last: int, done: Callable[[], object] = lambda: False, *, single_slots: bool = False) -> Stop:
        """Play up to slot `last`, the first breakpoint, or a halt at which `done()` is true."""
        playback = self._playback
        slots = [int(point.what or 0) for point in self._of_kind("slot")]
        goal = min([last, *(slot for slot in slots if slot > playback.slot)])
        on_collision = bool(self._of_kind("collision"))
        watched = {record_type for point in self._breakpoints for record_type in self._watched_for(point)}
        unsubscribe = playback.simulation.subscribe(self._on_record, *watched) if watched else None
        self._hits.clear()
        try:
            while playback.slot < goal:
                playback.play(playback.slot + 1 if single_slots else goal, goal, stop_on_collision=on_collision)
                self._look_at_slot()
                if done() or self._hits:
                    break
        finally:
            if unsubscribe:
                unsubscribe()
        points = dict.fromkeys(point for point, _ in self._hits)
        return Stop(playback.slot, tuple(points), tuple(dict.fromkeys(reason for _, reason in self._hits)))

    def _watched_for(self, point: Breakpoint) -> Iterable[type[Record]]:
        watched = _WATCHED[point.kind]
        return [one for one in watched if point.kind != "event" or point.what in (None, one.kind)]

    def _on_record(self, record: Any) -> None:
        for point in self._breakpoints:
            if type(record) not in _WATCHED[point.kind]:
                continue
            if point.kind == "disagreement":
                if type(record) is not Note or record.name == "users":
                    self._playback.simulation.pause()  # to compare the nodes once all have chosen
            elif self._matches(point, record):
                verdict = self._playback.diagnosis.judge(record) if isinstance(record, Note) else None
                if point.kind != "mistake" or (verdict and not verdict.correct):
                    shown = replace(record, value=plain(record.value)) if isinstance(record, Note) else record
                    self._hits.append((point, record_words(shown, verdict)))
                    self._playback.simulation.pause()

    def _matches(self, point: Breakpoint, record: Any) -> bool:
        name = record.phase if type(record) is Phase else record.name if type(record) is Note else record.kind
        if point.what not in (None, name) or (point.kind == "event" and not self._is_event(record)):
            return False
        concerned = (record.node, record.other) if type(record) is Link else (record.node,)
        return any(number is None or self._concerns(point, number) for number in concerned)

    def _concerns(self, point: Breakpoint, number: int) -> bool:
        roster, nodes = self._playback.simulation.roster, self._playback.network.nodes
        return point.node is None or roster.answers_to(nodes[number], point.node)

    def _is_event(self, record: Record) -> bool:
        """The first users and means are no event, and nor is a step of drift or of measured data."""
        scenario = self._playback.simulation.scenario
        if not isinstance(record, Means) or not means_keep_moving(scenario):
            return record.slot > 0
        written = any(event.at == record.slot and (event.means or event.mean is not None) for event in scenario.events)
        return written or (scenario.channels.drift > 0 and record.slot % scenario.channels.drift_slots != 0)

    def _look_at_slot(self) -> None:
        playback = self._playback
        for point in self._of_kind("slot"):
            if point.what == playback.slot:
                self._hits.append((point, f"slot {playback.slot:,} is reached"))
        for point in self._of_kind("collision"):
            self._hits += [(point, words) for words in self._collisions(point)]
        if points := self._of_kind("disagreement"):
            found = disagreements(playback)
            begun = [about for about in found if about not in self._disagreed]
            self._hits += [(point, found[about]) for point in points for about in begun if point.what in (None, about)]
            self._disagreed = set(found)

    def _collisions(self, point: Breakpoint) -> Iterable[str]:
        colliders: dict[int, list[int]] = {}
        for node in self._playback.network.nodes.values():
            if node.port.clashed:
                colliders.setdefault(node.port.channel, []).append(node.number)
        for channel, numbers in sorted(colliders.items()):
            if any(self._concerns(point, number) for number in numbers):
                how = "collide" if len(numbers) > 1 else "is jammed"
                yield f"{node_words(numbers)} {how} on channel {channel}"
