"""Changes to a scenario by dotted key, such as `users.count` or `protocol.psi`."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from netsim.errors import InputError, suggest
from netsim.radio.protocol import Protocol
from netsim.scenario.registry import parse_value, resolve_protocol, with_parameters
from netsim.validation import given_keys

# Setting one of these keys replaces the others, which could only contradict it.
_RIVALS = ({"means", "count", "data"}, {"graph", "edges", "file", "positions"})


def parse_setting(text: str) -> tuple[str, Any]:
    """The key and value of `KEY=VALUE`."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{text!r} is not a setting. Write KEY=VALUE, such as users.count=6.")
    return key.strip(), parse_value(value)


def with_setting(keys: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of a scenario's keys with one changed. A list is entered by position, and a group by name too."""
    path = key.replace("[", ".").replace("]", "").split(".")
    try:
        return dict(_changed(dict(keys), path, value))
    except InputError as error:
        raise InputError(f"{key} = {value!r}: {error}") from None


def _changed(container: Any, path: list[str], value: Any) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(container, Protocol):
        if path == ["name"]:
            return resolve_protocol(value)
        return with_parameters(container, {step: _changed(getattr(container, step, None), rest, value)})
    if isinstance(container, BaseModel):
        container = given_keys(container)
    if isinstance(container, list | tuple):
        members = list(container)
        place = _place_in(members, step)
        members[place] = _changed(members[place], rest, value)
        return members
    if container is not None and not isinstance(container, Mapping):
        raise InputError(f"{container!r} has no key {step!r}. Set the key above it.")
    table = dict(container or {})
    rivals = next((keys - {step} for keys in _RIVALS if step in keys), set())
    table = {key: held for key, held in table.items() if key not in rivals}
    inner = table.get(step)
    if step == "protocol" and rest:
        inner = resolve_protocol(inner or "e3dr")
    elif step in ("users", "channels") and isinstance(inner, int | list) and "slots" in table:
        inner = {"count" if isinstance(inner, int) else "means": inner}  # spell out the shorthand
    elif inner is None and rest and rest[0].isdecimal():
        inner = []
    table[step] = _changed(inner, rest, value)
    return table


def _place_in(members: list[Any], step: str) -> int:
    if step.isdecimal() and int(step) < len(members):
        return int(step)
    names = [member.get("name") if isinstance(member, Mapping) else getattr(member, "name", None) for member in members]
    if step in names:
        return names.index(step)
    choices = [name or str(place) for place, name in enumerate(names)]
    raise InputError(f"the list has no entry {step!r}. {suggest(step, choices)}")
