import numpy as np
import pytest

import netsim
from netsim.engine.records import Transmit
from protocols.bounds import centralised_constant
from protocols.dpe1 import reaches
from protocols.learning.divergence import kl_upper_bound
from tests.support.watching import notes_of, records_of

MEANS = [0.1, 0.2, 0.3, 0.5, 0.7, 0.9]


@pytest.mark.parametrize("users", [1, 2, 3, 5])
def test_users_agree_on_their_number_in_the_same_slot(users):
    scenario = netsim.Scenario(slots=1000, channels=MEANS, users=users, protocol="dpe1")
    for run in range(10):
        counts = notes_of(scenario, "users", run)
        assert [(slot, count) for slot, _, count in counts] == [(counts[0][0], users)] * users


@pytest.mark.parametrize("users", [2, 3, 5])
def test_followers_take_over_every_swap(users):
    """A swap costs each follower three collisions with the leader, and there are no others."""
    scenario = netsim.Scenario(slots=3000, channels=MEANS, users=users, protocol="dpe1")
    for run in range(5):
        start, leader, _ = min(notes_of(scenario, "rank", run), key=lambda note: note[2])
        sent = [one for one in records_of(scenario, Transmit, run=run) if one.slot >= start and one.node != leader]
        swaps, listed = notes_of(scenario, "swap", run), set(range(users))
        for _, _, swap in swaps:
            listed = listed - {swap["out"]} | {swap["in"]}
        assert swaps
        assert sum(one.collided for one in sent) == 3 * (users - 1) * len(swaps)
        assert {one.channel for one in sent if one.slot >= 3000 - users} == listed


def test_regret_grows_like_log_t():
    """Each tenfold horizon adds about C times the growth of the index's ln t + 4 ln ln t, to within a factor of 2.

    Even a regret of sqrt(T) would add three times as much in the second step as in the first.
    """
    scenario = netsim.Scenario(slots=1, runs=40, channels=MEANS, users=3, protocol="dpe1")
    horizons = (2000, 20_000, 200_000)
    added = np.diff([netsim.run(scenario, slots=slots, workers=1)[0].regret.mean for slots in horizons])
    expected = centralised_constant(MEANS, 3) * np.diff(np.log(horizons) + 4 * np.log(np.log(horizons)))
    assert np.all((expected / 2 < added) & (added < 2 * expected))
    assert added[1] < 1.5 * added[0]


@pytest.mark.parametrize("mean", [0.0, 0.3, 0.9])
def test_reaching_a_mean_is_having_an_index_that_high(mean):
    index = kl_upper_bound(mean, 5 / 40)
    assert reaches(mean, 40, 5, index - 1e-6)
    assert not reaches(mean, 40, 5, index + 1e-6)
    assert reaches(0.0, 0, 5, 1.0)
