"""`study.json`: what a folder's runs are runs of. Reading it runs no code, and needs none of the study's files."""

import json
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from netsim.errors import InputError
from netsim.results.batches import netsim_version
from netsim.scenario.text import marked_encoding
from netsim.studies.code_digest import short_hash
from netsim.studies.files import replacing
from netsim.validation import explain

FILE_NAME = "study.json"
FORMAT = "netsim-study"
FORMAT_VERSION = 1


class CaseEntry(BaseModel):
    """One protocol at one point."""

    id: str = Field(pattern=r"^[0-9a-f]+$")
    point: dict[str, Any]
    protocol: str
    parameters: dict[str, Any]
    told: list[str]
    runs: int = 0
    """How many have been asked for."""
    scenario: dict[str, Any]
    digests: dict[str, str]
    replay: list[str] | None = None
    """The arguments of `netsim debug`, unless it takes `replay_file` in the folder."""
    replay_file: str | None = None


class FailureEntry(BaseModel):
    case: str
    run: int
    message: str
    details: str


class Manifest(BaseModel):
    name: str
    description: str
    axes: list[list[str]]
    metrics: list[str] = Field(min_length=1)
    precision: str | None = None
    versions: list[dict[str, str]] = Field(min_length=1)
    """Of each installation that has added runs, oldest first."""
    cases: list[CaseEntry] = Field(min_length=1)
    failures: list[FailureEntry] = []
    """The first few of the latest sitting."""

    @property
    def keys(self) -> list[str]:
        return [key for axis in self.axes for key in axis]


@cache
def versions() -> dict[str, str]:
    """What, besides a study's own code, could change its results. `engine` tells edited copies of netsim apart."""
    root = Path(__file__).parents[1]
    parts = ("compiled", "radio", "scenario", "engine", "results")
    sources = (file.read_text(encoding="utf-8") for part in parts for file in sorted((root / part).rglob("*.py")))
    libraries = {name: version(name) for name in ("numpy", "numba", "scipy", "simpy")}
    engine = short_hash("".join(sources))
    return {"netsim": netsim_version(), "engine": engine, "python": platform.python_version(), **libraries}


def write_manifest(manifest: Manifest, folder: Path) -> None:
    """Each case's scenario is written as the keys in which it differs from the first, with null for one it lacks."""
    content = manifest.model_dump()
    shared = content["cases"][0]["scenario"]
    for case in content["cases"]:
        own = case["scenario"]
        case["scenario"] = {key: own.get(key) for key in {**shared, **own} if own.get(key) != shared.get(key)}
    whole = {"format": FORMAT, "format_version": FORMAT_VERSION, **content, "scenario": shared}
    with replacing(folder / FILE_NAME) as partial:
        partial.write_text(json.dumps(whole, indent=1) + "\n", encoding="utf-8")


def read_manifest(folder: Path) -> Manifest:
    path = folder / FILE_NAME
    try:
        raw = path.read_bytes()
        content = json.loads(raw.decode(marked_encoding(raw[:4]) or "utf-8"))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder} is not a study folder: it has no {FILE_NAME}. Give what --out was given.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}). Restore it, or use another folder.") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path} was not written by netsim. Use another folder.")
    if content.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {content.get('format_version')!r}, and this netsim reads up to "
            f"{FORMAT_VERSION}. Upgrade netsim."
        )
    try:
        manifest = Manifest.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{path} is damaged: {explain(error, Manifest)}") from None
    shared = content["scenario"] if isinstance(content.get("scenario"), dict) else {}
    for case in manifest.cases:
        case.scenario = {key: value for key, value in {**shared, **case.scenario}.items() if value is not None}
        if case.point.keys() != set(manifest.keys) or not {"name", "slots", "seed"} <= case.scenario.keys():
            raise InputError(f"{path} is damaged: case {case.id} lacks a key. Restore it, or use another folder.")
    return manifest
