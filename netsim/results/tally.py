"""Sums up runs as they go by, keeping a few numbers for each and none of their curves."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netsim.results.measure import RunResult
from netsim.results.statistics import RunningMean


class Tally:
    """Rounding depends on the order of the runs, so give them in the order of their numbers."""

    def __init__(self, runs: Iterable[RunResult]) -> None:
        self.runs = array("q")
        self.fingerprints = array("Q")
        self.curve = RunningMean()
        self.regret_parts: defaultdict[tuple[str, str], float] = defaultdict(float)
        self.throughput_by_group: defaultdict[str, float] = defaultdict(float)
        self.markers: set[tuple[int, str]] = set()
        self.optimum_is_exact = True
        self._values: dict[str, array[float]] = {}
        self._fractional: set[str] = set()
        for run in runs:
            self._add(run)

    def _add(self, run: RunResult) -> None:
        for name in run.metrics:
            if name not in self._values:  # stored runs may be older than a metric
                self._values[name] = array("d", [math.nan]) * len(self.runs)
                self._fractional.update([name] if self.runs else ())
        for name, values in self._values.items():
            value = run.metrics.get(name, math.nan)
            values.append(value)
            if isinstance(value, float):
                self._fractional.add(name)
        for key, part in run.regret_parts.items():
            self.regret_parts[key] += part
        for group, throughput in run.throughput_by_group.items():
            self.throughput_by_group[group] += throughput
        self.markers = self.markers.intersection(run.markers) if self.runs else set(run.markers)
        self.optimum_is_exact &= run.optimum_is_exact
        self.curve.add(run.curve)
        self.fingerprints.append(int(run.fingerprint, 16))
        self.runs.append(run.run)

    def metrics(self) -> dict[str, NDArray[Any]]:
        """Each metric's value in each run. Counts stay whole numbers."""
        return {
            name: np.asarray(values, dtype=float if name in self._fractional else np.int64)
            for name, values in self._values.items()
        }
