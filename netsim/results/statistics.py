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
        return f"Metric({self.mean:.6g} ± {self.ci95[1] - self.mean:.3g}, {len(self.values)} runs)"


def _or_none(value: float) -> float | None:
    return None if math.isnan(value) else value
