"""Takes a folder for a plan: locks it, and refuses it unless it is new or holds the same study."""

import contextlib
import os
import reprlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from netsim.errors import InputError
from netsim.results.batches import Failure, Outcome, attempt
from netsim.results.measure import RunResult
from netsim.studies import journal, manifest, parquet
from netsim.studies.files import writing
from netsim.studies.manifest import CaseEntry, Manifest, read_manifest, versions
from netsim.studies.plan import Plan
from netsim.studies.store import Store
from netsim.studies.values import point_label

_OWN_FILES = (parquet.FILE_NAME, journal.FILE_NAME, "report.html", "runs.csv")
_REMEDY = "Nothing was changed. Choose another folder, or delete this one to start again."


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder if need be. The system frees the lock when its holder dies, however it dies."""
    from filelock import FileLock, Timeout

    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the results.")
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{folder} is being written by another netsim. Wait for it to finish.") from None
    try:
        yield
    finally:
        lock.release()


def stored_manifest(folder: Path) -> Manifest | None:
    """The manifest of the study in a locked folder, if there is one. What a crash left half written is removed."""
    if (folder / manifest.FILE_NAME).exists():
        stored = read_manifest(folder)
        for name in (manifest.FILE_NAME, parquet.FILE_NAME):
            for partial in folder.glob(f".{name}.*.partial"):
                with writing(partial):
                    partial.unlink()
        return stored
    for name in _OWN_FILES:
        if os.path.lexists(folder / name):
            raise InputError(f"{folder} has a {name} but no {manifest.FILE_NAME}, so it is not a study's. {_REMEDY}")
    return None


def manifest_for(plan: Plan, stored: Manifest | None) -> Manifest:
    """The plan's cases together with those already stored, which are never dropped."""
    design, scenario = plan.design, plan.cases[0].scenario
    asked = {case.entry.id: case.entry for case in plan.cases}
    before = {entry.id: entry for entry in stored.cases} if stored else {}
    for entry in asked.values():
        entry.runs = max(plan.runs, before[entry.id].runs if entry.id in before else 0)
    history = stored.versions if stored else []
    return Manifest(
        name=design.name or scenario.name,
        description=design.description or scenario.description,
        axes=plan.axes,
        metrics=list(design.metrics),
        precision=str(design.precision) if design.precision else None,
        versions=history if versions() in history else [*history, versions()],
        cases=list((asked if before.keys() <= asked.keys() else before | asked).values()),
    )


def check_same_study(plan: Plan, stored: Manifest, store: Store, folder: Path) -> None:
    """The plan must share a case with the folder, and agree with it on every case that they share."""
    if reason := _disagreement(plan, stored) or _other_results(plan, stored, store):
        raise InputError(f"{folder} holds another study: {reason}. {_REMEDY}")


def _disagreement(plan: Plan, stored: Manifest) -> str | None:
    if set(stored.keys) != set(plan.design.vary):
        return f"it varies {', '.join(stored.keys) or 'nothing'}, not {', '.join(plan.design.vary) or 'nothing'}"
    before = {entry.id: entry for entry in stored.cases}
    shared = [(before[case.entry.id], case.entry) for case in plan.cases if case.entry.id in before]
    if not shared:
        first = stored.cases[0]
        example = f"{first.protocol} at {point_label(first.point)}" if first.point else first.protocol
        return f"it has none of these protocols at these points. To extend it, also name one that it has ({example})"
    return next(filter(None, (_difference(*pair) for pair in shared)), None)


def _difference(then: CaseEntry, now: CaseEntry) -> str | None:
    changed = {name for name, digest in now.digests.items() if then.digests.get(name) != digest}
    if "scenario" in changed:
        keys = (found for found in _differing(then.scenario, now.scenario) if found[0] not in ("name", "description"))
        key, old, new = next(keys, ("the scenario", "one", "another"))
        return f"it has {key} = {reprlib.repr(old)}, not {reprlib.repr(new)}"
    reasons = {
        "data": "the measured data or the topology has changed since it was run",
        "protocol": f"the code of protocol {now.protocol!r} has changed since it was run",
        "scripts": "the code of the scenario's scripts has changed since it was run",
    }
    return next((reason for name, reason in reasons.items() if name in changed), None)


def _differing(old: Any, new: Any, key: str = "") -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for inner in {**old, **new}:
            yield from _differing(old.get(inner), new.get(inner), f"{key}.{inner}".lstrip("."))
    elif old != new:
        yield key, old, new


def _other_results(plan: Plan, stored: Manifest, store: Store) -> str | None:
    """After an upgrade, one stored run of each protocol is done again, and must come out the same."""
    if versions() in stored.versions:
        return None
    checked = set()
    for case in plan.cases:
        entry = case.entry
        if entry.protocol in checked or not (then := next(store.runs_of(entry.id, plan.runs), None)):
            continue
        checked.add(entry.protocol)
        if not _alike(then, attempt(case.scenario, then.run)):
            was = ", ".join(f"{name} {old}" for name, old, _ in _differing(stored.versions[-1], versions()))
            return f"it was run with other versions ({was}), and run {then.run} of {entry.protocol} now differs"
    return None


def _alike(then: RunResult, now: Outcome) -> bool:
    if isinstance(now, Failure) or now.fingerprint != then.fingerprint:
        return False
    names = then.metrics.keys() & now.metrics.keys()
    return all(np.isclose(then.metrics[name], now.metrics[name], rtol=1e-9, equal_nan=True) for name in names)
