"""Lower bounds on regret, for Bernoulli channels whose means all users share.

Source: Anantharam, Varaiya and Walrand, 1987, and Liu and Zhao, 2010, as stated by Besson and Kaufmann,
"Multi-Player Bandits Revisited", ALT 2018. Confirmed against the constants in the logs of the latter's code.
The bounds are asymptotic: they limit regret / ln T as T grows, and a run of finite length may stay under them.
"""

import math
from collections.abc import Iterable

from netsim import InputError
from protocols.learning.divergence import kl

__all__ = ["centralised_bound", "centralised_constant", "liu_zhao_constant"]


def centralised_constant(means: Iterable[float], users: int) -> float:
    """C, the sum over the K - N worst channels of (mu_N - mu_k) / kl(mu_k, mu_N). It binds every learner."""
    best, rest = _split(means, users)
    return math.fsum((best[-1] - mean) * _samples_to_tell(mean, best[-1]) for mean in rest)


def centralised_bound(means: Iterable[float], users: int, slots: int) -> float:
    """C ln T."""
    if not slots >= 1:
        raise InputError(f"slots = {slots!r} is no horizon. Use 1 or more.")
    return centralised_constant(means, users) * math.log(slots)


def liu_zhao_constant(means: Iterable[float], users: int) -> float:
    """The sum over the K - N worst channels k and the N best j of (mu_N - mu_k) / kl(mu_k, mu_j).

    It binds only users who learn apart, not those who pass on what they learn by collisions.
    """
    best, rest = _split(means, users)
    return math.fsum((best[-1] - mean) * _samples_to_tell(mean, better) for mean in rest for better in best)


def _samples_to_tell(mean: float, better: float) -> float:
    """1 / kl, or 0 where there is nothing to learn: the means are equal, or a single 0 tells them apart."""
    divergence = kl(mean, better) if mean < better < 1.0 else 0.0
    return 1.0 / divergence if divergence > 0.0 else 0.0


def _split(means: Iterable[float], users: int) -> tuple[list[float], list[float]]:
    ordered = sorted(map(float, means), reverse=True)
    if not ordered or not all(0.0 <= mean <= 1.0 for mean in ordered):
        raise InputError(f"means = {ordered} are not those of channels. Give at least one, each from 0 to 1.")
    if not hasattr(users, "__index__") or users < 1:
        raise InputError(f"users = {users!r} is not a number of users. Use a whole number, 1 or more.")
    return ordered[:users], ordered[users:]
