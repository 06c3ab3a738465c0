from collections import Counter

import pytest

import netsim
from netsim.engine.records import Transmit
from tests.support.watching import notes_of, phases_of, records_of

EXACT = {"means": [0.3, 0.9, 0.1, 0.7, 0.5, 0.2], "reward": "constant"}
RANKING = [1, 3, 4, 0, 5, 2]


@pytest.mark.parametrize("users", [1, 2, 3, 5, 6])
def test_users_have_equal_shares_of_the_best_channels(users):
    scenario = netsim.Scenario(slots=360, channels=EXACT, users=users, protocol="scf:learn_slots=60")
    for run in range(3):
        sent = [transmit for transmit in records_of(scenario, Transmit, run=run) if transmit.slot >= 300]
        assert not any(transmit.collided for transmit in sent)
        turns = Counter((transmit.node, transmit.channel) for transmit in sent)
        assert turns == {(node, channel): 60 // users for node in range(users) for channel in RANKING[:users]}


def test_learning_costs_what_an_average_channel_loses():
    """Two users on the average channel, 0.45, in place of 0.9 and 0.7."""
    result = netsim.run(netsim.Scenario(slots=1000, channels=EXACT, users=2, protocol="scf:learn_slots=600"))[0]
    assert result.regret_by_phase["learn"] == pytest.approx(600 * (1.6 - 0.9))
    assert result.regret_by_phase["share"] == pytest.approx(0, abs=1e-9)


def test_by_epochs_a_newcomer_waits_and_is_then_counted():
    spec, events = "scf:learn_slots=60,epoch_slots=300", [{"at": 250, "join": 1}]
    scenario = netsim.Scenario(slots=600, channels=EXACT, users=2, events=events, protocol=spec)
    assert phases_of(scenario, node=2)[:2] == [(250, "wait"), (300, "orthogonalize")]
    assert [users for _, _, users in notes_of(scenario, "users")] == [2, 2, 3, 3, 3]
    assert notes_of(scenario, "restart") == [(300, 0, True), (300, 1, True)]


def test_an_epoch_must_outlast_its_start():
    """T_O = 210 and the sweep takes 20."""
    netsim.Scenario(slots=1, channels=10, protocol="scf:learn_slots=100,epoch_slots=331")
    with pytest.raises(netsim.InputError, match="epoch_slots = 330 leaves nothing after the 330 slots"):
        netsim.Scenario(slots=1, channels=10, protocol="scf:learn_slots=100,epoch_slots=330")
