import math

import pytest

from netsim import InputError
from protocols.bounds import centralised_bound, centralised_constant, liu_zhao_constant

NINE = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]


def test_the_constants_in_smpybandits_log():
    """Its multi-player run on 17 channels prints 12, 71.8 (six times the first) and 54.3."""
    means = [0.005, 0.01, 0.015, 0.02, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.78, 0.8, 0.82, 0.83, 0.84, 0.85]
    assert 6 * centralised_constant(means, 6) == pytest.approx(71.8, abs=0.05)
    assert liu_zhao_constant(means, 6) == pytest.approx(54.3, abs=0.05)


def test_the_constants_of_the_nine_means():
    centralised = [7.517, 10.044, 11.156, 11.101, 10.040, 8.141, 5.606, 2.726, 0]
    liu_zhao = [7.517, 13.780, 17.813, 19.288, 18.250, 15.030, 10.227, 4.751, 0]
    assert [centralised_constant(NINE, users) for users in range(1, 10)] == pytest.approx(centralised, abs=6e-4)
    assert [liu_zhao_constant(NINE, users) for users in range(1, 10)] == pytest.approx(liu_zhao, abs=6e-4)


def test_the_bound_by_hand():
    """kl(0, 0.5) = ln 2."""
    assert centralised_bound([0.0, 0.5], 1, 1000) == pytest.approx(0.5 / math.log(2) * math.log(1000))


@pytest.mark.parametrize(("means", "users"), [([0.5, 0.5], 1), ([1.0, 0.3], 1), ([0.0, 0.0], 1), ([0.2, 0.4], 5)])
def test_nothing_to_learn_costs_nothing(means, users):
    assert centralised_constant(means, users) == 0


@pytest.mark.parametrize(
    ("means", "users", "slots", "named"),
    [
        ([], 1, 9, "means"),
        ([1.2], 1, 9, "1.2"),
        ([math.nan], 1, 9, "nan"),
        ([0.5], 0, 9, "users"),
        ([0.5], 1, 0, "slots"),
    ],
)
def test_bad_input_is_named(means, users, slots, named):
    with pytest.raises(InputError, match=named):
        centralised_bound(means, users, slots)
