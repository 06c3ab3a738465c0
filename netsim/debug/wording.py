"""Records and values in a line of words."""

from collections.abc import Iterable
from typing import Any

from netsim.engine.records import Join, Leave, Link, Means, Note, Phase, Record
from netsim.results.diagnosis import Verdict

_MOST_ITEMS = 16


def value_words(value: Any) -> str:
    """Plain data, with floats to three figures and long lists cut."""
    if isinstance(value, dict):
        return "{" + _fields(value) + "}"
    if isinstance(value, list | tuple):
        more = f", ... {len(value):,} in all" if len(value) > _MOST_ITEMS else ""
        return f"[{', '.join(map(value_words, value[:_MOST_ITEMS]))}{more}]"
    if isinstance(value, float):
        return f"{value:.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"
    return "-" if value is None else str(value)


def _fields(fields: dict[str, Any]) -> str:
    return ", ".join(f"{name} {value_words(value)}" for name, value in fields.items())


def node_words(numbers: Iterable[int]) -> str:
    listed = list(numbers)
    return f"node{'s' * (len(listed) > 1)} {value_words(listed)[1:-1]}"


def record_words(record: Record, verdict: Verdict | None = None) -> str:
    """What happened, without its slot. A note's value must be plain data."""
    match record:
        case Note(node=node, name=name, value=value):
            shown = "" if value is True else f": {_fields(value) if isinstance(value, dict) else value_words(value)}"
            return f"node {node} notes {name}{shown}" + (f" [{verdict_words(verdict)}]" if verdict else "")
        case Phase(node=node, phase=phase):
            return f"node {node} enters {phase}"
        case Join(node=node, name=name) | Leave(node=node, name=name):
            return f"node {node}{f' ({name})' * (name != f'node{node}')} {record.kind}s"
        case Means(means=means, node=node):
            whose = "the" if node is None else f"node {node}'s"
            return f"{whose} means become {value_words(means)}"
        case Link(node=node, other=other, linked=linked):
            return f"nodes {node} and {other} {'come into' if linked else 'go out of'} range"
    return repr(record)


def verdict_words(verdict: Verdict) -> str:
    words = ("FALSE", "true") if verdict.name == "alarm" else ("WRONG", "right")
    return f"{words[verdict.correct]}: {verdict.reason}"
