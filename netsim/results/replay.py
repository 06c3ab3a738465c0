"""The `netsim debug` command that replays a run."""

import json
import os
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from netsim.scenario.model import Scenario
from netsim.scenario.registry import parse_value
from netsim.validation import as_list


def written(value: Any) -> str:
    """A value as it is typed after `--set KEY=`."""
    return value if isinstance(value, str) and value and parse_value(value) == value else _as_toml(value)


def _as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ((key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _as_toml(key), value[key]) for key in value)
        return f"{{{', '.join(f'{key} = {_as_toml(held)}' for key, held in pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False, default=repr)


def own_settings(variant: Scenario, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings, less those that are parameters of other protocols in the same comparison."""
    known = {"name", *type(variant.protocol).model_fields}
    return {
        key: value
        for key, value in settings.items()
        if not key.startswith("protocol.") or re.split(r"[.\[]", key)[1] in known
    }


def debug_arguments(source: object, protocol: object | None, settings: Mapping[str, Any]) -> list[str] | None:
    """What makes `netsim debug` load the same scenario, or None if some of it exists only in Python."""
    changes = {key: as_list(value) for key, value in settings.items() if key != "runs"}
    if not isinstance(source, str | os.PathLike) or not isinstance(protocol, str | None):
        return None
    if any(parse_value(written(value)) != value for value in changes.values()):
        return None
    arguments = [os.fspath(source), *(("--protocol", protocol) if protocol else ())]
    for key, value in changes.items():
        text = written(value)
        arguments += (f"--{key}", text) if key in ("seed", "slots") else ("--set", f"{key}={text}")
    return arguments


def debug_command(arguments: Sequence[str], run: int) -> str:
    return f"netsim debug {shlex.join(arguments)} --run {run}"
