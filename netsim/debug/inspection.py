"""A node's state by name, read from its generator's frames. It needs no help from the protocol, and changes nothing."""

import dataclasses
import math
from collections import deque
from collections.abc import Iterator, Mapping
from enum import Enum
from itertools import islice
from types import FrameType, FunctionType, GeneratorType, MethodType, ModuleType
from typing import Any

import numpy as np

from netsim.compiled.state import State
from netsim.compiled.stream import Stream
from netsim.engine.node import Node
from netsim.engine.port import BY_RULE
from netsim.radio.actions import FOREVER
from netsim.radio.protocol import Protocol
from netsim.radio.radio import Radio

_DEEPEST = 8
_MOST_ITEMS = 4096
_MOST_VALUES = 100_000
_LISTS_OF_CHANNELS = frozenset({"channels", "listed", "options", "order", "plan", "ranking"})
_NOT_STATE = (Radio, Protocol, Stream, GeneratorType, FunctionType, MethodType, ModuleType, type)


def node_state(node: Node) -> dict[str, Any]:
    """A snapshot in plain data that strict JSON takes: NaN is None, and infinities are "inf" and "-inf".

    `variables` has the locals of the protocol's `run` and of the generators that it is inside. `by_channel` has
    those lists among them, at any depth, that hold a number for each channel.
    """
    port, variables = node.port, _variables(node)
    slots_left = port.length - port.slots
    return {
        "node": node.number,
        "name": node.name,
        "group": node.group,
        "protocol": node.protocol._label,
        "joined": node.joined,
        "phase": node.phase,
        "slots_left": slots_left if slots_left < FOREVER // 2 else None,
        "stack": [_place(frame) for frame in frames_of(node)],
        "variables": variables,
        "true_means": node._air.spectrum.means[port.row].tolist(),
        "by_channel": _by_channel(variables, node.radio.channels),
    }


def frames_of(node: Node) -> Iterator[FrameType]:
    """The frames in which the node's protocol is suspended, from `run` inwards."""
    steps: object = node.steps
    while isinstance(steps, GeneratorType) and steps.gi_frame is not None:
        yield steps.gi_frame
        steps = steps.gi_yieldfrom


def plain(value: object) -> Any:
    """A copy of any value, such as a note's, as data that strict JSON takes. What is too deep or long is cut."""
    return value if type(value) in (int, bool, str) else _Copier().copy(value, 0)


def _place(frame: FrameType) -> dict[str, Any]:
    return {"function": frame.f_code.co_name, "file": frame.f_code.co_filename, "line": frame.f_lineno}


def _variables(node: Node) -> dict[str, Any]:
    """An inner generator's local goes by `function.name` if an outer one of that name holds something else."""
    found: dict[str, object] = {}
    for frame in frames_of(node):
        for name, value in frame.f_locals.items():
            if not isinstance(value, _NOT_STATE) and found.get(name, found) is not value:
                found[f"{frame.f_code.co_name}.{name}" if name in found else name] = value
    if node.port.planned == BY_RULE and not any(value is node.port.rule for value in found.values()):
        found["rule" if "rule" not in found else "following"] = node.port.rule
    copier = _Copier()
    return {name: copier.copy(value, 0) for name, value in found.items() if not copier.has_seen(value)}


class _Copier:
    """Copies each object with fields once, which also ends cycles."""

    def __init__(self) -> None:
        self._seen: dict[int, object] = {}
        self._budget = _MOST_VALUES

    def has_seen(self, value: object) -> bool:
        return id(value) in self._seen

    def copy(self, value: Any, depth: int) -> Any:
        self._budget -= 1
        if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
            value = value.item()
        if isinstance(value, Enum):
            return value.name
        if isinstance(value, float):
            return value if math.isfinite(value) else None if math.isnan(value) else str(value)
        if value is None or isinstance(value, int | str):
            return value
        if depth >= _DEEPEST or self._budget < 0 or self.has_seen(value) or isinstance(value, _NOT_STATE):
            return f"<{type(value).__name__}>"
        if (fields := self._fields(value)) is not None:
            return {str(name): self.copy(held, depth + 1) for name, held in islice(fields.items(), _MOST_ITEMS)}
        if isinstance(value, set | frozenset):
            value = sorted(value, key=lambda item: (0, item) if isinstance(item, int) else (1, repr(item)))
        if isinstance(value, list | tuple | deque | np.ndarray):
            items = [self.copy(item, depth + 1) for item in islice(value, _MOST_ITEMS)]
            return items if len(value) <= _MOST_ITEMS else [*items, "..."]
        # Anything else may be an iterator, which looking into would use up.
        shown = repr(value)
        return f"<{type(value).__name__}>" if " at 0x" in shown else shown[:200]

    def _fields(self, value: Any) -> Mapping[Any, object] | None:
        if isinstance(value, Mapping):
            return value
        if isinstance(value, tuple):
            return value._asdict() if hasattr(value, "_asdict") else None
        if isinstance(value, State):
            fields = _described(value)
        elif dataclasses.is_dataclass(value):
            fields = {field.name: getattr(value, field.name, None) for field in dataclasses.fields(value)}
        elif getattr(value, "__dict__", None) and not isinstance(value, list | set | deque):
            fields = {name: held for name, held in vars(value).items() if not name.startswith("_")}
        else:
            return None
        self._seen[id(value)] = value
        return {name: held for name, held in fields.items() if not isinstance(held, _NOT_STATE)}


def _described(state: State) -> dict[str, Any]:
    try:
        return state.describe()
    except Exception as error:  # a user's own describe(), or an array that has not been given yet
        return {"describe() failed": f"{type(error).__name__}: {error}"}


def _by_channel(variables: dict[str, Any], channels: int) -> dict[str, list[Any]]:
    """Each goes by its own name, or by its whole path if that is taken."""
    columns: dict[str, list[Any]] = {}
    for path, value in leaves(variables):
        if is_by_channel(path, value, channels):
            name = path.rpartition(".")[2]
            columns[path if name in columns else name] = value
    return columns


def is_by_channel(path: str, value: object, channels: int) -> bool:
    """Whether this variable has a number for each channel, as opposed to listing the channels themselves."""
    if not isinstance(value, list) or len(value) != channels:
        return False
    # The values alone cannot tell: counts of [1, 0, 2] look just like a ranking.
    last_word = path.replace(".", "_").rpartition("_")[2]
    if last_word in _LISTS_OF_CHANNELS and all(type(item) is int and item < channels for item in value):
        return False
    return all(item in (None, "inf", "-inf") or isinstance(item, int | float) for item in value)


def leaves(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested variables as (dotted path, value)."""
    for name, value in variables.items():
        if isinstance(value, dict) and value:
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value
