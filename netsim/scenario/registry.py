"""Finds protocols: installed ones through entry points, and a user's own by file."""

import importlib
import inspect
import re
import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from netsim.errors import InputError, located, suggest
from netsim.radio.protocol import Protocol, Steps
from netsim.radio.radio import Radio
from netsim.radio.rule import SlotRule
from netsim.scenario.user_code import load_file
from netsim.validation import given_keys

_FILE_SPEC = re.compile(r"(?P<file>.+?\.py)(?::(?P<name>[^:=]*))?(?::(?P<parameters>.*))?", re.IGNORECASE | re.DOTALL)


@cache
def installed_protocols() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group="netsim.protocols")}


def names_a_file(spec: str) -> bool:
    """Whether resolving this spec would run a user's file."""
    return _FILE_SPEC.fullmatch(spec.strip()) is not None


def protocol_class(name: str) -> type[Protocol]:
    """The installed protocol of this name."""
    installed = installed_protocols()
    entry = installed.get(name) or installed.get(name.lower())
    if entry is None:
        raise InputError(f"unknown protocol {name!r}. {suggest(name, installed)} Give your own as file.py:Name.")
    try:
        return _as_class(entry.load(), entry.value)
    except (ImportError, AttributeError) as error:
        raise InputError(f"protocol {name!r} cannot be loaded ({error}). Install its package again.") from None


def resolve_protocol(spec: object) -> Protocol:
    """A protocol from `name:key=value,...`, `file.py:Name`, a table, a class, a generator function or an instance."""
    if isinstance(spec, str):
        return _from_spec(spec.strip(), {})
    if isinstance(spec, Mapping):
        parameters = dict(spec)
        name = parameters.pop("name", "e3dr")
        if not isinstance(name, str):
            raise InputError(f'name = {name!r} is not text. Write name = "e3dr", for example.')
        return _from_spec(name.strip(), parameters)
    if isinstance(spec, Protocol) and spec._label:
        return spec
    protocol = spec.model_copy() if isinstance(spec, Protocol) else _as_class(spec, repr(spec))()
    protocol._label = _label(name_of(protocol), given_keys(protocol))
    return protocol


def with_parameters(protocol: Protocol, changes: Mapping[str, Any]) -> Protocol:
    """A copy with other parameters, under the same label."""
    return _build(type(protocol), {**given_keys(protocol), **changes}, protocol._label)


def name_of(protocol: Protocol) -> str:
    """The name under which a protocol is installed, or else that of its class."""
    cls = type(protocol)
    for name, entry in installed_protocols().items():
        if entry.attr == cls.__name__ and f"{cls.__module__}.".startswith(f"{entry.module}."):
            return name
    return cls.__name__


def parse_value(text: str) -> Any:
    """A value from the command line: what TOML makes of it, or else the text itself."""
    text = text.strip()
    try:
        value = tomllib.loads(f"value = {text.lower() if text.lower() in ('true', 'false') else text}")["value"]
    except (ValueError, RecursionError):
        return text
    return value if isinstance(value, str | int | float | list | dict) else text  # a date stays text


def split_values(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    parts, depth = [""], 0
    for token in re.findall(r"\"[^\"]*\"|.", text, re.DOTALL):
        depth += (token in "[{") - (token in "]}")
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return parts


def _from_spec(spec: str, more_parameters: dict[str, Any]) -> Protocol:
    if file_spec := _FILE_SPEC.fullmatch(spec):
        cls, written = _class_in_file(Path(file_spec["file"]), file_spec["name"]), file_spec["parameters"]
    else:
        name, _, written = spec.partition(":")
        cls = protocol_class(name.strip())
    parameters = {}
    for setting in split_values(written) if written else ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"protocol {spec!r}: {setting!r} has no value. Write name:key=value,key=value.")
        parameters[key.strip()] = parse_value(value)
    return _build(cls, {**parameters, **more_parameters}, _label(spec, more_parameters, bool(written)))


def _build(cls: type[Protocol], parameters: dict[str, Any], label: str) -> Protocol:
    try:
        protocol = cls(**parameters)
    except InputError as error:
        raise InputError(f"protocol {label!r}: {error}") from None
    except Exception as error:  # from an __init__ or a validator of the user's own
        raise located(error, f"protocol {label!r}") from error
    protocol._label = label
    return protocol


def _label(name: str, parameters: Mapping[str, Any], has_parameters: bool = False) -> str:
    shown = ",".join(
        f"{key}={str(value).lower() if isinstance(value, bool) else value}" for key, value in parameters.items()
    )
    return f"{name}{',' if has_parameters else ':'}{shown}" if shown else name


def _class_in_file(path: Path, name: str | None) -> type[Protocol]:
    if any(entry.module.partition(".")[0] == path.stem for entry in installed_protocols().values()):
        importlib.import_module(path.stem)  # or a user's protocols.py would import itself in the package's place
    module = load_file(path)
    own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
    if not name:
        raise InputError(f"{path} needs the protocol's name, as in {path}:Name. {suggest('', own)}")
    if not hasattr(module, name):
        raise InputError(f"{path} defines no {name!r}. {suggest(name, own)}")
    return _as_class(getattr(module, name), f"{path}:{name}")


def _as_class(candidate: object, shown: str) -> type[Protocol]:
    if inspect.isgeneratorfunction(candidate):
        return _class_around(candidate)
    if inspect.isfunction(candidate):
        raise InputError(f"{shown} has no yield. A protocol yields its actions, as in `yield radio.transmit(0)`.")
    if isinstance(candidate, type) and issubclass(candidate, SlotRule):
        raise InputError(
            f"{shown} is a slot rule, not a protocol. "
            f"Give a function of the radio that does `yield radio.follow({candidate.__name__}())`."
        )
    if not (isinstance(candidate, type) and issubclass(candidate, Protocol)):
        raise InputError(f"{shown} is not a protocol. Give a name such as 'e3dr', or subclass netsim.Protocol.")
    if candidate.run is Protocol.run:
        raise InputError(f"{shown} has no run(self, radio). Write one that yields the node's actions.")
    return candidate


@cache
def _class_around(function: Callable[[Radio], Steps[None]]) -> type[Protocol]:
    members = {"run": staticmethod(function), "__module__": function.__module__, "__doc__": function.__doc__}
    return type(function.__name__, (Protocol,), members)
