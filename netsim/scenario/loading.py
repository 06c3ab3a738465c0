"""Finds a scenario by name or path, reads it, and applies what the caller wants changed."""

import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import resources
from importlib.metadata import entry_points
from numbers import Real
from pathlib import Path
from typing import Any

from netsim.errors import InputError, suggest
from netsim.radio.protocol import Protocol
from netsim.scenario.model import Scenario
from netsim.scenario.registry import names_a_file, resolve_protocol
from netsim.scenario.settings import with_setting
from netsim.scenario.text import read_text
from netsim.scenario.user_code import load_file
from netsim.validation import given_keys

Source = Scenario | str | os.PathLike[str]
"""A scenario, the name of a bundled one, or the path of a TOML or Python file."""


@cache
def bundled_files(group: str = "netsim.scenarios") -> dict[str, Path]:
    """The TOML and Python files, by name, of the packages that are registered under an entry point group."""
    folders = (Path(str(resources.files(entry.module))) for entry in entry_points(group=group))
    files = (file for folder in folders for file in folder.iterdir() if file.suffix in (".toml", ".py"))
    named = {file.stem.replace("_", "-"): file for file in files if not file.name.startswith("_")}
    return dict(sorted(named.items()))


def load_scenario(source: Source, settings: Mapping[str, Any] | None = None) -> Scenario:
    """A checked scenario, with any `settings` such as `{"users.count": 6}` applied."""
    return load_variants(source, (), settings or {})[0]


def load_variants(source: Source, protocols: Sequence[object], settings: Mapping[str, Any]) -> list[Scenario]:
    """The scenario once for each protocol, or once with its own if there are none.

    A setting `protocol.x` applies to each protocol that has a parameter x.
    """
    origin, keys = _keys_of(source)
    chosen = [resolve_protocol(protocol) for protocol in protocols]
    try:
        if "slots" in settings and not any(key.startswith("events") for key in settings):
            keys = _cut_short(keys, settings["slots"])
        return [Scenario(**variant) for variant in _variants(keys, chosen, settings)]
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _cut_short(keys: dict[str, Any], slots: object) -> dict[str, Any]:
    """A shorter horizon leaves out the events that it no longer reaches. Those past the written one stay an error."""
    events, written = keys.get("events"), keys.get("slots")
    if not (isinstance(events, list | tuple) and isinstance(slots, Real) and isinstance(written, Real)):
        return keys

    def is_cut(event: object) -> bool:
        at = event.get("at") if isinstance(event, Mapping) else getattr(event, "at", None)
        return isinstance(at, Real) and slots <= at < written

    return {**keys, "events": [event for event in events if not is_cut(event)]}


def _variants(keys: dict[str, Any], protocols: list[Protocol], settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    variants = [{**keys, "protocol": protocol} for protocol in protocols] or [keys]
    # A protocol is chosen before its parameters are set, in whichever order the two were written.
    for key, value in sorted(settings.items(), key=lambda setting: setting[0] not in ("protocol", "protocol.name")):
        _refuse_bare_parameter(key, value, variants)
        takers = [_takes(variant, key) for variant in variants]
        variants = [
            with_setting(variant, key, value) if takes or not any(takers) else variant
            for variant, takes in zip(variants, takers, strict=True)
        ]
    return variants


def _refuse_bare_parameter(key: str, value: Any, variants: list[dict[str, Any]]) -> None:
    if key.isidentifier() and key not in Scenario.model_fields:
        protocols = (resolve_protocol(variant.get("protocol", "e3dr")) for variant in variants)
        if any(key in type(protocol).model_fields for protocol in protocols):
            raise InputError(f"unknown key {key!r} (= {value!r}). Did you mean 'protocol.{key}'?")


def _takes(keys: dict[str, Any], key: str) -> bool:
    table, _, parameter = key.partition(".")
    protocol = keys.get("protocol")
    return table == "protocol" and isinstance(protocol, Protocol) and parameter in type(protocol).model_fields


def _keys_of(source: Source) -> tuple[str, dict[str, Any]]:
    """What messages call the scenario, and its keys."""
    if isinstance(source, Scenario):
        return source.name, given_keys(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{source!r} is not a scenario. Give a Scenario, a bundled name or a path.")
    path = find_file(source, bundled_files(), "scenario")
    keys = _read_python(path) if path.suffix.lower() == ".py" else _read_toml(path)
    return str(source), {"name": path.stem, **keys}


def find_file(source: str | os.PathLike[str], bundled: Mapping[str, Path], what: str) -> Path:
    """The file at this path, or else the bundled one of this name."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
        return path
    if found := bundled.get(str(source).lower()):
        return found
    if str(source).lower() in bundled_files("netsim.studies"):
        raise InputError(f"{source} is a study, not a {what}. Run it with: netsim sweep {source} --out DIR")
    raise InputError(f"{source}: there is no such file or bundled {what}. {suggest(path.stem, bundled)}")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = f": {text.splitlines()[int(place[1]) - 1].strip()[:80]!r}" if place and text.strip() else ""
        remedy = 'TOML takes plain "quotes" round text, a decimal point, and true or false in lower case.'
        raise InputError(f"{path}: {error}{line}. {remedy}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: a value is nested too deeply, or has too many digits. Simplify it.") from None


def _read_toml(path: Path) -> dict[str, Any]:
    keys = read_toml(path)
    groups = keys.get("groups")
    for table in (keys, *(groups if isinstance(groups, list) else ())):
        spec = table.get("protocol") if isinstance(table, dict) else None
        name = spec.get("name") if isinstance(spec, dict) else spec
        if isinstance(name, str) and names_a_file(name):
            raise InputError(
                f"{path}: protocol {name!r} is code, which a TOML file may not run. "
                "Give it with --protocol or --set, or write the scenario in Python."
            )
    channels = keys.get("channels")
    for table in (keys.get("topology"), channels.get("data") if isinstance(channels, dict) else None):
        if isinstance(table, dict) and isinstance(table.get("file"), str):
            table["file"] = str(path.absolute().parent / os.path.expanduser(table["file"]))  # noqa: PTH111
    return keys


def _read_python(path: Path) -> dict[str, Any]:
    names = vars(load_file(path))
    found = [names["scenario"]] if "scenario" in names else list(names.values())
    scenarios = [value for value in found if isinstance(value, Scenario)]
    if len(scenarios) != 1:
        raise InputError(f"{path}: it does not say what to run. Add `scenario = netsim.Scenario(...)`.")
    return given_keys(scenarios[0])
