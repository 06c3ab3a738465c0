"""Writes a scenario down again, as plain keys or as a file that loads to the same runs."""

import dataclasses
import os
import pprint
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel

from netsim.errors import InputError
from netsim.radio.protocol import Protocol
from netsim.scenario.loading import bundled_files, find_file
from netsim.scenario.model import Scenario
from netsim.scenario.registry import installed_protocols, name_of, names_a_file


def scenario_keys(scenario: Scenario, *, defaults: bool = True) -> dict[str, Any]:
    """The scenario as plain data, with absolute paths. Without `defaults`, keys that have theirs are left out.

    `Scenario(**keys)` makes it again, unless it has scripts, which are only named here. A protocol is a table of
    its name, or `file.py:Name`, and its parameters. None appears only for a parameter whose default is not None.
    """
    keys = _table(scenario, defaults)
    if scenario.scripts:
        keys["scripts"] = [getattr(script, "__name__", type(script).__name__) for script in scenario.scripts]
    return keys


def needs_python(scenario: Scenario) -> bool:
    """Whether a TOML file cannot hold it: it has scripts, or a protocol that is not installed or is given None."""
    tables = [_protocol_table(protocol, False) for protocol in _protocols(scenario)]
    return bool(scenario.scripts) or any(
        table["name"] not in installed_protocols() or None in table.values() for table in tables
    )


def save_scenario(
    scenario: Scenario, path: str | os.PathLike[str], origin: str | os.PathLike[str] | None = None
) -> None:
    """Write a .toml or .py file. One with scripts must be a .py, and takes them from the scenario file `origin`."""
    file = Path(path).expanduser()
    keys = scenario_keys(scenario, defaults=False)
    if file.suffix.lower() == ".py":
        text = _as_python(scenario, keys, file, origin)
    elif file.suffix.lower() != ".toml":
        raise InputError(f"{path}: a scenario file's name ends in .toml or .py. Add one of them.")
    elif needs_python(scenario):
        raise InputError(
            f"{path}: this scenario has scripts or a protocol that TOML cannot hold. "
            f"Save it as {file.with_suffix('.py')}."
        )
    else:
        text = tomli_w.dumps(keys)
    partial = file.with_name(f".{file.name}.partial")
    try:
        partial.write_text(text, encoding="utf-8", errors="replace")
        partial.replace(file)
    except OSError as error:
        if os.path.isfile(partial):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
            partial.unlink()
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None


def _as_python(scenario: Scenario, keys: dict[str, Any], file: Path, origin: str | os.PathLike[str] | None) -> str:
    for protocol in _protocols(scenario):
        name = _protocol_name(protocol)
        if name not in installed_protocols() and not names_a_file(name):
            raise InputError(f"{file}: the protocol {name} cannot be found again. Define it at the top of a .py file.")
        _refuse_to_overwrite(file, Path(name.rpartition(":")[0]))
    values = {key: pprint.pformat(value, width=110, compact=True, sort_dicts=False) for key, value in keys.items()}
    if scenario.scripts:
        if origin is None:
            raise InputError(f"{file}: the scenario's scripts are in no scenario file. Load it from a .py file.")
        original = find_file(origin, bundled_files(), "scenario")
        _refuse_to_overwrite(file, original)
        source = str(original.absolute()) if Path(origin).expanduser().is_file() else str(origin)
        values["scripts"] = f"netsim.load_scenario({source!r}).scripts"
    lines = (f"    {key}={value},".replace("\n", "\n" + " " * (len(key) + 5)) for key, value in values.items())
    return "\n".join(("import netsim", "", "scenario = netsim.Scenario(", *lines, ")", ""))


def _refuse_to_overwrite(file: Path, code: Path) -> None:
    if file.resolve() == code.resolve():
        raise InputError(f"{file} holds code that the saved scenario needs. Choose another name.")


def _protocols(scenario: Scenario) -> list[Protocol]:
    return [scenario.protocol, *(group.protocol for group in scenario.groups if group.protocol)]


def _protocol_name(protocol: Protocol) -> str:
    name, module = name_of(protocol), sys.modules.get(type(protocol).__module__)
    file = getattr(module, "__file__", None)
    # Loading a program's main file again would run the program.
    if name in installed_protocols() or not file or not hasattr(module, name) or module is sys.modules["__main__"]:
        return name
    return f"{file}:{name}"


def _protocol_table(protocol: Protocol, defaults: bool) -> dict[str, Any]:
    fields = type(protocol).model_fields
    given = protocol.model_dump(mode="json", fallback=repr, exclude_defaults=not defaults)
    parameters = {name: value for name, value in given.items() if value is not None or fields[name].default is not None}
    return {"name": _protocol_name(protocol), **parameters}


def _table(table: BaseModel, defaults: bool) -> dict[str, Any]:
    fields = type(table).model_fields
    return {
        name: str(Path(value).expanduser().absolute()) if name == "file" else _plain(value, defaults)
        for name, value in table
        if value is not None and name != "scripts" and (defaults or value != fields[name].default)
    }


def _plain(value: Any, defaults: bool) -> Any:
    if isinstance(value, Protocol):
        return _protocol_table(value, defaults)
    if isinstance(value, BaseModel):
        return _table(value, defaults)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = dataclasses.asdict(value)
    if isinstance(value, Mapping):
        return {name: _plain(held, defaults) for name, held in value.items() if held is not None}
    return [_plain(item, defaults) for item in value] if isinstance(value, list | tuple) else value
