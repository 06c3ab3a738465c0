"""The results of many runs: one `Result` for each protocol, and `Results` for a comparison."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim.compiled.state import FloatGrid, Floats, Ints
from netsim.engine.ledger import CAUSES, curve_slots
from netsim.errors import suggest
from netsim.radio.protocol import Protocol
from netsim.radio.told import FACT_WORDS
from netsim.results.measure import RunResult
from netsim.results.statistics import Metric, interval
from netsim.scenario.model import Scenario

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1


def told_words(*protocols: Protocol) -> list[str]:
    """What these protocols are told, in the words with which output labels it."""
    return [words for fact, words in FACT_WORDS.items() if any(fact in one.asks_for() for one in protocols)]


class Result:
    """One protocol's runs of one scenario. Each metric has `values`, `mean` and `ci95`."""

    def __init__(self, scenario: Scenario, runs: Sequence[RunResult]) -> None:
        self.scenario = scenario
        self._runs = runs
        self.protocol = scenario.protocol._label
        """The protocol as it was asked for."""
        self.told = told_words(scenario.protocol, *(group.protocol for group in scenario.groups if group.protocol))
        """What it was told that a radio could not observe."""
        self.metrics = {name: Metric(np.array([run.metrics[name] for run in runs])) for name in runs[0].metrics}
        self.regret = self.metrics["regret"]
        self.throughput = self.metrics["throughput"]
        self.collisions = self.metrics["collisions"]
        self.switches = self.metrics["switches"]
        self.fairness = self.metrics["fairness"]
        self.fingerprints = [run.fingerprint for run in runs]
        self.regret_is_bound = not all(run.optimum_is_exact for run in runs)
        """True if regret was measured against an upper bound on the optimum, and so may be overstated."""

    @property
    def curve_slots(self) -> Ints:
        """After how many slots each column of `curves` was taken."""
        return curve_slots(self.scenario.slots)

    @property
    def curves(self) -> FloatGrid:
        """Regret over time, with a row for each run."""
        return np.array([run.curve for run in self._runs])

    @property
    def curve_ci95(self) -> tuple[Floats, Floats]:
        """The lower and upper edge of the 95% band round the mean of `curves`."""
        return interval(self.curves)

    @property
    def regret_parts(self) -> dict[tuple[str, str], float]:
        """The mean regret by phase and cause. The parts add up to `regret.mean`."""
        return self._averaged(lambda run: run.regret_parts)

    @property
    def regret_by_phase(self) -> dict[str, float]:
        parts = self.regret_parts
        return {phase: sum(parts[phase, cause] for cause in CAUSES) for phase, _ in parts}

    @property
    def regret_by_cause(self) -> dict[str, float]:
        parts = self.regret_parts
        return {cause: sum((part for key, part in parts.items() if key[1] == cause), 0.0) for cause in CAUSES}

    @property
    def throughput_by_group(self) -> dict[str, float]:
        """The mean throughput of each group, with users of no group under "". Empty if there are no groups."""
        return self._averaged(lambda run: run.throughput_by_group)

    @property
    def markers(self) -> list[tuple[int, str]]:
        """The arrivals, departures and changes of the means that fell in the same slot in every run."""
        return sorted(set(self._runs[0].markers).intersection(*(run.markers for run in self._runs)))

    def _averaged(self, parts_of: Callable[[RunResult], Mapping[Any, float]]) -> dict[Any, float]:
        totals: dict[Any, float] = {}
        for run in self._runs:
            for key, part in parts_of(run).items():
                totals[key] = totals.get(key, 0.0) + part
        return {key: total / len(self._runs) for key, total in totals.items()}

    def to_dict(self) -> dict[str, Any]:
        """One entry of `results` in the JSON output."""
        groups = {"throughput_by_group": self.throughput_by_group} if self.scenario.groups else {}
        return {
            "protocol": self.protocol,
            "parameters": self.scenario.protocol.model_dump(mode="json", fallback=repr),
            "told": self.told,
            **{name: metric.to_dict() for name, metric in self.metrics.items()},
            "regret_is_bound": self.regret_is_bound,
            "regret_by_phase": self.regret_by_phase,
            "regret_by_cause": self.regret_by_cause,
            **groups,
            "fingerprints": self.fingerprints,
        }

    def __repr__(self) -> str:
        return f"Result({self.protocol!r}, regret={self.regret!r})"


class Results:
    """Several protocols on the same random worlds. Index it by position or by protocol, or loop over it."""

    def __init__(self, results: Sequence[Result]) -> None:
        self._results = tuple(results)
        self.scenario = results[0].scenario

    def __len__(self) -> int:
        return len(self._results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self._results)

    def __getitem__(self, key: int | str) -> Result:
        if not isinstance(key, str):
            return self._results[key]
        for result in self._results:
            if result.protocol == key:
                return result
        raise KeyError(f"no result for {key!r}. {suggest(key, (result.protocol for result in self))}")

    def to_frame(self) -> "pd.DataFrame":
        """A row for each protocol and run, with a column for each metric."""
        import pandas as pd

        rows = (
            {"protocol": result.protocol, "run": run.run, **run.metrics, "fingerprint": run.fingerprint}
            for result in self
            for run in result._runs
        )
        return pd.DataFrame(rows)

    def to_dict(self) -> dict[str, Any]:
        """What `netsim run --json` prints."""
        scenario = self.scenario
        return {
            "format_version": FORMAT_VERSION,
            "scenario": scenario.name,
            "slots": scenario.slots,
            "runs": scenario.runs,
            "seed": scenario.seed,
            "results": [result.to_dict() for result in self],
        }

    def __repr__(self) -> str:
        return f"Results({self.scenario.name!r}, {list(self._results)})"
