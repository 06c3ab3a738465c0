"""How narrow an interval is asked for, and how many more runs that may take."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from netsim.results.statistics import Metric

# With fewer runs, an interval is too often narrow by luck.
FEWEST_RUNS = 10
USUAL_MAX_RUNS = 1_000
_LEAST_GROWTH, _MOST_GROWTH = 1.2, 4.0


@dataclass(frozen=True)
class Precision:
    """The largest half-width of a 95% interval: in the metric's own unit, or in percent of its mean."""

    amount: float
    in_percent: bool

    @classmethod
    def parse(cls, given: Any) -> "Precision":
        text = str(given).strip()
        try:
            amount = float(text.removesuffix("%"))
        except ValueError:
            amount = math.nan
        if not 0 < amount < math.inf:
            raise ValueError('use a half-width above 0, such as 20, or a share of the mean, such as "5%".')
        return cls(amount, text.endswith("%"))

    def excess(self, metric: Metric) -> float:
        """How many times wider than asked the interval is. 0 if there was nothing to measure."""
        if metric.count < 2:
            return math.inf if metric.count else 0.0
        allowed = self.amount * abs(metric.mean) / 100 if self.in_percent else self.amount
        return metric.margin / allowed if metric.margin else 0.0

    def runs_for(self, metrics: Iterable[Metric], runs: int) -> int:
        """The number of runs to try next, which is `runs` if all these intervals are narrow enough."""
        excess = max(map(self.excess, metrics))
        return runs if excess <= 1 else math.ceil(runs * max(_LEAST_GROWTH, min(excess * excess, _MOST_GROWTH)))

    def __str__(self) -> str:
        return f"{self.amount:g}{'%' * self.in_percent}"
