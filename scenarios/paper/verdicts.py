"""From measurements to a verdict: a figure with its 95% interval, and the range that a claim allows it."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import binomtest

from netsim import Metric
from netsim.results.statistics import half_width


class Verdict(Enum):
    """From worst to best for the claim."""

    DOES_NOT_HOLD = 0
    UNDECIDED = 1
    HOLDS = 2

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


class Estimate(NamedTuple):
    """A measured figure and its 95% interval, which has no ends if the runs say too little."""

    value: float
    low: float = -math.inf
    high: float = math.inf


@dataclass(frozen=True)
class Rule:
    """The range in which a figure must lie if the claim is true."""

    above: float = -math.inf
    below: float = math.inf

    def judge(self, estimate: Estimate) -> Verdict:
        """A claim holds if the whole interval is inside the range, and does not if all of it is outside."""
        if self.above < estimate.low and estimate.high < self.below:
            return Verdict.HOLDS
        if estimate.high < self.above or self.below < estimate.low:
            return Verdict.DOES_NOT_HOLD
        return Verdict.UNDECIDED

    def margin(self, estimate: Estimate) -> float:
        """How far inside the range the figure is: negative outside it, and least if nothing was measured."""
        if math.isnan(estimate.value):
            return -math.inf
        return min(estimate.value - self.above, self.below - estimate.value)

    def __str__(self) -> str:
        if math.isinf(self.above):
            return f"below {self.below:g}"
        return f"above {self.above:g}" if math.isinf(self.below) else f"{self.above:g} to {self.below:g}"


def mean_of(values: ArrayLike) -> Estimate:
    """The mean over runs, with Student's interval. Give it differences run by run for a paired comparison."""
    metric = Metric(np.asarray(values, dtype=float))
    return Estimate(metric.mean, *metric.ci95) if len(metric.values) > 1 else Estimate(metric.mean)


def ratio_of(numerators: ArrayLike, denominators: ArrayLike) -> Estimate:
    """The ratio of two means over the same runs, with Fieller's interval.

    The interval holds each r for which a paired t-test cannot tell the numerators from r times the denominators.
    It has no ends if the denominators' mean cannot be told from zero.
    """
    pairs = np.array([numerators, denominators], dtype=float)
    (top, bottom), runs = pairs.mean(axis=1).tolist(), pairs.shape[1]
    ratio = top / bottom if bottom else math.nan
    if runs < 2:
        return Estimate(ratio)
    (top_noise, shared_noise), (_, bottom_noise) = (np.cov(pairs) * half_width(1.0, runs) ** 2).tolist()
    leading, middle = bottom**2 - bottom_noise, top * bottom - shared_noise
    if leading <= 0:
        return Estimate(ratio)
    root = math.sqrt(max(0.0, middle**2 - leading * (top**2 - top_noise)))
    return Estimate(ratio, (middle - root) / leading, (middle + root) / leading)


def share_of(outcomes_by_run: list[list[bool]]) -> Estimate:
    """The share of all outcomes that are true, with Clopper and Pearson's exact interval.

    Several outcomes of one run depend on each other, so the interval is then widened to cover Fieller's over runs.
    """
    hits, trials = [sum(run) for run in outcomes_by_run], [len(run) for run in outcomes_by_run]
    if not any(trials):
        return Estimate(math.nan)
    low, high = map(float, binomtest(sum(hits), sum(trials)).proportion_ci())
    if max(trials) > 1:
        by_run = ratio_of(hits, trials)
        low, high = max(0.0, min(low, by_run.low)), min(1.0, max(high, by_run.high))
    return Estimate(sum(hits) / sum(trials), low, high)
