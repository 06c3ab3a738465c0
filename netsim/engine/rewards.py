"""Reward distributions on [0, 1]. Each has exactly the mean that it is given, so regret needs no correction."""

import math

from netsim.compiled.forms import seldom
from netsim.compiled.stream import Stream


def uniform_reward(mean: float, spread: float, random: Stream) -> float:
    """Uniform with standard deviation `spread`, narrowed where it would leave [0, 1]."""
    half_width = min(math.sqrt(3.0) * spread, mean, 1.0 - mean)
    return mean + half_width * (2.0 * random.uniform() - 1.0)


def beta_reward(mean: float, spread: float, random: Stream) -> float:
    """Beta with standard deviation `spread`, or Bernoulli (its limit) where the mean allows no such spread."""
    concentration = mean * (1.0 - mean) / (spread * spread) - 1.0
    if concentration < 1e-6:
        return 1.0 if random.uniform() < mean else 0.0
    return random.beta(mean * concentration, (1.0 - mean) * concentration)


def gaussian_reward(centre: float, spread: float, random: Stream) -> float:
    """A Gaussian clipped to [0, 1]."""
    return min(1.0, max(0.0, centre + spread * random.normal()))


@seldom
def gaussian_centre(mean: float, spread: float) -> float:
    """Where to centre a Gaussian so that it has this mean once clipped, by Newton's method."""
    if mean <= 0.0 or mean >= 1.0:
        return math.inf if mean > 0.0 else -math.inf
    centre = mean
    for _ in range(100):
        excess = _mean_above_zero(centre, spread) - _mean_above_zero(centre - 1.0, spread) - mean
        if abs(excess) < 1e-12:
            break
        centre -= excess / (_normal_cdf(centre / spread) - _normal_cdf((centre - 1.0) / spread))
    return centre


def _mean_above_zero(centre: float, spread: float) -> float:
    score = centre / spread
    return centre * _normal_cdf(score) + spread * math.exp(-0.5 * score * score) / math.sqrt(2.0 * math.pi)


def _normal_cdf(score: float) -> float:
    return 0.5 * math.erfc(-score / math.sqrt(2.0))
