"""Regret and the other metrics, worked by hand."""

import numpy as np
import pytest

import netsim


def result_of(protocol="fixed", slots=1000, **keys):
    return netsim.run(netsim.Scenario(slots=slots, protocol=protocol, **keys))[0]


def fixed_on(*channels):
    return [{"count": 1, "protocol": f"fixed:channel={channel}"} for channel in channels]


def test_fixed_on_a_poor_channel():
    result = result_of(channels=[0.2, 0.9], users=1)
    assert result.regret.mean == pytest.approx(700, abs=1e-9)
    assert result.regret_by_cause == pytest.approx({"collision": 0, "idle": 0, "poor_channel": 700})
    assert result.curves[0] == pytest.approx(0.7 * result.curve_slots)


def test_two_on_one_channel_lose_everything():
    result = result_of(channels=[0.2, 0.9, 0.5], users=2)
    assert result.regret_by_cause == pytest.approx({"collision": 1400, "idle": 0, "poor_channel": 0})
    assert (result.collisions.mean, result.throughput.mean) == (2000, 0)


def test_an_event_is_in_force_in_its_own_slot():
    events = [{"at": 10, "channel": 0, "mean": 1.0}, {"at": 30, "join": 1}, {"at": 31, "leave": "node1"}]
    assert result_of(channels=[0.2, 0.9], users=1, events=events).regret.mean == pytest.approx(10 * 0.7 + 1.9)


def test_waiting_users_count():
    result = result_of("e3dr", channels=[0.2, 0.9], events=[{"at": 100, "join": 1}])
    assert result.regret_by_phase == pytest.approx({"wait": 900 * 0.9})
    assert result.regret_by_cause["idle"] == pytest.approx(810)


def test_the_unused_best_channels_are_shared_evenly():
    def silent(radio):
        radio.phase = "asleep"
        yield radio.silent(netsim.FOREVER)

    # The best three are 0.9, 0.8 and 0.6. The first is used, so two nodes are each due 0.7, and one earns 0.1.
    result = result_of(silent, channels=[0.9, 0.8, 0.6, 0.1], users=1, groups=fixed_on(0, 3))
    parts = {key: part for key, part in result.regret_parts.items() if part}
    assert parts == pytest.approx({("asleep", "idle"): 700, ("run", "poor_channel"): 600})


def test_channels_that_tie_for_last_place():
    assert result_of(channels=[1.0, 0.5, 0.5], groups=fixed_on(0, 2)).regret.mean == 0
    assert result_of(channels=[1.0, 0.5, 0.5], groups=fixed_on(1, 2)).regret_by_cause["poor_channel"] == 500


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("changing-both", {}),
        ("grenoble-link", {}),
        ("overload", {}),
        ("poisson-arrivals", {}),
        ("changing-both", {"channels.per_user": True}),
        ("static", {"channels.drift": 0.01, "jammers": [{"kind": "sweep", "dwell": 500}]}),
        ("static", {"topology.edges": [[0, 1], [1, 2], [2, 3]]}),
    ],
)
def test_the_oracle_has_exactly_none(name, settings):
    result = netsim.run(name, "oracle", runs=2, settings=settings)[0]
    assert result.regret.values.tolist() == [0, 0]
    assert result.collisions.mean == 0
    assert result.throughput.mean > 0


def test_random_users_earn_what_the_formula_says():
    # Each of 3 users is alone with probability (3/4)^2, on a channel whose mean averages 0.5.
    result = result_of("random", slots=100_000, channels=[0.2, 0.4, 0.6, 0.8], users=3)
    assert result.regret.mean == pytest.approx(100_000 * (1.8 - 3 * 0.5 * 0.75**2), rel=0.01)
    assert result.switches.mean == pytest.approx(300_000 * 0.75, rel=0.01)


def test_parts_add_up_and_regret_never_falls():
    for result in netsim.run("changing-both", ["e3dr", "mctopm"], runs=2):
        assert sum(result.regret_by_phase.values()) == pytest.approx(result.regret.mean, rel=1e-9)
        assert sum(result.regret_by_cause.values()) == pytest.approx(result.regret.mean, rel=1e-9)
        assert np.all(np.diff(result.curves) >= 0)
        assert result.curves[:, -1].tolist() == result.regret.values.tolist()


def test_fairness_is_of_throughput_per_slot_present():
    groups = [*fixed_on(0), {"name": "late", "protocol": "fixed:channel=1"}]
    channels = {"means": [1.0, 0.5], "reward": "constant"}
    result = result_of(channels=channels, groups=groups, events=[{"at": 600, "join": 1, "group": "late"}])
    assert result.fairness.mean == pytest.approx(1.5**2 / (2 * 1.25))
    assert result.throughput_by_group == {"group0": 1000, "late": 200}


def test_a_switch_is_a_transmission_on_another_channel():
    def wander(radio):
        for action in (radio.transmit(0), radio.sense(1), radio.transmit(0), radio.silent(), radio.transmit(1)):  # noqa: UP028
            yield action

    assert result_of(wander, channels=2, users=1).switches.mean == 1


def test_an_empty_network():
    result = result_of("e3dr", channels=3, users=0)
    assert (result.regret.mean, result.throughput.mean, result.regret_by_phase) == (0, 0, {})


def test_the_interval_is_students():
    metric = netsim.Metric(np.array([1.0, 2.0, 3.0, 6.0]))
    half = 3.182 * np.sqrt(14 / 3) / 2  # t(0.975, 3) from the table
    assert metric.ci95 == pytest.approx((3 - half, 3 + half), abs=1e-3)
