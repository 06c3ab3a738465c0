"""The records that a trace adds to the engine's, and any record as JSON."""

from dataclasses import dataclass, fields
from typing import Any

from netsim.engine.records import Note, Record

Pairs = list[tuple[int, int]]


@dataclass(slots=True)
class Jam(Record):
    """The channels that are jammed from this slot on."""

    kind = "jam"
    channels: list[int]


@dataclass(slots=True)
class Graph(Record):
    """The pairs of nodes that interfere from this slot on, or None if all do."""

    kind = "graph"
    interference: Pairs | None


@dataclass(slots=True)
class JudgedNote(Note):
    """An alarm or a count of the users, with the simulator's verdict on it."""

    correct: bool
    reason: str


def details_of(record: Record) -> dict[str, Any]:
    """All but the slot and the kind. Means that everyone shares have no `node`."""
    details = {field.name: getattr(record, field.name) for field in fields(record)[1:]}
    if details.get("node", 0) is None:
        del details["node"]
    return details


def as_json(record: Record) -> dict[str, Any]:
    return {"slot": record.slot, "kind": record.kind, **details_of(record)}
