import numpy as np
import pytest

import netsim
from protocols.got import Game
from tests.support.watching import notes_of, phases_of


def final_channels(scenario, run):
    locks = {node: channel for _, node, channel in notes_of(scenario, "lock", run)}
    return [locks[node] for node in sorted(locks)]


@pytest.mark.parametrize(
    ("means", "best"),
    [
        ([[0.9, 0.8], [0.8, 0.1]], [1, 0]),
        ([[0.9, 0.8, 0.1, 0.1], [0.9, 0.2, 0.1, 0.2], [0.1, 0.9, 0.1, 0.8]], [1, 0, 3]),
    ],
)
def test_users_mostly_find_the_best_assignment_though_it_is_not_each_ones_best(means, best):
    scenario = netsim.Scenario(slots=30_000, channels=means, users=len(means), protocol="got")
    assert sum(final_channels(scenario, run) == best for run in range(40)) > 20


def test_contentment_by_hand():
    """(u / umax) epsilon^(umax - u)."""
    game = Game(np.array([1.0, 0.5, 0.0]), epsilon=0.01, exponent=2)
    assert game.contentment == pytest.approx([1, 0.05, 0])
    assert game.experiment == pytest.approx(1e-4)


def test_the_epochs_by_hand():
    spec = "got:explore_slots=10,game_slots=20,exploit_slots=5,growth=2"
    phases = phases_of(netsim.Scenario(slots=181, channels=3, users=2, protocol=spec))
    assert [slot for slot, _ in phases] == [0, 10, 30, 40, 80, 160, 180]
    assert [phase for _, phase in phases] == ["explore", "game", "exploit"] * 2 + ["explore"]


def test_it_is_told_n_only_for_the_default_exponent():
    results = netsim.run(netsim.Scenario(slots=10, channels=3, users=2), ["got", "got:exponent=2"], workers=1)
    assert [result.told for result in results] == [["users at start"], []]
