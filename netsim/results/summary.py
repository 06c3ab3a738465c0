"""The results of many runs: one `Result` for each protocol, and `Results` for a comparison."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from netsim.compiled.state import FloatGrid, Floats, Ints
from netsim.engine.ledger import CAUSES, curve_slots
from netsim.errors import suggest
from netsim.radio.protocol import Protocol
from netsim.radio.told import FACT_WORDS
from netsim.results.measure import RunResult
from netsim.results.statistics import Metric
from netsim.results.tally import Tally
from netsim.scenario.model import Scenario

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
MOST_CURVES = 10_000


def told_words(*protocols: Protocol) -> list[str]:
    """What these protocols are told, in the words with which output labels it."""
    return [words for fact, words in FACT_WORDS.items() if any(fact in one.asks_for() for one in protocols)]


class Setup(NamedTuple):
    """What a summary says about its runs, besides their measurements. It is plain data, so it can be stored."""

    protocol: str
    parameters: dict[str, Any]
    told: list[str]
    slots: int

    @classmethod
    def of(cls, scenario: Scenario) -> "Setup":
        protocol = scenario.protocol
        told = told_words(protocol, *(group.protocol for group in scenario.groups if group.protocol))
        return cls(protocol._label, protocol.model_dump(mode="json", fallback=repr), told, scenario.slots)


class Summary:
    """One protocol's runs of one scenario, summed up. Each metric has `values`, `mean` and `ci95`."""

    def __init__(self, setup: Setup, runs: Iterable[RunResult]) -> None:
        self._setup = setup
        self._tally = tally = Tally(runs)
        self.protocol = setup.protocol
        """The protocol as it was asked for."""
        self.told = setup.told
        """What it was told that a radio could not observe."""
        self.runs: Ints = np.asarray(tally.runs)
        """The numbers of the runs, in the order of each metric's values."""
        self.metrics = {name: Metric(values) for name, values in tally.metrics().items()}
        self.regret = self.metrics["regret"]
        self.throughput = self.metrics["throughput"]
        self.collisions = self.metrics["collisions"]
        self.switches = self.metrics["switches"]
        self.fairness = self.metrics["fairness"]
        self.regret_is_bound = not tally.optimum_is_exact
        """True if regret was measured against an upper bound on the optimum, and so may be overstated."""

    @property
    def fingerprints(self) -> list[str]:
        return [f"{fingerprint:016x}" for fingerprint in self._tally.fingerprints]

    @property
    def curve_slots(self) -> Ints:
        """After how many slots each point of a regret curve was taken."""
        return curve_slots(self._setup.slots)

    @property
    def curve_ci95(self) -> tuple[Floats, Floats]:
        """The lower and upper edge of the 95% band round the mean regret over time."""
        return self._tally.curve.interval()

    @property
    def regret_parts(self) -> dict[tuple[str, str], float]:
        """The mean regret by phase and cause. The parts add up to `regret.mean`."""
        return {key: total / len(self.runs) for key, total in self._tally.regret_parts.items()}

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
        return {group: total / len(self.runs) for group, total in self._tally.throughput_by_group.items()}

    @property
    def markers(self) -> list[tuple[int, str]]:
        """The arrivals, departures and changes of the means that fell in the same slot in every run."""
        return sorted(self._tally.markers)

    def difference(self, other: "Summary", metric: str = "regret") -> Metric:
        """This less `other`, run by run, over the runs that both have. Its interval is a paired one."""
        _, mine, theirs = np.intersect1d(self.runs, other.runs, assume_unique=True, return_indices=True)
        return Metric(self.metrics[metric].values[mine]) - Metric(other.metrics[metric].values[theirs])

    def to_dict(self) -> dict[str, Any]:
        """One entry of `results` in the JSON output."""
        groups = {"throughput_by_group": self.throughput_by_group} if self.throughput_by_group else {}
        return {
            "protocol": self.protocol,
            "parameters": self._setup.parameters,
            "told": self.told,
            **{name: metric.to_dict() for name, metric in self.metrics.items()},
            "regret_is_bound": self.regret_is_bound,
            "regret_by_phase": self.regret_by_phase,
            "regret_by_cause": self.regret_by_cause,
            **groups,
            "fingerprints": self.fingerprints,
        }

    def _columns(self) -> dict[str, Any]:
        values = {name: metric.values for name, metric in self.metrics.items()}
        return {"protocol": self.protocol, "run": self.runs, **values, "fingerprint": self.fingerprints}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.protocol!r}, regret={self.regret!r})"


class Result(Summary):
    """One protocol's runs of `scenario`. Each metric has `values`, `mean` and `ci95`."""

    def __init__(self, scenario: Scenario, runs: Iterable[RunResult]) -> None:
        self.scenario = scenario
        self._curves: list[Floats] = []
        super().__init__(Setup.of(scenario), map(self._keep_curve, runs))

    def _keep_curve(self, run: RunResult) -> RunResult:
        if len(self._curves) < MOST_CURVES:
            self._curves.append(run.curve)
        return run

    @property
    def curves(self) -> FloatGrid:
        """Regret over time, with a row for each run up to the 10,000th. `curve_ci95` is over all runs."""
        return np.array(self._curves)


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

        return pd.concat([pd.DataFrame(result._columns()) for result in self], ignore_index=True)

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
