"""Splitting the users into independent groups and choosing the method for each."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from netsim.engine.optimum.elimination import best_by_elimination
from netsim.engine.optimum.problem import (
    Floats,
    Integers,
    Optimum,
    Problem,
    best_in_clique,
    earned,
    have_equal_rows,
    optimum_of,
)

# Limits on size keep results repeatable, as one on time would not. All the integer programs of one call
# share their variables, and one that is hard (see `_hardness`) would take seconds.
_PROGRAM_VARIABLES = 400
_MAX_HARDNESS = 150
_REMEMBERED = 1024

_memory: OrderedDict[bytes, Optimum] = OrderedDict()


def best_assignment(means: ArrayLike, edges: Sequence[Sequence[int]] | Integers | None = None) -> Optimum:
    """The greatest total of means, by user and channel, when users joined by an edge may not share a channel.

    Without `edges`, all users are joined. Means are not negative. The answer depends on the input alone,
    and is exact unless the graph has a large tangled part, for which it is an upper bound.
    """
    table = np.asarray(means, dtype=float)
    if not len(table):
        return Optimum(0.0, np.zeros(0, dtype=np.int64), np.zeros(0), exact=True)
    if edges is None and have_equal_rows(table):
        return _of_clique(table)
    if edges is None:
        best = _remembered(lambda: _of_clique(table), "clique", table)
    else:
        pairs = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
        best = _remembered(lambda: _of_graph(table, pairs), "graph", table, pairs)
    return Optimum(best.total, best.channels.copy(), best.due.copy(), best.exact)


def _remembered(solve: Callable[[], Optimum], method: str, *arrays: Floats | Integers) -> Optimum:
    digest = hashlib.sha256(repr((method, [array.shape for array in arrays])).encode())
    for array in arrays:
        digest.update(array.tobytes())
    key = digest.digest()
    _memory[key] = best = _memory.pop(key, None) or solve()
    if len(_memory) > _REMEMBERED:
        _memory.popitem(last=False)
    return best


def _of_clique(means: Floats) -> Optimum:
    return optimum_of(means, best_in_clique(means))


def _of_graph(means: Floats, pairs: Integers) -> Optimum:
    channels, due = means.argmax(axis=1), means.max(axis=1)
    exact, variables_left = True, _PROGRAM_VARIABLES
    for users, edges in _components(len(means), pairs):
        problem = Problem(means[users], edges)
        best = _of_component(problem)
        if not best.exact and problem.size <= variables_left and _hardness(problem, best) <= _MAX_HARDNESS:
            variables_left -= problem.size
            best = _by_program(problem, best)
        channels[users], due[users] = best.channels, best.due
        exact = exact and best.exact
    return Optimum(float(due.sum()), channels, due, exact)


def _components(size: int, pairs: Integers) -> list[tuple[Integers, Integers]]:
    """The users and renumbered edges of each connected part with an edge, the smallest part first."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    low, high = pairs.min(axis=1), pairs.max(axis=1)
    if len(pairs) and not 0 <= low.min() <= high.max() < size:
        raise ValueError(f"edges must join users 0 to {size - 1}")
    low, high = np.divmod(np.unique((low * size + high)[low < high]), size)
    count, part = connected_components(coo_array((np.ones(len(low)), (low, high)), (size, size)), False)

    def grouped(parts: Integers) -> list[Integers]:
        return np.split(np.argsort(parts, kind="stable"), np.bincount(parts, minlength=count).cumsum()[:-1])

    edges = np.column_stack([low, high])
    found = zip(grouped(part.astype(np.int64)), grouped(part[low].astype(np.int64)), strict=True)
    parts = [(users, np.searchsorted(users, edges[within])) for users, within in found if len(within)]
    return sorted(parts, key=lambda one: len(one[0]))


def _of_component(problem: Problem) -> Optimum:
    users = len(problem.means)
    if len(problem.edges) == users * (users - 1) // 2:
        return _of_clique(problem.means)
    return _remembered(lambda: _without_program(problem), "component", problem.means, problem.edges)


def _without_program(problem: Problem) -> Optimum:
    from netsim.engine.optimum import cliques, search

    means = problem.means
    if (channels := best_by_elimination(problem)) is not None:
        return optimum_of(means, channels)
    start = search.by_channel(problem) if have_equal_rows(means) else search.by_score(problem, means)
    channels = search.improved(problem, start)
    best = optimum_of(means, channels, cliques.partition_bound(problem))
    if best.exact:
        return best
    bound, profits = cliques.priced_bound(means, cliques.covering_cliques(problem), earned(means, channels).sum())
    return _better(best, means, search.improved(problem, search.by_score(problem, profits)), bound)


def _hardness(problem: Problem, known: Optimum) -> float:
    """The program's variables, discounted if it has less than one user's mean of a gap to close."""
    gap = known.total - earned(problem.means, known.channels).sum()
    return problem.size * min(1.0, float(gap / problem.means.max()))


def _by_program(problem: Problem, known: Optimum) -> Optimum:
    from netsim.engine.optimum import cliques, program

    def solve() -> Optimum:
        channels, bound = program.solve_program(problem, cliques.covering_cliques(problem))
        if bound is None:
            return optimum_of(problem.means, channels)
        return _better(known, problem.means, channels, bound)

    return _remembered(solve, "program", problem.means, problem.edges)


def _better(known: Optimum, means: Floats, channels: Integers, bound: float) -> Optimum:
    """The better of two assignments under the lower of two bounds."""
    best = max(known.channels, channels, key=lambda assignment: earned(means, assignment).sum())
    return optimum_of(means, best, min(known.total, bound))
