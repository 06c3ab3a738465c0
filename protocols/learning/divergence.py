"""The Bernoulli Kullback-Leibler divergence, and the kl-UCB index that inverts it."""

import math


def kl(p: float, q: float) -> float:
    """p ln(p/q) + (1-p) ln((1-p)/(1-q)), for q strictly between 0 and 1."""
    return -_entropy(p) - p * math.log(q) - (1.0 - p) * math.log(1.0 - q)


def kl_upper_bound(mean: float, budget: float) -> float:
    """The largest q with kl(mean, q) <= budget.

    In y = -ln(1 - q) the divergence is convex and nearly straight, so Newton's method, started above the root,
    comes down on it in a few steps.
    """
    if mean >= 1.0 or budget <= 0.0:
        return min(mean, 1.0)
    target = budget + _entropy(mean)
    y = target / (1.0 - mean)
    pinsker = mean + math.sqrt(budget / 2.0)
    if pinsker < 1.0:
        y = min(y, -math.log(1.0 - pinsker))
    for _ in range(50):
        q = -math.expm1(-y)
        step = ((1.0 - mean) * y - mean * math.log(q) - target) / (1.0 - mean / q)
        y -= step
        if step < 1e-9:  # the next would be far smaller
            break
    return -math.expm1(-y)


def _entropy(p: float) -> float:
    return -p * math.log(p) - (1.0 - p) * math.log(1.0 - p) if 0.0 < p < 1.0 else 0.0
