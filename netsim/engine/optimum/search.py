"""A good assignment for a graph that is too large to solve: greedy choices, then swaps along chains."""

import heapq

import numpy as np

from netsim.engine.optimum.problem import SILENT, TOLERANCE, Floats, Integers, Problem

_PASSES = 4
_LONGEST_CHAIN = 24
_SWAPS_TRIED = 4


def by_channel(problem: Problem) -> Integers:
    """Fill the channels from the best on average, each time taking the user that shuts out fewest."""
    neighbours = problem.neighbours
    channels = np.full(len(neighbours), SILENT)
    left = set(range(len(neighbours)))
    for channel in np.argsort(-problem.means.sum(axis=0), kind="stable").tolist():
        rivals = {user: len(neighbours[user] & left) for user in left}
        queue = sorted((count, user) for user, count in rivals.items())
        while rivals:
            if (user := heapq.heappop(queue)[1]) not in rivals:
                continue
            channels[user] = channel
            left.remove(user)
            shut_out = [other for other in (user, *neighbours[user]) if rivals.pop(other, None) is not None]
            for other in shut_out:
                for relieved in neighbours[other] & rivals.keys():
                    rivals[relieved] -= 1
                    heapq.heappush(queue, (rivals[relieved], relieved))
        if not left:
            break
    return channels


def by_score(problem: Problem, scores: Floats) -> Integers:
    """Grant users their options in order of falling score, where no neighbour has the channel yet."""
    wishes = [(user, channel) for user, options in enumerate(problem.options) for channel in options]
    channels = [SILENT] * len(scores)
    for place in np.argsort(-scores[tuple(np.transpose(wishes))], kind="stable").tolist():
        user, channel = wishes[place]
        if channels[user] == SILENT and all(channels[other] != channel for other in problem.neighbours[user]):
            channels[user] = channel
    return np.array(channels)


def improved(problem: Problem, start: Integers) -> Integers:
    """Move users to better channels, where the users in the way can swap the two channels (a Kempe chain)."""
    channels: list[int] = start.tolist()
    means = np.pad(problem.means, ((0, 0), (0, 1))).tolist()  # the last column, at SILENT, earns nothing
    for _ in range(_PASSES):
        before = channels.copy()
        for user, options in enumerate(problem.options):
            own = channels[user]
            better = [channel for channel in options if means[user][channel] > means[user][own]]
            taken = {channels[other] for other in problem.neighbours[user]}
            for wanted in better[:_SWAPS_TRIED] + [channel for channel in better if channel not in taken]:
                moves = _chain(user, wanted, channels, problem.neighbours)
                if sum(means[one][to] - means[one][channels[one]] for one, to in moves.items()) > TOLERANCE:
                    for one, to in moves.items():
                        channels[one] = to
                    break
        if channels == before:
            break
    return np.array(channels)


def _chain(user: int, wanted: int, channels: list[int], neighbours: list[set[int]]) -> dict[int, int]:
    """The new channels of all who must swap if the user takes `wanted`; none if they are too many."""
    moves, movers = {user: wanted}, [user]
    for mover in movers:
        if moves[mover] == SILENT:
            continue
        for other in neighbours[mover]:
            if channels[other] == moves[mover] and other not in moves:
                moves[other] = channels[mover]
                movers.append(other)
        if len(movers) > _LONGEST_CHAIN:
            return {}
    return moves
