"""`sweep`: runs whatever a study's folder still lacks."""

import logging
import os
from array import array
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from netsim.errors import SimulationError
from netsim.results.batches import Failure
from netsim.results.pools import connected
from netsim.results.running import Progress, listed
from netsim.results.statistics import Metric
from netsim.results.summary import Result, Results
from netsim.results.tally import Tally
from netsim.results.workers import Job, check_workers, measure_all
from netsim.scenario.loading import Source
from netsim.studies.design import checked_design, design_of
from netsim.studies.folder import check_same_study, locked, manifest_for, stored_manifest
from netsim.studies.manifest import FailureEntry, Manifest, write_manifest
from netsim.studies.plan import Plan, PlannedCase
from netsim.studies.replay_files import save_for_replay
from netsim.studies.store import Store
from netsim.studies.study import Study, folder_path

_FAILURES_KEPT = 100
_FAILURES_SHOWN = 5


class RunsFailed(SimulationError):
    """Some runs raised. The others are finished and stored, and `study` has them."""

    study: Study


def sweep(
    source: Source,
    vary: Mapping[str, Any] | None = None,
    protocols: object | Sequence[object] = (),
    *,
    out: str | os.PathLike[str],
    lockstep: Sequence[str] | Sequence[Sequence[str]] | None = None,
    runs: int | None = None,
    seed: int | None = None,
    slots: int | None = None,
    settings: Mapping[str, Any] | None = None,
    metrics: str | Sequence[str] | None = None,
    precision: float | str | None = None,
    max_runs: int | None = None,
    scenario: Source | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Study:
    """Run each protocol at each combination of the values in `vary`, on the same random worlds, and store it in `out`.

    `source` is a scenario, or a study file or bundled study, whose keys the other arguments change; `scenario`
    replaces such a study's own. Keys in `lockstep` move together. With `precision` (20, or "5%"), runs are added at
    each point until the 95% interval of the first of `metrics` is that narrow on either side, or up to `max_runs`.
    Runs that `out` already holds are not done again. The rest is as for `netsim.run`.

    Raises InputError before the first run if any point is wrong or `out` holds another study, and RunsFailed after
    the last if any run raised.
    """
    changes = {
        "scenario": scenario,
        "vary": vary or None,
        "protocols": listed(protocols) or None,
        "lockstep": lockstep or None,
        "runs": runs,
        "seed": seed,
        "slots": slots,
        "set": settings or None,
        "metrics": metrics or None,
        "precision": precision,
        "max_runs": max_runs,
    }
    design = design_of(source, {key: value for key, value in changes.items() if value is not None})
    return carry_out(Plan(design), out, workers, scheduler, progress)


def run_into(
    out: Path,
    scenario: Source,
    protocols: Sequence[object],
    settings: Mapping[str, Any],
    workers: int | None,
    scheduler: Any,
    progress: Progress | None,
) -> Results:
    """What `netsim.run` gives, by way of a study that varies nothing."""
    plan = Plan(checked_design({"scenario": scenario, "protocols": protocols, "set": settings}))
    study = carry_out(plan, out, workers, scheduler, progress)
    pairs = zip(plan.cases, study, strict=True)
    return Results([Result(planned.scenario, case._stored_runs()) for planned, case in pairs])


def carry_out(
    plan: Plan, out: str | os.PathLike[str], workers: int | None, scheduler: Any, progress: Progress | None
) -> Study:
    """The study that the plan asks for, without whatever else the folder holds."""
    check_workers(workers)
    folder = folder_path(out)
    with connected(scheduler) as client, locked(folder):
        stored = stored_manifest(folder)
        with closing(Store(folder)) as store:
            if stored:
                check_same_study(plan, stored, store, folder)
            manifest = manifest_for(plan, stored)
            write_manifest(manifest, folder)  # from here on, the folder is known to be a study's
            for case in plan.cases:
                if case.entry.replay is None:
                    case.entry.replay_file = save_for_replay(case.scenario, case.entry.id, folder, plan.design.scenario)
            sitting = _Sitting(plan, manifest, store, folder, progress)
            sitting.finish(workers, client)
            store.consolidate(manifest)
            study = Study(folder, manifest, store, sitting.wanted)
    for wide in study.imprecise:
        logging.getLogger("netsim").warning(
            "%s: after %d runs the interval is still wider than ± %s.", wide.label, len(wide.runs), manifest.precision
        )
    if sitting.failed:
        raise _failed(study, sitting.failed)
    return study


class _Sitting:
    """Runs what is missing, in rounds if a precision is asked for.

    Each round depends only on the runs before it, so a resumed study stops where an unbroken one does.
    """

    def __init__(self, plan: Plan, manifest: Manifest, store: Store, folder: Path, progress: Progress | None) -> None:
        self._plan = plan
        self._manifest = manifest
        self._store = store
        self._folder = folder
        self._progress = progress
        self._spoilt: set[str] = set()
        self.wanted = {case.entry.id: plan.runs for case in plan.cases}
        self.failed = 0

    def finish(self, workers: int | None, client: Any) -> None:
        points = self._plan.points
        while points:
            write_manifest(self._manifest, self._folder)
            self._run([case for cases in points for case in cases], workers, client)
            points = [cases for cases in points if self._ask_for_more(cases)]
        if self.failed:
            write_manifest(self._manifest, self._folder)

    def _run(self, cases: list[PlannedCase], workers: int | None, client: Any) -> None:
        # A protocol that lacks the varied parameter has the same runs at several points. They are done once.
        alike: defaultdict[tuple[str, ...], list[PlannedCase]] = defaultdict(list)
        for case in cases:
            alike[tuple(case.entry.digests.values())].append(case)
        twins = [[case.entry.id for case in group] for group in alike.values()]
        jobs = [Job(group[0].scenario, self._missing(ids)) for group, ids in zip(alike.values(), twins, strict=True)]
        total = sum(self.wanted.values())
        finished = total - sum(len(self._missing([case.entry.id])) for case in cases)
        with closing(measure_all(jobs, workers, client)) as outcomes:
            for place, outcome in outcomes:
                for twin in twins[place]:
                    if self._lacks(twin, outcome.run):
                        if isinstance(outcome, Failure):
                            self._note_failure(twin, outcome)
                        else:
                            self._store.add(twin, outcome)
                        finished += 1
                if self._progress:
                    self._progress(finished, total)

    def _lacks(self, case: str, run: int) -> bool:
        return run < self.wanted[case] and not self._store.has(case, run)

    def _missing(self, cases: list[str]) -> Sequence[int]:
        runs = range(max(self.wanted[case] for case in cases))
        missing = array("q", (run for run in runs if any(self._lacks(case, run) for case in cases)))
        return memoryview(missing)  # slices of it are not copies

    def _note_failure(self, case: str, failure: Failure) -> None:
        self.failed += 1
        self._spoilt.add(case)
        if len(self._manifest.failures) < _FAILURES_KEPT:
            error = failure.error
            message, details = (
                (error.message, error.details) if isinstance(error, SimulationError) else (str(error), "")
            )
            self._manifest.failures.append(FailureEntry(case=case, run=failure.run, message=message, details=details))

    def _ask_for_more(self, cases: list[PlannedCase]) -> bool:
        """All protocols at a point get the same runs, so that they stay paired."""
        design, entries = self._plan.design, [case.entry for case in cases]
        runs = self.wanted[entries[0].id]
        if not design.precision or any(entry.id in self._spoilt for entry in entries):
            return False
        tallies = (Tally(self._store.runs_of(entry.id, runs)) for entry in entries)
        metrics = [Metric(tally.metrics()[design.metrics[0]]) for tally in tallies]
        more = min(design.precision.runs_for(metrics, runs), self._plan.max_runs)
        for entry in entries:
            self.wanted[entry.id], entry.runs = more, max(more, entry.runs)
        return more > runs


def _failed(study: Study, count: int) -> RunsFailed:
    shown = study.failures[:_FAILURES_SHOWN]
    lines = [f"{failure.label}: {failure.message}\n  Replay it with: {failure.replay}" for failure in shown]
    if count > len(shown):
        lines.append(f"... and {count - len(shown):,} more.")
    heading = f"{count:,} of {study.runs_asked:,} runs failed. The others are stored in {study.folder}."
    error = RunsFailed("\n".join((heading, *lines)), shown[0].details)
    error.study = study
    return error
