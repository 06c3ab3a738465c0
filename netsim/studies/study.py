"""A study's results, read from its folder."""

import os
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netsim.compiled.state import FloatGrid
from netsim.errors import InputError
from netsim.results.measure import RunResult
from netsim.results.replay import debug_command
from netsim.results.statistics import Metric
from netsim.results.summary import FORMAT_VERSION, Setup, Summary
from netsim.studies.files import replacing
from netsim.studies.manifest import CaseEntry, Manifest, read_manifest
from netsim.studies.metrics import HIGHER_IS_BETTER, check_metrics
from netsim.studies.parquet import case_columns
from netsim.studies.precision import Precision
from netsim.studies.ranking import Standing, rank
from netsim.studies.store import Store
from netsim.studies.values import PROTOCOL_KEYS, Point, canonical, point_label
from netsim.validation import as_list

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet would take a cell that starts with one of these for a formula.
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")


class FailedRun(NamedTuple):
    label: str
    run: int
    message: str
    details: str
    replay: str


class Case(Summary):
    """One protocol's runs at one `point`. Each metric has `values`, `mean` and `ci95`."""

    def __init__(self, entry: CaseEntry, folder: Path, runs: Iterator[RunResult]) -> None:
        super().__init__(Setup(entry.protocol, entry.parameters, entry.told, entry.scenario["slots"]), runs)
        self._entry = entry
        self._folder = folder
        self.point = entry.point
        """The value of each varied key."""
        self.scenario_keys = entry.scenario
        """The whole scenario as it was run, defaults included."""
        self.label = _label(entry)

    @property
    def curves(self) -> FloatGrid:
        """Regret over time, with a row for each run. It is read from the folder."""
        return np.array([run.curve for run in self._stored_runs()])

    def _stored_runs(self) -> Iterator[RunResult]:
        with closing(Store(self._folder)) as store:
            mine = set(self.runs.tolist())
            yield from (run for run in store.runs_of(self._entry.id, max(mine) + 1) if run.run in mine)

    def replay_command(self, run: int) -> str:
        """The shell command that opens this very run in the debugger."""
        return _replay_command(self._entry, self._folder, run)

    def worst_run(self, metric: str = "regret") -> int:
        values = self.metrics[metric].values
        return int(self.runs[np.nanargmin(values) if metric in HIGHER_IS_BETTER else np.nanargmax(values)])

    def __repr__(self) -> str:
        return f"Case({self.label!r}, regret={self.regret!r})"


class Study:
    """The cases that have finished runs, by point and then by protocol. Loop over it, or pick one with `case`."""

    def __init__(self, folder: Path, manifest: Manifest, store: Store, wanted: Mapping[str, int]) -> None:
        self.folder = folder
        self.name = manifest.name
        self.description = manifest.description
        self.axes = manifest.axes
        """The varied keys, with those that move in lockstep in one list."""
        self.metrics = manifest.metrics
        """Those that the study is about. The first ranks the protocols."""
        self.versions = manifest.versions
        self.precision = manifest.precision
        self.runs_asked = sum(wanted.values())
        by_id = {entry.id: entry for entry in manifest.cases}
        entries = [by_id[case] for case in wanted]
        self._manifest = manifest.model_copy(update={"cases": entries})
        self._most_runs = max(wanted.values())
        self._cases = [
            Case(entry, folder.absolute(), store.runs_of(entry.id, wanted[entry.id]))
            for entry in entries
            if any(store.has(entry.id, run) for run in range(wanted[entry.id]))
        ]
        self._by_point: dict[str, list[Case]] = {}
        for case in self._cases:
            self._by_point.setdefault(canonical(case.point), []).append(case)
        places = {case: place for place, case in enumerate(wanted)}
        failures = (failure for failure in manifest.failures if failure.case in places)
        self.failures = [
            FailedRun(_label(entry), one.run, one.message, one.details, _replay_command(entry, folder, one.run))
            for one in sorted(failures, key=lambda failure: (places[failure.case], failure.run))
            for entry in [by_id[one.case]]
        ]
        """The runs that raised when the study last ran, up to a hundred."""

    def __len__(self) -> int:
        return len(self._cases)

    def __iter__(self) -> Iterator[Case]:
        return iter(self._cases)

    @property
    def points(self) -> list[Point]:
        return [cases[0].point for cases in self._by_point.values()]

    @property
    def protocols(self) -> list[str]:
        return list(dict.fromkeys(case.protocol for case in self))

    @property
    def imprecise(self) -> list[Case]:
        """The cases whose interval is wider than the precision that was asked for."""
        precision = Precision.parse(self.precision) if self.precision else None
        metric = self._manifest.metrics[0]
        return [case for case in self if precision and precision.excess(case.metrics[metric]) > 1]

    def cases(self, point: Mapping[str, Any] | None = None, protocol: str | None = None) -> list[Case]:
        """Those of this protocol, at the points that have these values. Either may be left out."""
        point = point or {}
        if point.keys() == set(self._manifest.keys):
            there = self._by_point.get(canonical({key: as_list(value) for key, value in point.items()}), [])
        else:
            there = [case for case in self if all(case.point.get(key, ...) == point[key] for key in point)]
        return [case for case in there if protocol in (None, case.protocol)]

    def case(self, point: Mapping[str, Any] | None = None, protocol: str | None = None) -> Case:
        """The one case that `cases` finds. Raises KeyError if it finds none or several."""
        found = self.cases(point, protocol)
        if len(found) != 1:
            examples = "; ".join(case.label for case in (found or self._cases)[:3])
            raise KeyError(f"{len(found)} cases match, not one. Name a point and protocol, such as: {examples}")
        return found[0]

    def ranking(self, point: Mapping[str, Any] | None = None, metric: str | None = None) -> list[Standing[Case]]:
        """The protocols at a point, best first, or all the cases that `cases` finds for part of one."""
        return rank(self.cases(point), self._metric(metric))

    def baselines(self, case: Case) -> dict[str, Case]:
        """What a case is compared with: those that differ from it in one thing only, and have the first of that.

        They are under "protocol" for the study's first protocol, and under an axis's first key for its first value.
        """
        first = self._manifest.cases[0]
        found = {"protocol": self.cases(case.point, first.protocol)}
        for axis in self.axes:
            # Where the protocol is itself a varied key, the point says which it is.
            protocol = None if set(PROTOCOL_KEYS) & case.point.keys() else case.protocol
            found[axis[0]] = self.cases({**case.point, **{key: first.point[key] for key in axis}}, protocol)
        return {name: others[0] for name, others in found.items() if others and others[0] is not case}

    def _metric(self, name: str | None) -> str:
        if name and self._cases:
            check_metrics([name], self._cases[0].metrics)
        return name or self.metrics[0]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each run, with a column for each varied key and metric, and the command that replays it."""
        import pandas as pd

        frames = list(self._frames())
        return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()

    def _frames(self) -> Iterator["pd.DataFrame"]:
        import pandas as pd

        labels = case_columns(self._manifest)
        places = {entry.id: place for place, entry in enumerate(self._manifest.cases)}
        # Runs from before an upgrade may lack a metric.
        unmeasured = dict.fromkeys((name for case in self for name in case.metrics), np.nan)
        for case in self:
            own = {name: column[places[case._entry.id]] for name, column in labels.items()}
            replay = [case.replay_command(run) for run in case.runs.tolist()]
            columns = {**own, "run": case.runs, **unmeasured, **case._columns()}
            yield pd.DataFrame({**columns, "regret_is_bound": case.regret_is_bound, "replay": replay})

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write `to_frame()`. Text that a spreadsheet would take for a formula gets an apostrophe in front."""
        with (
            replacing(Path(path)) as partial,
            partial.open("w", encoding="utf-8", errors="replace", newline="") as file,
        ):
            for place, frame in enumerate(self._frames()):
                texts = frame.select_dtypes(exclude=["number", "bool"]).columns.drop("fingerprint")
                frame[texts] = frame[texts].map(lambda text: f"'{text}" if text.startswith(_FORMULA_SIGNS) else text)
                frame.to_csv(file, header=place == 0, index=False, lineterminator="\r\n")

    def to_dict(self) -> dict[str, Any]:
        """What `netsim sweep --json` prints."""
        scenario = self._manifest.cases[0].scenario
        return {
            "format_version": FORMAT_VERSION,
            "study": self.name,
            "scenario": scenario["name"],
            "slots": scenario["slots"],
            "runs": self._most_runs,
            "seed": scenario["seed"],
            "axes": self.axes,
            "results": [self._result(case) for case in self],
            "failures": [failure._asdict() for failure in self.failures],
        }

    def _result(self, case: Case) -> dict[str, Any]:
        differences = {
            name: {
                "protocol": baseline.protocol,
                "point": baseline.point,
                **{metric: _brief(case.difference(baseline, metric)) for metric in self.metrics},
            }
            for name, baseline in self.baselines(case).items()
        }
        return {"point": case.point, **case.to_dict(), "run_numbers": case.runs.tolist(), "differences": differences}

    def __repr__(self) -> str:
        return f"Study({self.name!r}, {len(self.points)} points, protocols={self.protocols})"


def open_study(folder: str | os.PathLike[str]) -> Study:
    """Everything in a study folder, finished or not. This runs no code, and needs none of the study's own files."""
    path = folder_path(folder)
    manifest = read_manifest(path)
    with closing(Store(path)) as store:
        return Study(path, manifest, store, {entry.id: entry.runs for entry in manifest.cases})


def folder_path(folder: str | os.PathLike[str]) -> Path:
    if not os.fspath(folder):
        raise InputError("the study folder has no name. Give one.")
    return Path(os.path.expanduser(folder))  # noqa: PTH111 (Path.expanduser raises for an unknown user)


def _label(entry: CaseEntry) -> str:
    return f"{entry.protocol} at {point_label(entry.point)}" if entry.point else entry.protocol


def _replay_command(entry: CaseEntry, folder: Path, run: int) -> str:
    arguments = [str(folder.absolute() / entry.replay_file)] if entry.replay_file else entry.replay
    return debug_command(arguments, run) if arguments else "(none: this run's code could not be saved)"


def _brief(difference: Metric) -> dict[str, Any]:
    summary = difference.to_dict()
    return {"mean": summary["mean"], "ci95": summary["ci95"], "significant": difference.differs_from_zero}
