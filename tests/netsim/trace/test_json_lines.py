import io
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netsim import InputError, Protocol, Scenario, SimulationError
from netsim.engine.simulation import Simulation
from netsim.results.measure import measure
from netsim.trace import write_trace
from netsim.trace.json_lines import write_json_lines
from netsim.trace.perfetto import write_perfetto
from netsim.trace.timeline import write_timeline
from netsim.trace.window import Window
from tests.support.traced import lines_of, walk

QUICK_E3DR = "e3dr:exploit_slots=60,detect_slots=10,epoch_slots=400"
EVENTS = [{"at": 150, "means": "redraw"}, {"at": 230, "join": 1}, {"at": 470, "leave": 1}]
COMMON = {"slots": 600, "seed": 3, "channels": 4, "users": 2, "protocol": QUICK_E3DR, "events": EVENTS}
WORLDS = {
    "events": COMMON,
    "drift and a jammer": {
        **COMMON,
        "channels": {"count": 4, "drift": 0.05, "drift_slots": 7, "reward": "beta"},
        "jammers": [{"kind": "sweep", "dwell": 5, "start": 20, "stop": 500}],
    },
    "faults": {**COMMON, "medium": {"collision_miss": 0.2, "collision_false_alarm": 0.1}},
    "own means on a graph": {
        **COMMON,
        "channels": {"count": 4, "per_user": True},
        "topology": {"edges": [[0, 1], [1, 2]]},
        "events": [*EVENTS, {"at": 300, "cut": [0, 1]}],
    },
}


def test_lines_are_as_worked_out_by_hand():
    lines = lines_of(walk(), start=2, stop=4)
    heading = lines[0].pop("trace")
    assert lines[0] == {"slot": 2, "kind": "join", "node": 1, "name": "late"}
    assert lines[1:] == [
        {"slot": 2, "kind": "note", "node": 1, "name": "lock", "value": 0},
        {"slot": 2, "kind": "phase", "node": 1, "phase": "start"},
        {"slot": 2, "kind": "transmit", "node": 0, "channel": 0, "collided": True, "reward": 0.0},
        {"slot": 2, "kind": "transmit", "node": 1, "channel": 0, "collided": True, "reward": 0.0},
        {"slot": 3, "kind": "phase", "node": 0, "phase": "listen"},
        {"slot": 3, "kind": "sense", "node": 0, "channel": 0, "busy": True},
        {"slot": 3, "kind": "transmit", "node": 1, "channel": 0, "collided": False, "reward": 0.75},
    ]
    assert heading == {
        **{"version": 1, "scenario": "scenario", "protocol": "Walker", "seed": 0, "run": 0},
        **{"channels": 2, "slots": 12, "from": 2, "to": 4},
        "before": [
            {"slot": 0, "kind": "join", "node": 0, "name": "node0"},
            {"slot": 0, "kind": "note", "node": 0, "name": "lock", "value": 0},
            {"slot": 0, "kind": "phase", "node": 0, "phase": "start"},
            {"slot": 1, "kind": "means", "means": [0.75, 0.25]},
        ],
    }


def test_alarms_carry_the_verdict_even_if_the_change_came_before_the_window():
    alarms = [line for line in lines_of(walk()) if line.get("name") == "alarm"]
    assert [(line["slot"], line["correct"]) for line in alarms] == [(6, False), (10, True)]
    assert "from 0.25 to 0.5 at slot 8" in lines_of(walk(), start=10)[0]["reason"]


def recomputed(lines):
    """Equation 1 and the other totals, from the lines alone."""
    heading = lines[0]["trace"]
    by_slot = {}
    for line in heading["before"] + lines:
        by_slot.setdefault(max(line["slot"], heading["from"]), []).append(line)
    present, jammed, means = set(), [], []
    totals = {"regret": 0.0, "throughput": 0.0, "collisions": 0}
    for slot in range(heading["from"], heading["to"]):
        for line in by_slot.get(slot, ()):
            match line["kind"]:
                case "join" | "leave":
                    present ^= {line["node"]}
                case "means":
                    means = line["means"]
                case "jam":
                    jammed = line["channels"]
                case "transmit":
                    totals["collisions"] += line["collided"]
                    totals["throughput"] += line["reward"]
                    totals["regret"] -= 0 if line["collided"] else means[line["channel"]]
        usable = sorted((mean for channel, mean in enumerate(means) if channel not in jammed), reverse=True)
        totals["regret"] += sum(usable[: len(present)])
    return totals


@pytest.mark.parametrize("world", ["events", "drift and a jammer", "faults"])
def test_metrics_recomputed_from_a_trace_or_from_its_pieces_equal_the_runs(world):
    scenario = Scenario(**WORLDS[world])
    metrics = measure(scenario, 2).metrics
    whole = recomputed(lines_of(scenario, run=2))
    pieces = [recomputed(lines_of(scenario, run=2, start=start, stop=start + 35)) for start in range(0, 600, 35)]
    for name, total in whole.items():
        assert total == pytest.approx(metrics[name], rel=1e-9)
        assert sum(piece[name] for piece in pieces) == pytest.approx(metrics[name], rel=1e-9)


def in_force(lines):
    """What a reader knows after these lines. Means, jammers and the graph have no slot of their own."""
    known = {}
    for line in lines:
        kind, node = line["kind"], line.get("node")
        if kind == "leave":
            known = {key: value for key, value in known.items() if key[1] != node}
        elif kind in ("join", "phase") or (kind == "note" and line["name"] in ("lock", "users", "rank")):
            known[kind, node, line.get("name")] = line
        elif kind in ("means", "jam", "graph"):
            known[kind, node] = line.get("means") or line.get("channels") or line.get("interference")
    return {key: value for key, value in known.items() if value is not None}


@pytest.mark.parametrize("world", WORLDS)
def test_a_window_is_a_slice_of_the_whole_trace_and_opens_with_what_then_holds(world):
    scenario = Scenario(**WORLDS[world])
    whole = lines_of(scenario)
    assert whole[0].pop("trace")["before"] == []
    assert [line["slot"] for line in whole] == sorted(line["slot"] for line in whole)

    @given(st.integers(1, 599) | st.sampled_from([1, 20, 21, 35, 150, 151, 230, 231, 300, 301, 470, 471]))
    def check(start):
        lines = lines_of(scenario, start=start, stop=start + 20)
        before = lines[0].pop("trace")["before"]
        assert lines == [line for line in whole if start <= line["slot"] < start + 20]
        assert in_force(before) == in_force(line for line in whole if line["slot"] < start)

    check()


@pytest.mark.parametrize("write", [write_json_lines, write_perfetto, write_timeline])
@pytest.mark.parametrize(
    ("world", "protocol"),
    [
        ("faults", QUICK_E3DR),
        ("drift and a jammer", "mctopm:told=all,index=thompson"),
        ("own means on a graph", "oracle"),
    ],
)
def test_tracing_leaves_the_run_as_it_was(write, world, protocol):
    scenario = Scenario(**{**WORLDS[world], "protocol": protocol})
    plain, window = Simulation(scenario, 1), Window(scenario, 1, start=140, stop=480)
    plain.run(480)
    write(window, io.StringIO())
    assert (window.simulation.fingerprint, window.simulation.regret) == (plain.fingerprint, plain.regret)


def test_a_transmission_that_the_radio_misreads_says_so():
    lines = lines_of(walk(medium={"collision_miss": 1.0}))
    assert [(line["slot"], line["collided"]) for line in lines if line.get("misread") and line["node"] == 0] == [
        (slot, True) for slot in (2, 7, 8)
    ]


def test_the_graph_is_given_whenever_it_changes():
    lines = lines_of(Scenario(**WORLDS["own means on a graph"]), stop=400)
    graphs = [(line["slot"], line["interference"]) for line in lines if line["kind"] == "graph"]
    assert graphs == [(230, [[0, 1], [1, 2]]), (300, [[1, 2]])]


def test_any_note_is_valid_json_and_shows_the_value_as_it_then_was():
    class Chatty(Protocol):
        def run(self, radio):
            cycle, counts = [], np.zeros(2, dtype=np.int32)
            cycle.append(cycle)
            for value in (
                math.nan,
                -math.inf,
                np.float32(0.5),
                counts,
                {(1, 2): {3}},
                "}\n\ud800",
                object(),
                cycle,
                1j,
            ):
                radio.note("said", value)
            counts += 1
            yield radio.silent(5)

    values = [line["value"] for line in lines_of(walk(protocol=Chatty), stop=1) if line["kind"] == "note"]
    assert values[:7] == [None, "-inf", 0.5, [0, 0], {"(1, 2)": [3]}, "}\n\ud800", "<object>"]
    assert values[8] == "1j"


def test_a_window_in_which_nothing_happens_still_says_what_it_is():
    [line] = lines_of(Scenario(slots=50, channels=[0.5]), start=10, stop=20)
    assert (line["slot"], line["kind"], line["means"], line["trace"]["version"]) == (10, "means", [0.5], 1)


def test_a_stream_has_all_that_came_before_a_failure():
    class Failing(Protocol):
        def run(self, radio):
            yield radio.transmit(0, 2)
            radio.note("last words")
            raise RuntimeError("broken")

    stream = io.StringIO()
    with pytest.raises(SimulationError, match="broken"):
        write_trace(walk(protocol=Failing, events=[]), stream)
    assert stream.getvalue().count('"transmit"') == 2
    assert "last words" in stream.getvalue().splitlines()[-1]


def test_slots_outside_the_window_take_no_memory():
    def peak(start):
        tracemalloc.start()
        lines_of(Scenario(slots=10**7, channels=4, users=2, protocol="mctopm"), start=start, stop=start + 100)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(0)
    assert peak(1_000_000) < peak(1000) + 100_000


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"start": 12}, "no slot 12. Choose one from 0 to 11"),
        ({"start": -1}, "no slot -1"),
        ({"start": 5, "stop": 5}, "End it at 6 or later"),
        ({"start": 1.5}, "start = 1.5 is not a whole number"),
        ({"run": -1}, "no run -1"),
        ({"format": "htm"}, "Did you mean 'html'"),
        ({"format": "figure"}, "plot_slots"),
    ],
)
def test_bad_choices_are_refused(choices, message):
    with pytest.raises(InputError, match=message):
        write_trace(walk(), io.StringIO(), **choices)
