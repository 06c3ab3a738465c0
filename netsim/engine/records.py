"""Typed records of what happens in a run, and their delivery to whoever listens."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar


@dataclass(slots=True)
class Record:
    """Something that happened in `slot`. `kind` names it in a trace."""

    kind: ClassVar[str]
    slot: int


@dataclass(slots=True)
class Phase(Record):
    """The first slot of a node's phase."""

    kind = "phase"
    node: int
    phase: str


@dataclass(slots=True)
class Transmit(Record):
    """A transmission, with what truly came of it."""

    kind = "transmit"
    node: int
    channel: int
    collided: bool
    reward: float


@dataclass(slots=True)
class Sense(Record):
    """A slot of listening, with what the radio heard."""

    kind = "sense"
    node: int
    channel: int
    busy: bool


@dataclass(slots=True)
class Join(Record):
    kind = "join"
    node: int
    name: str


@dataclass(slots=True)
class Leave(Record):
    kind = "leave"
    node: int
    name: str


@dataclass(slots=True)
class Means(Record):
    """The true means from this slot on: everyone's, or one node's where they differ per user."""

    kind = "means"
    means: tuple[float, ...]
    node: int | None = None


@dataclass(slots=True)
class Link(Record):
    """Two nodes begin or cease to interfere."""

    kind = "link"
    node: int
    other: int
    linked: bool


@dataclass(slots=True)
class Note(Record):
    """Whatever a protocol chose to report."""

    kind = "note"
    node: int
    name: str
    value: Any


RECORD_TYPES: tuple[type[Record], ...] = (Phase, Transmit, Sense, Join, Leave, Means, Link, Note)
Listener = Callable[[Any], None]


class Journal:
    """Hands each record to those who asked for its type. It keeps none."""

    def __init__(self) -> None:
        # Tuples, so that a listener may unsubscribe while it is being called.
        self.listeners: dict[type | str, tuple[Listener, ...]] = dict.fromkeys(RECORD_TYPES, ())

    def subscribe(self, listener: Listener, types: Iterable[type | str]) -> Callable[[], None]:
        """Start calling `listener`, and return the function that stops it. A string means the notes of that name."""
        wanted = tuple(types)
        for record_type in wanted:
            self.listeners[record_type] = (*self.listeners.get(record_type, ()), listener)

        def unsubscribe() -> None:
            for record_type in wanted:
                others = (other for other in self.listeners[record_type] if other is not listener)
                self.listeners[record_type] = tuple(others)

        return unsubscribe

    def publish(self, record: object) -> None:
        for listener in self.listeners.get(type(record), ()):
            listener(record)

    def publish_note(self, slot: int, node: int, name: str, value: Any) -> None:
        """Most notes of a batch run have no listener, so the record is made only for one."""
        if listeners := self.listeners.get(name, ()) + self.listeners[Note]:
            note = Note(slot, node, name, value)
            for listener in listeners:
                listener(note)
