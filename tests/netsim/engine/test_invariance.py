"""A result depends on the scenario, the seed and the run, and on nothing else."""

import json
import os
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netsim
from netsim.engine.records import Leave, Means, Transmit
from netsim.engine.simulation import Simulation
from netsim.results.measure import measure
from tests.support.watching import records_of

QUICK_E3DR = "e3dr:exploit_slots=100,detect_slots=20,epoch_slots=400"
PROTOCOLS = [
    QUICK_E3DR,
    f"{QUICK_E3DR},sensing=false",
    "mctopm:told=all,index=klucb",
    "mctopm:index=thompson",
    "oracle",
]
EVENTS = [{"at": 130, "join": 2}, {"at": 450, "means": "redraw"}, {"at": 617, "leave": 1}]
CONDITIONS = [
    {},
    {"channels": {"count": 5, "drift": 0.02, "drift_slots": 37, "reward": "gaussian"}},
    {"channels": {"count": 5, "burst": 9, "primary_audible": True}, "jammers": [{"kind": "random", "dwell": 7}]},
    {"channels": {"count": 5, "per_user": True, "reward": "beta"}, "medium": {"sensing_miss": 0.1}},
    {"topology": {"edges": [[0, 1], [1, 2], [2, 3], [3, 4]]}, "medium": {"collision_false_alarm": 0.05}},
]


def busy(protocol=QUICK_E3DR, **keys):
    return netsim.Scenario(**{"slots": 900, "channels": 5, "users": 3, "events": EVENTS, "protocol": protocol, **keys})


def outcome(simulation):
    """Compared exactly, floats and all."""
    simulation.run()
    ledger, nodes = simulation.network.air.ledger, simulation.network.nodes.values()
    earnings = [node.port.throughput for node in nodes]
    return simulation.fingerprint, ledger.curve.tolist(), ledger.parts_at(simulation.slot), earnings


@given(st.sampled_from(PROTOCOLS), st.sampled_from(CONDITIONS), st.lists(st.integers(0, 900), max_size=40))
def test_any_cut_of_time_into_spans(protocol, conditions, cuts):
    scenario = busy(protocol, **conditions)
    cut = Simulation(scenario)
    for slot in sorted(cuts):
        cut.run(slot)
        assert cut.slot == slot
    assert outcome(cut) == outcome(Simulation(scenario))


@pytest.mark.parametrize("conditions", CONDITIONS)
def test_single_steps_with_a_listener(conditions):
    scenario = busy(**conditions)
    stepped, records = Simulation(scenario), []
    stepped.subscribe(records.append)
    for slot in range(scenario.slots):
        stepped.run(slot)
    assert outcome(stepped) == outcome(Simulation(scenario))
    assert records == records_of(scenario)


@pytest.mark.parametrize(("protocol", "conditions"), list(zip(PROTOCOLS, CONDITIONS, strict=True)))
def test_compiled_or_not_or_each_in_turn(protocol, conditions):
    scenario = busy(protocol, **conditions)
    in_python, in_turn = Simulation(scenario), Simulation(scenario)
    in_python.use_python()
    for slot in range(0, 900, 150):
        in_turn.use_python(slot % 300 == 0)
        in_turn.run(slot + 150)
    assert outcome(in_python) == outcome(in_turn) == outcome(Simulation(scenario))


def test_with_numba_switched_off(cli):
    arguments = ["run", "static", "--slots", "3000", "--runs", "1", "--json"]
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-m", "netsim", *arguments], env=environment)
    assert json.loads(printed) == json.loads(cli(*arguments).out)


@settings(max_examples=30)
@given(st.sampled_from(PROTOCOLS), st.integers(0, 899), st.sampled_from(["join", "leave", "means", "link"]))
def test_an_event_that_changes_nothing(protocol, slot, kind):
    means = [0.2, 0.8, 0.5, 0.6, 0.1]
    idle = {"at": slot, kind: {"join": 0, "leave": 0, "means": means, "link": [0, 1]}[kind]}
    plain = busy(protocol, channels=means, events=EVENTS[::2])
    with_event = busy(protocol, channels=means, events=[idle, *EVENTS[::2]])
    assert outcome(Simulation(with_event)) == outcome(Simulation(plain))


def test_any_number_of_workers_and_a_run_alone():
    scenario = busy(runs=9)
    one, several = (netsim.run(scenario, PROTOCOLS[::2], workers=workers) for workers in (1, 3))
    assert one.to_dict() == several.to_dict()
    assert one[0].fingerprints[7] == measure(scenario, 7).fingerprint
    assert len(set(one[0].fingerprints)) == 9


def test_protocols_meet_the_same_means_samples_and_leavers():
    worlds = [busy(protocol) for protocol in ("random", "mctopm")]
    assert records_of(worlds[0], Means, Leave, run=3) == records_of(worlds[1], Means, Leave, run=3)
    first, second = (
        {(sent.slot, sent.channel): sent.reward for sent in records_of(world, Transmit) if not sent.collided}
        for world in worlds
    )
    shared = first.keys() & second.keys()
    assert len(shared) > 300
    assert all(first[key] == second[key] for key in shared)


def test_a_complete_graph_and_no_errors_are_the_default_model():
    import networkx as nx

    rates = dict.fromkeys(("sensing_false_alarm", "sensing_miss", "collision_false_alarm", "collision_miss"), 0.0)
    spelled_out = busy(topology=nx.complete_graph(5), medium=rates)
    assert outcome(Simulation(spelled_out)) == outcome(Simulation(busy()))


def test_the_fingerprint_notices_one_action():
    def odd_one_out(slot):
        def protocol(radio):
            yield radio.transmit(0, slot)
            yield radio.sense(0)
            yield radio.transmit(0, netsim.FOREVER)

        return measure(busy(protocol, users=1, events=[]), 0).fingerprint

    assert len({odd_one_out(slot) for slot in (0, 1, 500, 899, 900)}) == 5
