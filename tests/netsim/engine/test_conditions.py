"""Rewards, bursts, drift, faults, jammers, graphs and measured data, each against its formula."""

from itertools import groupby

import networkx as nx
import numpy as np
import pytest

import netsim
from netsim.engine.records import Means, Sense
from netsim.engine.simulation import Simulation
from netsim.engine.tape import SlotBlock
from tests.support.watching import actions_of, phases_of, records_of


def column(name, slots=200_000, **keys):
    """One of SlotBlock's arrays over a whole run."""
    scenario = netsim.Scenario(**{"slots": slots, "users": 1, "protocol": "fixed", **keys})
    return np.concatenate([getattr(block, name) for block in records_of(scenario, SlotBlock)])


def listen(radio):
    yield radio.sense(0, netsim.FOREVER)


LISTENER = {"count": 1, "protocol": listen}


@pytest.mark.parametrize("reward", ["bernoulli", "beta", "uniform", "gaussian", "constant"])
@pytest.mark.parametrize("mean", [0.0, 0.03, 0.5, 0.9, 1.0])
def test_rewards_have_the_true_mean(reward, mean):
    rewards = column("rewards", channels={"means": [mean], "reward": reward, "spread": 0.15})
    assert rewards.min() >= 0
    assert rewards.max() <= 1
    assert rewards.mean() == pytest.approx(mean, abs=4 * rewards.std() / np.sqrt(len(rewards)) + 1e-9)


@pytest.mark.parametrize(
    ("reward", "deviation"), [("bernoulli", 0.5), ("beta", 0.1), ("uniform", 0.1), ("gaussian", 0.1), ("constant", 0)]
)
def test_spread_is_the_standard_deviation(reward, deviation):
    assert column("rewards", channels={"means": [0.5], "reward": reward}).std() == pytest.approx(deviation, abs=0.002)


@pytest.mark.parametrize(("mean", "burst", "busy_spell"), [(0.7, 20, 20), (0.3, 8, 8), (0.1, 4, 10)])
def test_markov_share_and_burst_length(mean, burst, busy_spell):
    free = column("rewards", 600_000, channels={"means": [mean], "burst": burst})[:, 0]
    assert free.mean() == pytest.approx(mean, abs=0.01)
    spells = [len(list(spell)) for state, spell in groupby(free.tolist()) if not state]
    assert np.mean(spells) == pytest.approx(busy_spell, rel=0.04)


def test_a_primary_user_is_heard_only_if_audible():
    channels = {"means": [0.6], "burst": 5}
    free = column("rewards", 2000, channels=channels) > 0
    assert not column("observed", 2000, channels=channels, protocol=listen).any()
    assert np.array_equal(
        column("observed", 2000, channels={**channels, "primary_audible": True}, protocol=listen), ~free
    )


def test_drift_is_a_reflected_walk_that_regret_follows():
    channels = {"means": [0.5, 0.5], "drift": 0.01, "drift_slots": 10}
    scenario = netsim.Scenario(slots=50_000, channels=channels, users=1, protocol="fixed")
    records = [record for record in records_of(scenario, Means) if record.slot < 50_000]
    means = np.array([record.means for record in records])
    assert [record.slot for record in records] == list(range(0, 50_000, 10))
    assert 0 <= means.min() < means.max() <= 1
    assert np.diff(means, axis=0).std() == pytest.approx(0.01, rel=0.04)
    assert netsim.run(scenario)[0].regret.mean == pytest.approx(10 * (means.max(axis=1) - means[:, 0]).sum())


def test_means_per_user_are_priced_by_the_best_assignment():
    groups = [{"count": 1, "protocol": f"fixed:channel={channel}"} for channel in (0, 1)]
    scenario = netsim.Scenario(slots=100, channels=[[0.9, 0.8], [0.8, 0.1]], groups=groups)
    assert netsim.run(scenario)[0].regret.mean == pytest.approx(100 * (1.6 - 1.0))


@pytest.mark.parametrize(
    ("fault", "keys", "observed_share"),
    [
        ("sensing_false_alarm", {"protocol": listen}, 0.2),
        ("sensing_miss", {"protocol": listen, "jammers": [{"channel": 0}]}, 0.8),
        ("collision_false_alarm", {}, 0.2),
        ("collision_miss", {"users": 2}, 0.8),
    ],
)
def test_error_rates(fault, keys, observed_share):
    observed = column("observed", channels=[0.5], medium={fault: 0.2}, **keys)
    assert observed.mean() == pytest.approx(observed_share, abs=0.004)


@pytest.mark.parametrize(
    ("users", "medium", "feedback", "throughput"),
    [
        (1, {}, (10, 0, 0, 10, 10.0, 10.0), 11),
        (2, {}, (10, 10, 0, 0, 0.0, 0.0), 0),
        (2, {"sample_on_collision": True}, (10, 10, 0, 10, 10.0, 0.0), 0),
        (1, {"collision_false_alarm": 1}, (10, 10, 0, 0, 0.0, 0.0), 11),
        (2, {"collision_miss": 1}, (10, 0, 0, 10, 0.0, 0.0), 0),
    ],
)
def test_what_a_transmitter_learns_and_what_it_truly_earns(users, medium, feedback, throughput):
    seen = []

    def report(radio):
        seen.append((yield radio.transmit(0, 10)))
        yield radio.transmit(0)

    result = netsim.run(netsim.Scenario(slots=11, channels=[1.0], users=users, medium=medium, protocol=report))[0]
    assert seen == [feedback] * users
    assert result.throughput.mean == throughput


def test_a_clock_offset_shifts_a_nodes_epochs():
    groups = [{"count": 1, "clock_offset": -3}, {"count": 1, "clock_offset": 3}]
    scenario = netsim.Scenario(slots=10_001, channels=4, groups=groups)
    assert phases_of(scenario, node=0)[:2] == [(0, "wait"), (3, "orthogonalize")]
    assert phases_of(scenario, node=1) == [(0, "wait"), (9997, "orthogonalize")]


def test_fixed_and_sweeping_jammers():
    jammers = [{"channel": 0, "start": 1, "stop": 2}, {"kind": "sweep", "channel": 1, "dwell": 2}]
    scenario = netsim.Scenario(slots=8, channels=[0.9, 0.5, 0.2], users=1, protocol="fixed", jammers=jammers)
    assert actions_of(scenario) == ["T0 X0 T0 T0 X0 X0 T0 T0"]
    # The best channel not jammed is 0.2 in slot 1, and 0.5 in slots 4 and 5.
    assert netsim.run(scenario)[0].regret.mean == pytest.approx(0.2 + 0.5 + 0.5)


def test_a_random_jammer_hits_one_slot_in_k():
    assert column("collided", channels=5, jammers=[{"kind": "random"}]).mean() == pytest.approx(0.2, abs=0.004)


def test_spatial_reuse_and_a_hidden_node():
    topology = {"positions": [[0, 0], [1, 0], [2, 0]], "range": 1.0, "sensing_range": 0.5}
    groups = [{"count": 1}, LISTENER, {"count": 1}]
    scenario = netsim.Scenario(slots=2, channels=[0.9, 0.5], groups=groups, topology=topology, protocol="fixed")
    assert actions_of(scenario) == ["T0 T0", "s0 s0", "T0 T0"]
    assert netsim.run(scenario)[0].regret.mean == pytest.approx(2 * 0.5)
    farther = netsim.load_scenario(scenario, {"topology.sensing_range": 1.5})
    assert all(record.busy for record in records_of(farther, Sense))


def test_links_are_cut_and_made_and_newcomers_placed():
    events = [{"at": 1, "cut": [0, 1]}, {"at": 2, "join": 1, "neighbours": [1]}, {"at": 3, "link": ["node0", 2]}]
    scenario = netsim.Scenario(slots=4, channels=1, users=2, protocol="fixed", events=events)
    assert actions_of(scenario) == ["X0 T0 T0 X0", "X0 T0 X0 X0", ". . X0 X0"]
    events = [{"at": 1, "join": 1, "position": [5, 0]}, {"at": 2, "join": 1, "position": [4, 0]}]
    topology = {"positions": [[0, 0]], "range": 1}
    scenario = netsim.Scenario(slots=3, channels=1, users=1, protocol="fixed", events=events, topology=topology)
    assert actions_of(scenario) == ["T0 T0 T0", ". T0 X0", ". . X0"]


def test_regret_against_a_bound_says_so():
    graph = nx.random_geometric_graph(300, 0.12, seed=1)
    results = netsim.run(netsim.Scenario(slots=5, channels=6, users=300, topology=graph, protocol="random"))
    assert results[0].regret_is_bound
    assert "upper bound" in netsim.plot_regret(results).axes[0].get_ylabel()


@pytest.fixture
def table(tmp_path):
    file = tmp_path / "trace.csv"
    file.write_text("a,b\n1,0\n0,1\n0,1\n")
    return {"file": str(file), "polarity": "one-is-good"}


@pytest.mark.parametrize(
    ("choices", "rewards", "regret"),
    [
        ({"values": "outcomes", "when_short": "repeat"}, [1, 0, 0, 1, 0], 3 - 2),
        ({"values": "outcomes", "when_short": "hold"}, [1, 0, 0, 0, 0], 4 - 1),
        ({"values": "outcomes", "slots_per_sample": 2}, [1, 1, 0, 0, 0], 3 - 2),
        ({"values": "means", "when_short": "repeat"}, [1, 0, 0, 1, 0], 5 - 2),
    ],
)
def test_replayed_data(table, choices, rewards, regret):
    """Outcomes are held against the best fixed channel in hindsight, and means against the best in each slot."""
    channels = {"data": {**table, **choices}}
    assert column("rewards", 5, channels=channels)[:, 0].tolist() == rewards
    simulation = Simulation(netsim.Scenario(slots=5, channels=channels, users=1, protocol="fixed"))
    simulation.run()
    assert simulation.regret == pytest.approx(regret)
