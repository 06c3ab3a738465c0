"""What holds for every installed protocol. It may do badly outside its assumptions, but never crashes or hangs."""

import subprocess
import sys

import pytest

import protocols
from netsim import Scenario
from netsim.engine.simulation import Simulation
from netsim.scenario.registry import installed_protocols, protocol_class
from tests.support.watching import phases_of

SLOTS = 320
# Lengths at which a short run gets through every phase.
SHORT = {
    "e3dr": "delta=0.5,exploit_slots=20,detect_slots=4,epoch_slots=120",
    "scf": "delta=0.5,learn_slots=30",
    "tsn": "learn_slots=30",
    "tdn": "learn_slots=30,lock_slots=10",
    "mc": "learn_slots=30",
    "dmc": "learn_slots=30,epoch_slots=90",
    "mega": "gap=0.2",
    "got": "explore_slots=10,game_slots=9,exploit_slots=5,epsilon=0.3",
}
INSTALLED = [f"{name}:{SHORT[name]}" if name in SHORT else name for name in sorted(installed_protocols())]
BY_EPOCHS = "scf:delta=0.5,learn_slots=30,epoch_slots=110"
OPTIONS = [BY_EPOCHS, "selfish:randomised=true", "rhorand:told=all,index=klucb", "randtopm:told=users"]

WORLDS = {
    "arrivals": {"users": 1, "events": [{"at": at, "join": 1} for at in (1, 33, 101, 200)]},
    "departures": {"users": 6, "channels": 5, "events": [{"at": at, "leave": 1} for at in (1, 30, 50, 80, 150)]},
    "empty": {"users": 0, "events": [{"at": 7, "join": 2}, {"at": 120, "leave": 2}, {"at": 180, "join": 1}]},
    "as many users as channels": {"channels": 3},
    "more users than channels": {"channels": 2, "users": 4, "events": [{"at": 200, "leave": 3}]},
    "one channel": {"channels": 1, "users": 2, "events": [{"at": 150, "leave": 1}]},
    "one slot": {"slots": 1},
    "means of 0 and 1": {"channels": [0, 1, 0, 1], "events": [{"at": 150, "means": [0, 0, 0, 0]}]},
    "rewards between 0 and 1": {"channels": {"count": 4, "reward": "beta"}, "medium": {"sample_on_collision": True}},
    "errors": {
        "medium": {"sensing_false_alarm": 0.2, "sensing_miss": 0.2, "collision_false_alarm": 0.1, "collision_miss": 0.3}
    },
    "only collisions": {"users": 2, "medium": {"collision_false_alarm": 1, "sensing_false_alarm": 1}},
    "clock offsets": {"users": 1, "groups": [{"count": 1, "clock_offset": -7}, {"count": 1, "clock_offset": 3}]},
    "hidden nodes": {"users": 4, "topology": {"edges": [[0, 1], [1, 2], [2, 3]], "sensing_edges": [[0, 1]]}},
    "jammers": {"jammers": [{"kind": "sweep", "dwell": 3, "start": 25}, {"channel": 3, "start": 60, "stop": 200}]},
    "per-user means": {"channels": {"count": 4, "per_user": True}, "events": [{"at": 150, "means": "redraw"}]},
    "mixed groups": {"users": 2, "groups": [{"count": 1, "protocol": "random"}, {"count": 1, "protocol": "fixed"}]},
}


def assert_same_compiled_and_as_python(spec, keys):
    """Python also checks the indices into arrays, which compiled code does not."""
    scenario = Scenario(**{"slots": SLOTS, "channels": 4, "users": 3, "protocol": spec, **keys})
    as_python, compiled = Simulation(scenario), Simulation(scenario)
    as_python.use_python()
    as_python.run()
    compiled.run()
    assert compiled.slot == scenario.slots
    assert compiled.fingerprint == as_python.fingerprint


@pytest.mark.parametrize("world", WORLDS)
@pytest.mark.parametrize("spec", [*INSTALLED, *OPTIONS])
def test_it_survives(spec, world):
    assert_same_compiled_and_as_python(spec, WORLDS[world])


@pytest.mark.parametrize(
    "name", [name for name in installed_protocols() if "index" in protocol_class(name).model_fields]
)
def test_it_takes_thompson_sampling(name):
    assert_same_compiled_and_as_python(f"{name}:index=thompson", {**WORLDS["arrivals"], "slots": 250})


@pytest.mark.parametrize("spec", [BY_EPOCHS, *(spec for spec in INSTALLED if not spec.startswith("e3dr"))])
def test_a_timetable_is_what_the_nodes_do(spec):
    scenario = Scenario(slots=600, channels=4, users=3, protocol=spec)
    planned = [(phase.start, phase.phase) for phase in scenario.protocol.schedule(4, 3, 600)]
    actual = phases_of(scenario)
    assert planned in ([], actual)
    assert scenario.protocol.lockstep_phases <= {phase for _, phase in actual}


@pytest.mark.parametrize("name", installed_protocols())
def test_it_describes_itself_and_is_exported(name):
    cls = protocol_class(name)
    assert cls.__doc__ and cls.assumes
    assert all(field.description for field in cls.model_fields.values())
    assert cls.__name__ in protocols.__all__
    assert getattr(protocols, cls.__name__) is cls


def test_one_protocol_loads_neither_the_others_nor_numba():
    code = "import sys, protocols.mctopm; sys.exit(any(name in sys.modules for name in ('protocols.scf', 'numba')))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert not hasattr(protocols, "Unknown")
