"""From a design to its cases: a checked scenario for each point and protocol, before anything runs."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from netsim.errors import InputError, suggest
from netsim.radio.protocol import Protocol
from netsim.results.replay import debug_arguments, own_settings
from netsim.results.summary import Setup
from netsim.scenario import limits
from netsim.scenario.loading import bundled_files, load_scenario, load_variants
from netsim.scenario.model import Scenario
from netsim.scenario.saving import needs_python, scenario_keys
from netsim.studies.code_digest import code_digest, short_hash
from netsim.studies.design import Design
from netsim.studies.manifest import CaseEntry
from netsim.studies.precision import FEWEST_RUNS, USUAL_MAX_RUNS
from netsim.studies.values import (
    PROTOCOL_KEYS,
    Point,
    axes_of,
    canonical,
    point_count,
    point_label,
    points_of,
    values_of,
)

_DECIDE_NO_RUN = ("name", "description", "runs")


@dataclass(frozen=True)
class PlannedCase:
    scenario: Scenario
    entry: CaseEntry


class Plan:
    """Raises InputError unless every point is sound. `points` holds each point's cases, one for each protocol."""

    def __init__(self, design: Design) -> None:
        self.design = design
        values = {key: values_of(key, given) for key, given in design.vary.items()}
        self.axes = axes_of(values, design.lockstep)
        _check_keys(design)
        count = point_count(values, self.axes) * max(1, len(design.protocols))
        _check_size(count, 1)
        self._digests: dict[tuple[int, ...], str] = {}
        self.points: list[list[PlannedCase]] = []
        for point in points_of(values, self.axes):
            self.points.append(self._cases_at(point))
            _check_size(count, self.points[-1][0].scenario.runs)
        self.cases = [case for cases in self.points for case in cases]
        self.runs = self.max_runs = self.cases[0].scenario.runs
        """How many runs each case starts with, and how many it may come to."""
        if design.precision:
            self.max_runs = design.max_runs or max(self.runs, min(USUAL_MAX_RUNS, limits.LIMITS["runs"] // count))
            _check_size(count, self.max_runs)
            self.runs = min(max(self.runs, FEWEST_RUNS), self.max_runs)

    def _cases_at(self, point: Point) -> list[PlannedCase]:
        design, settings = self.design, {**self.design.settings, **point}
        try:
            variants = load_variants(design.scenario, design.protocols, settings)
        except InputError as error:
            raise InputError(f"at {point_label(point)}: {error}" if point else str(error)) from None
        label, times = Counter(variant.protocol._label for variant in variants).most_common(1)[0]
        if times > 1:
            raise InputError(f"protocol {label!r} is given twice. Remove one, or give it other parameters.")
        return [
            PlannedCase(variant, self._entry(variant, point, self._replay(variant, spec, settings)))
            for variant, spec in zip(variants, design.protocols or [None], strict=True)
        ]

    def _entry(self, scenario: Scenario, point: Point, replay: list[str] | None) -> CaseEntry:
        setup = Setup.of(scenario)
        protocols = [scenario.protocol, *(group.protocol for group in scenario.groups if group.protocol)]
        resolved = {key: value for key, value in _plain_keys(scenario, defaults=True).items() if key != "runs"}
        return CaseEntry(
            id=short_hash(canonical([point, setup.protocol])),
            point=point,
            protocol=setup.protocol,
            parameters=setup.parameters,
            told=setup.told,
            scenario=resolved,
            digests={
                "scenario": _scenario_digest(scenario),
                "data": code_digest(scenario.replay and scenario.replay.digest, repr(scenario.layout)),
                "protocol": self._code_digest(*(part for protocol in protocols for part in _code_of(protocol))),
                "scripts": self._code_digest(*scenario.scripts, *_unprintable(scenario.parameters.values())),
            },
            replay=replay,
        )

    def _code_digest(self, *code: object) -> str:
        key = tuple(map(id, code))  # the plan's scenarios keep these alive
        if key not in self._digests:
            self._digests[key] = code_digest(*code)
        return self._digests[key]

    def _replay(self, scenario: Scenario, spec: object, settings: dict[str, Any]) -> list[str] | None:
        """Arguments that need nothing but netsim, if there are such. Files may be edited, or not be at hand."""
        source = self.design.scenario
        if not isinstance(source, str) or source.lower() not in bundled_files() or os.path.isfile(source):  # noqa: PTH113
            return None
        if needs_python(scenario.model_copy(update={"scripts": ()})) or scenario.replay or _topology_file(scenario):
            return None
        return debug_arguments(source, spec, {**own_settings(scenario, settings), "seed": scenario.seed})


def _topology_file(scenario: Scenario) -> bool:
    return bool(scenario.topology and scenario.topology.file)


def _code_of(protocol: Protocol) -> list[object]:
    return [type(protocol), *_unprintable(value for _, value in protocol)]


def _unprintable(values: Iterable[object]) -> list[object]:
    """Functions and arrays, whose printed form does not say all that they hold."""
    return [value for value in values if callable(value) or hasattr(value, "shape")]


def _check_size(cases: int, runs: int) -> None:
    try:
        limits.check("runs", cases * runs)
    except InputError as error:
        raise InputError(f"{cases:,} points and protocols with {runs:,} runs each: {error}") from None


def _check_keys(design: Design) -> None:
    if design.max_runs and not design.precision:
        raise InputError(f"max_runs = {design.max_runs} only limits a precision. Give one, or set runs instead.")
    for key in design.vary:
        if key == "runs":
            raise InputError("runs cannot be varied, since all points share their runs. Set it, or give a precision.")
        if key in design.settings:
            raise InputError(f"{key} is both varied and set to {design.settings[key]!r}. Remove one.")
        if key in PROTOCOL_KEYS and design.protocols:
            raise InputError(f"{key} is varied, which would replace the protocols given. Remove one of the two.")
    # The table is free, so nothing else would notice a misspelt name, and the sweep would vary nothing.
    if named := [key.split(".")[1] for key in design.vary if key.startswith("parameters.")]:
        others = {key: value for key, value in design.settings.items() if not key.startswith("protocol.")}
        known = load_scenario(design.scenario, others).parameters
        for name in named:
            if name not in known:
                raise InputError(f"cannot vary parameters.{name}: the scenario has none such. {suggest(name, known)}")


def _plain_keys(scenario: Scenario, defaults: bool) -> dict[str, Any]:
    text = json.dumps(scenario_keys(scenario, defaults=defaults), default=_printed)
    keys: dict[str, Any] = json.loads(re.sub(r" at 0x[0-9a-fA-F]+>", ">", text))
    return keys


def _printed(value: Any) -> Any:
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def _scenario_digest(scenario: Scenario) -> str:
    """Defaults are left out so that later versions may add keys, and paths so that files may move."""
    keys = {key: value for key, value in _plain_keys(scenario, defaults=False).items() if key not in _DECIDE_NO_RUN}
    for table in (keys.get("topology", {}), keys["channels"].get("data", {})):
        table.pop("file", None)
    for owner in (keys, *keys.get("groups", ())):
        if "protocol" in owner:
            owner["protocol"]["name"] = owner["protocol"]["name"].rpartition(":")[2]
    return short_hash(canonical(keys))
