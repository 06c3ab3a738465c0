import numpy as np
import pytest

import netsim
from netsim.engine.simulation import Simulation
from protocols import sic_mmab
from tests.support.watching import notes_of, phases_of

MEANS = [0.3, 0.9, 0.1, 0.7, 0.5]
RANKING = [1, 3, 4, 0, 2]


@pytest.mark.parametrize("users", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("name", ["sic-mmab", "scf"])
def test_the_sweep_gives_the_count_and_distinct_ranks(name, users):
    spec = "scf:learn_slots=7" if name == "scf" else name
    scenario = netsim.Scenario(slots=200, channels=MEANS, users=users, protocol=spec)
    for run in range(10):
        assert [count for _, _, count in notes_of(scenario, "users", run)] == [users] * users
        assert sorted(rank for _, _, rank in notes_of(scenario, "rank", run)) == list(range(1, users + 1))


def test_every_user_hears_the_sum_of_all_counts():
    counts, heard = np.array([[0, 7, 8], [5, 0, 8], [1, 2, 3]]), []
    ranks = [0, 1, 2]

    def talker(radio):
        rank = ranks.pop()
        total = yield from sic_mmab._pool(radio, np.array([1, 2, 4]), 3, rank, counts[rank], 4)
        heard.append((radio.slot, total.tolist()))

    Simulation(netsim.Scenario(slots=100, channels=5, users=3, protocol=talker)).run()
    assert heard == [(3 * 2 * 3 * 4, [6, 9, 19])] * 3


def test_a_decision_by_hand():
    accepted, rejected = sic_mmab.decide(np.array([0.5, 0.9, 0.1, 0.45]), 0.1, 2)
    assert accepted.tolist() == [False, True, False, False]
    assert rejected.tolist() == [False, False, True, False]


@pytest.mark.parametrize("reward", ["bernoulli", "beta"])
@pytest.mark.parametrize("users", [1, 3, 5])
def test_users_end_on_the_best_channels(users, reward):
    scenario = netsim.Scenario(
        slots=50_000, channels={"means": MEANS, "reward": reward}, users=users, protocol="sic-mmab"
    )
    for run in range(3):
        locks = {node: channel for _, node, channel in notes_of(scenario, "lock", run)}
        assert sorted(locks.values()) == sorted(RANKING[:users])
    assert all(phases_of(scenario, node)[-1][1] == "exploit" for node in range(users))


def test_the_first_phases_by_hand():
    """Seating: ceil(e 5 ln 1000) = 94 slots. Sweep: 10. With p = 3, exploring: 5 x 8, and talk: 3 x 2 x 5 x 4."""
    phases = phases_of(netsim.Scenario(slots=1000, channels=MEANS, users=3, protocol="sic-mmab"))
    assert phases[:5] == [
        (0, "orthogonalize"),
        (94, "estimate"),
        (104, "explore"),
        (144, "communicate"),
        (264, "explore"),
    ]
