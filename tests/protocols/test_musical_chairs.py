"""Musical Chairs, static and dynamic."""

import numpy as np
import pytest

import netsim
from netsim.engine.records import Transmit
from protocols.dmc import epoch_length
from protocols.mc import estimated_users
from tests.support.watching import notes_of, phases_of, records_of

TEN = [0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95]
EXACT = {"means": TEN, "reward": "constant"}


@pytest.mark.parametrize(("collisions", "users"), [(0, 1), (100, 2), (190, 3), (271, 4), (900, 10), (1000, 10)])
def test_the_estimate_inverts_the_chance_of_a_collision(collisions, users):
    """1 - 0.9^(N - 1) of the slots collide."""
    assert estimated_users(collisions, 1000, 10) == users


@pytest.mark.parametrize("users", [1, 2, 4, 6])
def test_users_count_each_other_and_sit_on_the_best_channels(users):
    scenario = netsim.Scenario(slots=3200, channels=EXACT, users=users, protocol="mc")
    for run in range(10):
        assert [count for _, _, count in notes_of(scenario, "users", run)] == [users] * users
        assert sorted(channel for _, _, channel in notes_of(scenario, "lock", run)) == list(range(10 - users, 10))


def test_the_regret_of_seating_is_within_the_papers_bound():
    """It is at most 2 e^2 N^2, on top of learning at 4.2 - 6 x 0.5 x 0.9^5 a slot."""
    result = netsim.run(netsim.Scenario(slots=20_000, runs=10, channels=EXACT, users=6, protocol="mc"), workers=1)[0]
    assert result.regret_by_phase["learn"] == pytest.approx(3000 * (4.2 - 3 * 0.9**5), rel=0.01)
    assert result.regret_by_phase["sit"] < 2 * np.e**2 * 36


def test_dmc_counts_afresh_in_every_epoch():
    events = [{"at": 3500, "join": 1}, {"at": 7500, "leave": 2}]
    scenario = netsim.Scenario(slots=12_000, channels=EXACT, users=2, events=events, protocol="dmc:epoch_slots=4000")
    counts = [(slot, count) for slot, _, count in notes_of(scenario, "users")]
    assert counts == [(3000, 2)] * 2 + [(7000, 3)] * 3 + [(11_000, 1)]
    assert phases_of(scenario, node=2)[:2] == [(3500, "newcomer"), (4000, "learn")]


def test_a_newcomer_draws_in_proportion_to_reward_and_avoids_collisions():
    scenario = netsim.Scenario(
        slots=10_000,
        channels={"means": [0.9, 0.6, 0.3, 0.1], "reward": "constant"},
        groups=[{"count": 1, "protocol": "fixed"}],
        events=[{"at": 1, "join": 1}],
        protocol="dmc",
    )
    channels = [transmit.channel for transmit in records_of(scenario, Transmit) if transmit.node == 1]
    assert np.bincount(channels) / len(channels) == pytest.approx([0, 0.6, 0.3, 0.1], abs=0.025)


def test_the_epoch_length_by_hand():
    """sqrt(500,000 x (3000 + 147.78) / 8) = 14,026.3."""
    assert epoch_length(10, 500_000, 8) == 14_027


def test_an_epoch_must_outlast_learning():
    with pytest.raises(netsim.InputError, match="epoch_slots = 3000 leaves nothing"):
        netsim.Scenario(slots=1, channels=3, protocol="dmc:epoch_slots=3000")
