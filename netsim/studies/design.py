"""What a study asks for: the keys of a study file, and the caller's changes to them."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError, field_validator

from netsim.errors import InputError
from netsim.scenario.loading import Source, bundled_files, find_file, read_toml
from netsim.scenario.registry import names_a_file
from netsim.scenario.tables import Table
from netsim.studies.metrics import check_metrics
from netsim.studies.precision import Precision
from netsim.studies.values import values_of
from netsim.validation import Positive, Whole, explain, given_keys

_SHORTHANDS = ("runs", "seed", "slots")


class Design(Table):
    """The keys of a study file."""

    name: str = ""
    description: str = ""
    scenario: Any
    protocols: tuple[Any, ...] = ()
    runs: Positive | None = None
    seed: Whole | None = None
    slots: Positive | None = None
    set: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies it)
    vary: dict[str, Any] = {}  # noqa: RUF012
    lockstep: tuple[tuple[str, ...], ...] = ()
    metrics: tuple[str, ...] = ("regret",)
    precision: Precision | None = None
    max_runs: Positive | None = None

    @field_validator("protocols", "metrics", mode="before")
    @classmethod
    def _accept_one(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @field_validator("lockstep", mode="before")
    @classmethod
    def _accept_one_group(cls, given: Any) -> Any:
        return [given] if isinstance(given, list | tuple) and given and isinstance(given[0], str) else given

    @field_validator("metrics")
    @classmethod
    def _check_metrics(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        check_metrics(names)
        return tuple(dict.fromkeys(names)) or ("regret",)

    @field_validator("precision", mode="plain")
    @classmethod
    def _parse_precision(cls, given: Any) -> Precision:
        return given if isinstance(given, Precision) else Precision.parse(given)

    @property
    def settings(self) -> dict[str, Any]:
        """What is changed alike at every point."""
        return {**self.set, **{key: getattr(self, key) for key in _SHORTHANDS if getattr(self, key) is not None}}


def bundled_studies() -> dict[str, Path]:
    return bundled_files("netsim.studies")


def design_of(source: Source, changes: Mapping[str, Any]) -> Design:
    """The study in a file or bundled under this name, or else a study of this scenario, with `changes` made.

    Setting a key that the file varies fixes it, and varying a key that it sets frees it.
    """
    path = _study_file(source)
    asked = checked_design({"scenario": source, **changes})
    if path is None:
        return asked
    try:
        filed = checked_design({"name": path.stem, **_read(path, "scenario" in changes)})
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None
    fixed = asked.settings
    vary = {
        key: values for key, values in {**filed.vary, **asked.vary}.items() if key in asked.vary or key not in fixed
    }
    kept = {
        "lockstep": tuple(filter(None, (tuple(key for key in keys if key not in fixed) for keys in filed.lockstep))),
        **{key: value for key, value in given_keys(asked).items() if key in changes},
        "set": {**{key: value for key, value in filed.settings.items() if key not in asked.vary}, **fixed},
        "vary": vary,
        **dict.fromkeys(_SHORTHANDS),
    }
    return filed.model_copy(update=kept)


def checked_design(keys: Mapping[str, Any]) -> Design:
    try:
        return Design(**keys)
    except ValidationError as error:
        raise InputError(explain(error, Design)) from None


def _study_file(source: Source) -> Path | None:
    if not isinstance(source, str | os.PathLike):
        return None
    path = find_file(source, {**bundled_studies(), **bundled_files()}, "scenario or study")
    is_study = path.suffix.lower() != ".py" and not {"scenario", "vary"}.isdisjoint(read_toml(path))
    return path if is_study else None


def _read(path: Path, has_other_scenario: bool) -> dict[str, Any]:
    keys, folder = read_toml(path), path.absolute().parent
    if isinstance(keys.get("set"), dict):
        keys["set"] = {key: _rooted(key, value, folder) for key, value in _dotted(keys["set"])}
    if isinstance(keys.get("vary"), dict):
        keys["vary"] = {key: _rooted(key, values_of(key, given), folder) for key, given in _dotted(keys["vary"])}
    for key, text in _texts(keys):
        if "protocol" in key and names_a_file(text):
            raise InputError(f"protocol {text!r} is code, which a TOML file may not run. Give it with --protocol.")
    if has_other_scenario:
        return {**keys, "scenario": None}
    if "scenario" in keys:
        keys["scenario"] = _scenario_beside(keys["scenario"], folder)
    return keys


def _scenario_beside(name: Any, folder: Path) -> str | Path:
    if not isinstance(name, str):
        raise InputError(f'scenario = {name!r} is not text. Write scenario = "static", or a file\'s name.')
    beside = folder / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if name.lower() in bundled_files() and not beside.is_file():
        return name.lower()
    if beside.suffix.lower() == ".py":
        raise InputError(f"scenario {name!r} is code, which a TOML file may not run. Give it with --scenario.")
    return find_file(beside, bundled_files(), "scenario")


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads `users.count = 4` as nested tables, and `"users.count" = 4` as one key. Both mean the same."""
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _rooted(key: str, value: Any, folder: Path) -> Any:
    """The value with the names of data and topology files taken as relative to the study file."""
    if isinstance(value, list):
        return [_rooted(key, member, folder) for member in value]
    if isinstance(value, dict):
        return {inner: _rooted(f"{key}.{inner}", held, folder) for inner, held in value.items()}
    if key in ("channels.data.file", "topology.file") and isinstance(value, str):
        return str(folder / os.path.expanduser(value))  # noqa: PTH111
    return value


def _texts(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, list):
        for member in value:
            yield from _texts(member, key)
    elif isinstance(value, dict):
        for inner, held in value.items():
            yield from _texts(held, f"{key}.{inner}")
