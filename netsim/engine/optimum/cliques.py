"""Cliques as constraints: of users who all interfere with each other, at most one has a given channel."""

import numpy as np
from scipy.sparse import csr_array

from netsim.engine.optimum.problem import Floats, Problem, best_in_clique, earned

_PRICING_ROUNDS = 120
_PRICING_WORK = 10_000_000
_PATIENCE = 6


def covering_cliques(problem: Problem) -> "csr_array[np.float64]":
    """Maximal cliques that together hold every edge, as a matrix of cliques by users."""
    neighbours = problem.neighbours
    uncovered = [set(others) for others in neighbours]
    members: list[int] = []
    starts = [0]
    for user, partners in enumerate(uncovered):
        while partners:
            clique = _grow([user, min(partners)], neighbours)
            for member in clique:
                uncovered[member].difference_update(clique)
            members += clique
            starts.append(len(members))
    parts = (np.ones(len(members)), np.array(members), np.array(starts))
    return csr_array(parts, shape=(len(starts) - 1, len(neighbours)))


def _grow(clique: list[int], neighbours: list[set[int]], among: set[int] | None = None) -> list[int]:
    candidates = set.intersection(*(neighbours[member] for member in clique))
    if among is not None:
        candidates &= among
    for _, user in sorted((-len(neighbours[user] & candidates), user) for user in candidates):
        if user in candidates:
            clique.append(user)
            candidates &= neighbours[user]
    return clique


def partition_bound(problem: Problem) -> float:
    """A bound from splitting the users into cliques and dropping the edges between those."""
    neighbours, means = problem.neighbours, problem.means
    left, bound = set(range(len(means))), 0.0
    for user in sorted(left, key=lambda user: len(neighbours[user])):
        if user in left:
            clique = _grow([user], neighbours, left)
            left.difference_update(clique)
            bound += earned(means[clique], best_in_clique(means[clique])).sum()
    return bound


def priced_bound(means: Floats, cliques: "csr_array[np.float64]", reached: float) -> tuple[float, Floats]:
    """A Lagrangian bound, and the means less the prices that give it.

    Each clique charges a price for each channel, and users choose freely. Their profits and all the
    prices add up to a bound, whatever the prices are. Subgradient steps, sized by the distance to the
    total `reached` by a known assignment, raise the prices of overbooked channels and lower the others.
    """
    membership = cliques.T.tocsr()
    users = np.arange(len(means))
    prices, direction = np.zeros((2, cliques.shape[0], means.shape[1]))
    best, best_profits, pace, stalled = np.inf, means, 1.0, 0
    for _ in range(max(1, min(_PRICING_ROUNDS, _PRICING_WORK // prices.size))):
        profits = means - membership @ prices
        wanted = profits.argmax(axis=1)
        gains = profits[users, wanted].clip(min=0)
        bound = float(gains.sum() + prices.sum())
        if bound < best:
            best, best_profits, stalled = bound, profits, 0
        elif (stalled := stalled + 1) == _PATIENCE:
            pace, stalled = pace / 2, 0
        demand = np.zeros(means.shape)
        demand[users, wanted] = gains > 0
        # Averaging with earlier steps damps the swings of users who all want the same channel.
        direction = 0.7 * direction + 0.3 * (np.asarray(cliques @ demand) - 1)
        step = direction * ((prices > 0) | (direction > 0))
        if not (length := np.square(step).sum()) or bound <= reached:
            break
        prices = np.maximum(prices + step * (0.3 * pace * (best - reached) / length), 0)
    return best, best_profits
