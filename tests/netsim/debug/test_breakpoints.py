import pytest

from netsim import FOREVER, Protocol, Scenario
from netsim.debug import Breakpoint, Debugger, Note, Phase, Transmit
from tests.support.watching import records_of

SCENARIO = Scenario(
    slots=1500,
    channels=4,
    users={"names": ["ann", "bob"]},
    protocol="e3dr:exploit_slots=100,detect_slots=10,epoch_slots=400",
    events=[
        {"at": 150, "join": 1, "name": "cy"},
        {"at": 520, "means": "redraw"},
        {"at": 700, "leave": "ann"},
        {"at": 1499, "cut": [1, 2]},
    ],
)


def stops(scenario, point):
    """The slots at which it stops, which must be the same going backwards."""
    debugger, forwards, backwards = Debugger(scenario), [], []
    debugger.breakpoints.append(point)
    while not debugger.finished:
        if (stop := debugger.run()).breakpoints:
            forwards.append(stop.slot)
    while len(backwards) < 3 and (stop := debugger.reverse()).breakpoints:
        backwards.append(stop.slot)
    assert backwards == [slot for slot in reversed(forwards) if slot < scenario.slots - 1][:3]
    return forwards


@pytest.mark.parametrize(
    ("point", "record_type", "matches"),
    [
        (Breakpoint("phase"), Phase, lambda record: True),
        (Breakpoint("phase", "detect", "cy"), Phase, lambda record: (record.phase, record.node) == ("detect", 2)),
        (Breakpoint("note", "alarm"), Note, lambda record: record.name == "alarm"),
        (Breakpoint("note", node=1), Note, lambda record: record.node == 1),
        (Breakpoint("collision"), Transmit, lambda record: record.collided),
        (Breakpoint("collision", node="cy"), Transmit, lambda record: record.collided and record.node == 2),
    ],
)
def test_it_stops_at_just_the_slots_that_a_trace_shows(point, record_type, matches):
    expected = sorted({record.slot for record in records_of(SCENARIO, record_type) if matches(record)})
    assert len(expected) > 3
    assert stops(SCENARIO, point) == expected


@pytest.mark.parametrize(
    ("point", "expected"),
    [
        (Breakpoint("slot", 0), [0]),
        (Breakpoint("slot", 777), [777]),
        (Breakpoint("event"), [150, 520, 700, 1499]),
        (Breakpoint("event", "leave"), [700]),
        (Breakpoint("event", node="cy"), [150, 520, 1499]),
    ],
    ids=str,
)
def test_slots_and_events(point, expected):
    assert stops(SCENARIO, point) == expected


def test_drift_is_no_event():
    events = [{"at": 20, "channel": 0, "mean": 0.5}]
    scenario = Scenario(slots=50, channels={"count": 2, "drift": 0.1, "drift_slots": 10}, users=1, events=events)
    assert stops(scenario, Breakpoint("event")) == [20]


class Planned(Protocol):
    """Each user follows the plan (slots, phase, count) of its own clock offset, which stands in for an identity."""

    lockstep_phases = frozenset({"a", "b"})
    plans: tuple

    def run(self, radio):
        for slots, phase, count in self.plans[radio.slot]:
            radio.phase = phase
            if count:
                radio.note("users", count)
            yield radio.transmit(0, slots)


def planned(*plans, **keys):
    groups = [{"count": 1, "clock_offset": number} for number in range(len(plans))]
    return Scenario(slots=50, channels=2, groups=groups, protocol=Planned(plans=plans), **keys)


def test_a_disagreement_stops_the_run_when_it_begins():
    early = [(10, "a", 2), (10, "b", 0), (10, "a", 0), (FOREVER, "b", 1)]
    late = [(12, "a", 2), (8, "b", 0), (10, "a", 0), (FOREVER, "b", 2)]
    assert stops(planned(early, late), Breakpoint("disagreement")) == [10, 30]
    assert stops(planned(early, late), Breakpoint("disagreement", "counts")) == [30]
    assert stops(planned(early, late), Breakpoint("mistake")) == [30]
    debugger = Debugger(planned(early, late))
    assert debugger.run(Breakpoint("disagreement")).reasons == ("phases differ: b at node 0; a at node 1",)
    assert debugger.run(Breakpoint("disagreement")).reasons == ("counts differ: 1 at node 0; 2 at node 1",)


def test_nodes_that_wait_or_are_out_of_range_need_not_agree():
    one, other, waiting = [(FOREVER, "a", 1)], [(FOREVER, "b", 2)], [(FOREVER, "wait", 0)]
    assert stops(planned(one, other), Breakpoint("disagreement")) == [0]
    assert stops(planned(one, waiting), Breakpoint("disagreement")) == []
    assert stops(planned(one, other, other, topology={"edges": [[1, 2]], "nodes": 3}), Breakpoint("disagreement")) == []
    assert stops(SCENARIO, Breakpoint("disagreement")) == []
