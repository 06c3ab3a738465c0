"""The Bernoulli Kullback-Leibler divergence, and the kl-UCB index that inverts it."""

import math


def kl(p: float, q: float) -> float:
    """p ln(p/q) + (1-p) ln((1-p)/(1-q)), for q strictly between 0 and 1."""
    return -entropy(p) - p * math.log(q) - (1.0 - p) * math.log(1.0 - q)


def kl_upper_bound(mean: float, budget: float) -> float:
    """The largest q with kl(mean, q) <= budget, to about 1e-12.

    In y = -ln(1 - q) the divergence is convex and nearly straight, so Newton's method needs only a few steps.
    """
    if mean >= 1.0 or budget <= 0.0:
        return min(mean, 1.0)
    if mean <= 0.0:
        return -math.expm1(-budget)
    target = budget + entropy(mean)
    q = mean + math.sqrt(2.0 * mean * (1.0 - mean) * budget) + budget * (2.0 - 4.0 * mean) / 3.0  # its series
    if mean < q < 1.0 and budget < 1.0 - mean:
        y = -math.log(1.0 - q)
    else:
        y = target / (1.0 - mean)  # where the straight part meets the budget
        q = 1.0 - math.exp(-y)
    for _ in range(50):
        step = ((1.0 - mean) * y - mean * math.log(q) - target) * q / (q - mean)
        y -= step
        q = 1.0 - math.exp(-y)
        if step * step * mean < 1e-12 * q * (q - mean):  # this step's error
            break
    return q


def entropy(p: float) -> float:
    return -p * math.log(p) - (1.0 - p) * math.log(1.0 - p) if 0.0 < p < 1.0 else 0.0
