"""The best that users can earn in a slot, which is what regret is measured against."""

from netsim.engine.optimum.assignment import best_assignment
from netsim.engine.optimum.problem import Optimum

__all__ = ["Optimum", "best_assignment"]
