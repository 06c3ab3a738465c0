"""The optimum as a mixed-integer linear program, with a variable for each user and channel."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, kron, vstack

from netsim.engine.optimum.problem import SILENT, Integers, Problem

_MAX_BRANCHES = 50
# The solver stops within 1e-6 of its objective, so the objective is scaled up to make that negligible.
_SCALE = 1e4


def solve_program(problem: Problem, cliques: "csr_array[np.float64]") -> tuple[Integers, float | None]:
    """The best channels that the solver finds, and its bound if it could not prove them best."""
    users, count = problem.means.shape
    variables = np.array([user * count + one for user, options in enumerate(problem.options) for one in options])
    one_each = kron(eye_array(users), np.ones((1, count)))
    rules = csr_array(vstack([one_each, kron(cliques, eye_array(count))]))[:, variables]
    result = milp(
        -_SCALE * problem.means.ravel()[variables],
        constraints=LinearConstraint(rules, ub=1),
        integrality=np.ones(len(variables), dtype=int),
        bounds=Bounds(0, 1),
        options={"node_limit": _MAX_BRANCHES, "mip_rel_gap": 0},
    )
    channels = np.full(users, SILENT)
    if result.x is None or result.mip_dual_bound is None:
        return channels, np.inf
    granted = variables[result.x > 0.5]
    channels[granted // count] = granted % count
    return channels, None if result.success else -result.mip_dual_bound / _SCALE
