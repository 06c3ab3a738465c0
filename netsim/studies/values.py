"""The values that a key takes in a sweep, and the points that several keys make together."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import product
from typing import Any

from netsim.errors import InputError, suggest
from netsim.results.replay import written
from netsim.scenario.limits import LIMITS
from netsim.scenario.registry import parse_value, split_values
from netsim.validation import as_list

Point = dict[str, Any]
PROTOCOL_KEYS = ("protocol", "protocol.name")
"""The keys that choose the protocol, and are not parameters of it."""

_NUMBER = r"\s*([+-]?(?:\d+(?:_\d+)*(?:\.\d+)?|\.\d+)(?:e[+-]?\d{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.(?!\.){_NUMBER}(?::\s*(x?){_NUMBER})?", re.IGNORECASE)
_FORMS = "Write a list such as 2,4,8, or a range such as 2..12, 0.1..0.5:0.1 or 100..6400:x2."


def parse_vary(texts: Iterable[str]) -> dict[str, str]:
    """The keys and values of `--vary KEY=VALUES` options."""
    varied: dict[str, str] = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not equals or not key:
            raise InputError(f"{text!r} does not say what to vary. Write KEY=V1,V2, such as users.count=2,4.")
        if key in varied:
            raise InputError(f"{key} is varied twice. Give all its values at once: {key}={varied[key]},{values}")
        varied[key] = values
    return varied


def values_of(key: str, given: Any) -> list[Any]:
    """Plain values, from any iterable or from text as it is typed after `--vary KEY=`."""
    try:
        if isinstance(given, str):
            values = [value for part in split_values(given) for value in _expanded(part)]
        elif isinstance(given, Iterable) and not isinstance(given, Mapping):
            values = list(_limited(map(as_list, given)))
        else:
            raise InputError(f"{given!r} is not a list of values. {_FORMS}")
        return _checked(values)
    except InputError as error:
        raise InputError(f"cannot vary {key}: {error}") from None


def _checked(values: list[Any]) -> list[Any]:
    if not values:
        raise InputError(f"it has no values. {_FORMS}")
    try:
        plain: list[Any] = json.loads(json.dumps(values, allow_nan=False, default=lambda value: value.tolist()))
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            "its values must be finite numbers, text, true or false, or lists or tables of these."
        ) from None
    return plain


def _limited(values: Iterable[Any]) -> Iterator[Any]:
    for count, value in enumerate(values):
        if count == LIMITS["runs"]:
            raise InputError(f"it has more values than the limit of {LIMITS['runs']:,} runs. Use fewer.")
        yield value


def _expanded(text: str) -> list[Any]:
    if not text.strip():
        raise InputError(f"one of its values is empty. {_FORMS}")
    found = _RANGE.fullmatch(text)
    if not found:
        if re.match(rf"{_NUMBER}\.\.", text):
            raise InputError(f"{text.strip()!r} is not a range. {_FORMS}")
        return [parse_value(text)]
    # Decimal, so that 0.1..0.3:0.1 ends on 0.3 exactly.
    first, last, step, geometric = Decimal(found[1]), Decimal(found[2]), Decimal(found[4] or 1), bool(found[3])
    whole = first == int(first) and step == int(step)
    if not found[4] and not (whole and last == int(last)):
        raise InputError(f"the range {text.strip()} needs a step, as in {text.strip()}:{abs(last - first) / 4}.")
    if last < first or (first <= 0 or step <= 1 if geometric else step <= 0):
        raise InputError(f"the range {text.strip()} never rises to its end. {_FORMS}")
    steps = (last / first).ln() / step.ln() if geometric else (last - first) / step
    if steps >= LIMITS["runs"]:
        raise InputError(f"{text.strip()} has more values than the limit of {LIMITS['runs']:,} runs. Use fewer.")
    numbers = (first * step**place if geometric else first + step * place for place in range(int(steps) + 2))
    return [int(number) if whole else float(number) for number in numbers if number <= last]


def axes_of(values: Mapping[str, Sequence[Any]], lockstep: Sequence[Sequence[str]]) -> list[list[str]]:
    """The keys in the order given, with those that move in lockstep gathered on one axis."""
    axis_of: dict[str, list[str]] = {}
    for keys in lockstep:
        for key in keys:
            if key not in values:
                raise InputError(f"lockstep names {key!r}, which is not varied. {suggest(key, values)}")
            if key in axis_of:
                raise InputError(f"lockstep names {key!r} twice. Put all keys that move together in one group.")
            axis_of[key] = list(keys)
        if len({len(values[key]) for key in keys}) > 1:
            counts = " and ".join(f"{key} has {len(values[key])}" for key in keys)
            raise InputError(f"keys in lockstep need equally many values, but {counts}.")
    return [list(axis) for axis in dict.fromkeys(tuple(axis_of.get(key, [key])) for key in values)]


def point_count(values: Mapping[str, Sequence[Any]], axes: Sequence[Sequence[str]]) -> int:
    return math.prod(len(values[axis[0]]) for axis in axes)


def points_of(values: Mapping[str, Sequence[Any]], axes: Sequence[Sequence[str]]) -> Iterator[Point]:
    """Every combination of the axes' steps. The last axis moves fastest."""
    for steps in product(*(_steps(values, axis) for axis in axes)):
        yield {key: value for step in steps for key, value in step.items()}


def _steps(values: Mapping[str, Sequence[Any]], axis: Sequence[str]) -> list[Point]:
    steps: dict[str, Point] = {}
    for row in zip(*(values[key] for key in axis), strict=True):
        step = dict(zip(axis, row, strict=True))
        if steps.setdefault(canonical(step), step) is not step:
            raise InputError(f"{point_label(step)} is given twice. Remove one.")
    return list(steps.values())


def canonical(value: Any) -> str:
    """Text that is the same for equal values, whatever the order of their keys, and for 2 and 2.0."""
    evened = json.loads(json.dumps(value), parse_float=lambda text: _whole_if_possible(float(text)))
    return json.dumps(evened, sort_keys=True)


def _whole_if_possible(number: float) -> float:
    return int(number) if number.is_integer() else number


def shown(value: Any) -> str:
    return value if isinstance(value, str) else written(value)


def point_label(point: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={shown(value)}" for key, value in point.items())


def brief_label(point: Mapping[str, Any]) -> str:
    """Where room is short: a parameter's name says enough without its table's."""
    brief = {re.sub(r"^(protocol|parameters|medium)\.(?!name$)", "", key): value for key, value in point.items()}
    return point_label(brief if len(brief) == len(point) else point)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_column(values: Sequence[Any]) -> list[Any]:
    """A key's values in one type, for a table: all truths, all whole numbers, all numbers, or else all text."""
    if all(isinstance(value, bool) for value in values):
        return list(values)
    if all(is_number(value) and abs(value) < 2**63 for value in values):
        return list(values) if all(isinstance(value, int) for value in values) else [float(value) for value in values]
    return [shown(value) for value in values]
