"""The problem of giving channels to users so that no neighbours share one, and the form of its answer."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

SILENT = -1
# A bound that is within this of an assignment's total, per user, proves the assignment best.
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Optimum:
    """The greatest total of means, or an upper bound on it if not `exact`.

    `channels` is the best assignment found, with -1 for a silent user. `due` adds up to `total`: it is
    each user's mean in that assignment, plus its share of the distance to the bound.
    """

    total: float
    channels: Integers
    due: Floats
    exact: bool


@dataclass(frozen=True, eq=False)
class Problem:
    """Means by user and channel, and the distinct edges (a < b) of a connected graph over the users."""

    means: Floats
    edges: Integers

    @cached_property
    def neighbours(self) -> list[set[int]]:
        neighbours: list[set[int]] = [set() for _ in self.means]
        for a, b in self.edges.tolist():
            neighbours[a].add(b)
            neighbours[b].add(a)
        return neighbours

    @cached_property
    def options(self) -> list[list[int]]:
        """Each user's channels, best first, up to one more than it has neighbours: one of those is free."""
        ranked = np.argsort(-self.means, axis=1, kind="stable")
        return [row[: len(others) + 1].tolist() for row, others in zip(ranked, self.neighbours, strict=True)]

    @property
    def size(self) -> int:
        """The number of options of all users."""
        return sum(map(len, self.options))


def earned(means: Floats, channels: Integers) -> Floats:
    """Each user's mean on its channel."""
    return np.where(channels == SILENT, 0.0, means[np.arange(len(means)), channels])


def optimum_of(means: Floats, channels: Integers, bound: float | None = None) -> Optimum:
    """The answer for an assignment that is known to be best, or else when no total exceeds `bound`."""
    due = earned(means, channels)
    if bound is None or bound - due.sum() <= TOLERANCE * len(means):
        return Optimum(float(due.sum()), channels, due, exact=True)
    # Sharing by what each lacks of its own best channel leaves nobody due more than it could earn alone.
    lack = means.max(axis=1) - due
    due = due + lack * (bound - due.sum()) / lack.sum()
    return Optimum(float(due.sum()), channels, due, exact=False)


def best_in_clique(means: Floats) -> Integers:
    """The best channels for users who all interfere with each other."""
    channels = np.full(len(means), SILENT)
    if have_equal_rows(means):
        best = np.argsort(-means[0], kind="stable")[: len(means)]
        channels[: len(best)] = best
    else:
        from scipy.optimize import linear_sum_assignment

        users, chosen = linear_sum_assignment(means, maximize=True)
        channels[users] = chosen
    return channels


def have_equal_rows(means: Floats) -> bool:
    return means.strides[0] == 0 or bool((means == means[0]).all())
