import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import rel_entr

from netsim import Stream
from protocols.learning import Learner
from protocols.learning.divergence import kl, kl_upper_bound
from protocols.learning.top import nth_highest


def divergence(p, q):
    return rel_entr(p, q) + rel_entr(1 - p, 1 - q)


@settings(max_examples=300)
@given(st.floats(0, 1), st.floats(-9, 1.4))
def test_the_kl_bound_is_the_root(mean, exponent):
    budget, top = 10**exponent, 1 - 1e-15
    beyond = mean >= top or divergence(mean, top) < budget
    root = 1.0 if beyond else brentq(lambda q: min(divergence(mean, q), 99) - budget, mean, top, xtol=1e-15)
    assert kl_upper_bound(mean, budget) == pytest.approx(root, abs=1e-10)


def test_kl_by_hand():
    assert kl(0.5, 0.25) == pytest.approx(0.5 * math.log(2) + 0.5 * math.log(2 / 3))
    assert kl(0.0, 0.5) == pytest.approx(math.log(2))


@pytest.mark.parametrize(
    ("index", "expected"),
    [("ucb", [math.sqrt(math.log(4)), 1 + math.sqrt(2 * math.log(4)), math.inf]), ("klucb", [0.5, 1, math.inf])],
)
def test_indices_by_hand(index, expected):
    """Two zeros on channel 0 give 2 kl(0, q) = ln 4 at q = 1/2. A collision counts on the clock only."""
    learner = Learner(3, index, Stream(1))
    for observation in [(0, True, 0.0), (1, True, 1.0), (2, False, 0.0), (0, True, 0.0)]:
        learner.observe(*observation)
    assert learner.describe()["indices"] == pytest.approx(expected)


@pytest.mark.parametrize("n", [1, 2, 75, 150])
def test_the_nth_highest_from_near_and_far_guesses(n):
    scores = np.random.default_rng(n).choice(2**58, 150, replace=False)
    assert {nth_highest(scores, n, guess) for guess in range(0, 150, 15)} == {sorted(scores)[-n]}
