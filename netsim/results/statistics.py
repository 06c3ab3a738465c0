"""Means over runs, and their 95% intervals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netsim.compiled.state import Floats


def half_width(deviation: Any, runs: int) -> Any:
    """Half of Student's 95% interval for the mean of `runs` values with this sample standard deviation."""
    from scipy.special import stdtrit

    return stdtrit(runs - 1, 0.975) * deviation / math.sqrt(runs)


def interval(values: NDArray[Any]) -> tuple[Floats, Floats]:
    """The 95% interval of the mean along the first axis. A single run gives an interval of no width."""
    mean = values.mean(axis=0)
    half = half_width(values.std(axis=0, ddof=1), len(values)) if len(values) > 1 else 0.0
    return mean - half, mean + half


class RunningMean:
    """The mean of rows that arrive one by one and are not kept, by Welford's method."""

    def __init__(self) -> None:
        self._count = 0
        self._mean: Any = 0.0
        self._squares: Any = 0.0

    def add(self, row: Floats) -> None:
        self._count += 1
        step = row - self._mean
        self._mean = self._mean + step / self._count
        self._squares = self._squares + step * (row - self._mean)

    def interval(self) -> tuple[Floats, Floats]:
        """As `interval` gives for all the rows at once."""
        half = half_width(np.sqrt(self._squares / (self._count - 1)), self._count) if self._count > 1 else 0.0
        return self._mean - half, self._mean + half


@dataclass(frozen=True, eq=False)
class Metric:
    """One measurement, with a value for each run. NaN marks a run in which there was nothing to measure."""

    values: NDArray[Any]

    @property
    def _measured(self) -> NDArray[Any]:
        measured: NDArray[Any] = self.values[~np.isnan(self.values)]
        return measured

    @property
    def mean(self) -> float:
        return float(self._measured.mean()) if len(self._measured) else math.nan

    @property
    def ci95(self) -> tuple[float, float]:
        low, high = interval(self._measured) if len(self._measured) else (math.nan, math.nan)
        return float(low), float(high)

    @property
    def count(self) -> int:
        """In how many runs there was something to measure."""
        return len(self._measured)

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval."""
        return self.ci95[1] - self.mean

    @property
    def differs_from_zero(self) -> bool:
        """Whether the interval leaves out zero. One run is never enough to say so."""
        return self.count > 1 and abs(self.mean) > self.margin

    def __sub__(self, other: "Metric") -> "Metric":
        """The difference run by run. Both saw the same random worlds, so its interval is a paired one."""
        return Metric(self.values - other.values)

    def to_dict(self) -> dict[str, Any]:
        """For JSON, with None for NaN."""
        return {
            "mean": _or_none(self.mean),
            "ci95": [_or_none(end) for end in self.ci95],
            "values": [_or_none(value) for value in self.values.tolist()],
        }

    def __repr__(self) -> str:
        return f"Metric({self.mean:.6g} ± {self.margin:.3g}, {len(self.values)} runs)"


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value
