"""How the time for the optimum of a sparse graph grows with its nodes, and how close its bound is."""

import math

import networkx as nx
import numpy as np

from netsim.engine.optimum import assignment, best_assignment
from netsim.engine.optimum.problem import earned
from tests.benchmarks.harness import Figure, seconds

NEIGHBOURS = 5


def solving(nodes, shared):
    """The seconds for nodes scattered over a square, and the share of the bound that may be out of reach."""
    edges = list(nx.random_geometric_graph(nodes, math.sqrt(NEIGHBOURS / nodes / math.pi), seed=1).edges)
    means = np.broadcast_to(np.random.default_rng(1).random((1 if shared else nodes, 10)), (nodes, 10))

    def afresh():
        assignment._memory.clear()
        return best_assignment(means, edges)

    best = afresh()
    return seconds(afresh), 1 - earned(means, best.channels).sum() / best.total


def figures():
    for name, shared in ("shared means", True), ("means per user", False):
        (small, gap), (large, _) = solving(1000, shared), solving(10_000, shared)
        detail = f"{small:.2f} s and {large:.2f} s"
        yield Figure(f"10,000 nodes over 1,000, {name}", large / small, "times as long", detail=detail)
        yield Figure(f"bound over the best assignment found, {name}", 100 * gap, "%", at_most=3)
