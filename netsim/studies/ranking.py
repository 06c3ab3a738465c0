"""Puts cases in order, and says which of them the runs cannot tell apart."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from netsim.results.statistics import Metric
from netsim.results.summary import Summary
from netsim.studies.metrics import HIGHER_IS_BETTER

Ranked = TypeVar("Ranked", bound=Summary)


class Standing(NamedTuple, Generic[Ranked]):
    """A case's place among its rivals."""

    case: Ranked
    rank: int
    """One more than the number of rivals that are clearly better, so those that cannot be told apart may share it."""
    from_best: Metric
    """Its paired difference from the case with the best mean."""
    tied_with: list[Ranked]
    """The rivals whose paired difference from it has a 95% interval that includes zero."""


def rank(cases: Sequence[Ranked], metric: str, most: int | None = None) -> list[Standing[Ranked]]:
    """Best mean first, up to `most` of them. Cases in which the metric was never measured are left out."""
    measured = (case for case in cases if metric in case.metrics and case.metrics[metric].count)
    ordered = sorted(measured, key=lambda case: case.metrics[metric].mean, reverse=metric in HIGHER_IS_BETTER)
    standings: list[Standing[Ranked]] = []
    for case in ordered[:most]:
        tied = [above for above in standings if not case.difference(above.case, metric).differs_from_zero]
        for above in tied:
            above.tied_with.append(case)
        place = 1 + len(standings) - len(tied)
        standings.append(Standing(case, place, case.difference(ordered[0], metric), [above.case for above in tied]))
    return standings
