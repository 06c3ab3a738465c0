"""The exact optimum of a tree, a ring or another narrow graph, by eliminating one user at a time."""

import heapq
import math

import numpy as np

from netsim.engine.optimum.problem import SILENT, Floats, Integers, Problem

# The most entries in the table of one step, and in all tables together.
_MAX_TABLE = 200_000
_MAX_ENTRIES = 1_000_000
_ENTRIES_PER_USER = 2_000


def best_by_elimination(problem: Problem) -> Integers | None:
    """The best channels, or None if the graph is too wide for this method."""
    count = problem.means.shape[1]
    # Only a user with a neighbour for every channel can be forced into silence.
    choices = [
        np.array([*options, SILENT] if len(others) >= count else options)
        for options, others in zip(problem.options, problem.neighbours, strict=True)
    ]
    if (steps := _plan(problem.neighbours, [len(options) for options in choices])) is None:
        return None
    turn = {user: place for place, (user, _) in enumerate(steps)}
    waiting: dict[int, list[tuple[list[int], Floats]]] = {user: [] for user in turn}
    replies = []
    for user, others in steps:
        # The table has the best total of the users gone so far, for each choice of those still in touch.
        axes = [user, *sorted(others, key=turn.__getitem__)]
        own = choices[user]
        terms = [([user], np.where(own == SILENT, 0.0, problem.means[user, own])), *waiting.pop(user)]
        for other in sorted(others & problem.neighbours[user]):
            clash = (own[:, None] == choices[other]) & (own[:, None] != SILENT)
            terms.append(([user, other], np.where(clash, -np.inf, 0.0)))
        table = np.zeros(())
        for users, term in terms:
            table = table + term.reshape([len(choices[axis]) if axis in users else 1 for axis in axes])
        replies.append((user, axes[1:], table.argmax(axis=0)))
        if others:
            waiting[axes[1]].append((axes[1:], table.max(axis=0)))
    picks = [0] * len(choices)
    for user, later, reply in reversed(replies):
        picks[user] = reply[tuple(picks[other] for other in later)]
    return np.array([options[pick] for options, pick in zip(choices, picks, strict=True)])


def _plan(neighbours: list[set[int]], sizes: list[int]) -> list[tuple[int, set[int]]] | None:
    """Users in order of their smallest table, each with those that it is then in touch with."""
    touching = {user: set(others) for user, others in enumerate(neighbours)}

    def entries(user: int) -> int:
        if len(touching[user]) > math.log2(_MAX_TABLE):
            return _MAX_TABLE + 1
        return sizes[user] * math.prod(sizes[other] for other in touching[user])

    queue = sorted((entries(user), user) for user in touching)
    steps, budget = [], _MAX_ENTRIES + _ENTRIES_PER_USER * len(sizes)
    while touching:
        size, user = heapq.heappop(queue)
        if user not in touching or size != entries(user):
            continue
        budget -= size
        if size > _MAX_TABLE or budget < 0:
            return None
        others = touching.pop(user)
        steps.append((user, others))
        for other in others:
            touching[other] |= others
            touching[other] -= {user, other}
            heapq.heappush(queue, (entries(other), other))
    return steps
