import gc
import math
import tracemalloc
from itertools import pairwise

import pytest

import netsim
from netsim import FOREVER, Protocol, Scenario
from netsim.debug import Debugger, Means, Verdict
from netsim.engine.simulation import Simulation
from netsim.results.diagnosis import Diagnosis
from netsim.results.measure import measure

NAN = math.nan
FIGURES = ("true_alarms", "false_alarms", "detection_delay", "missed_changes", "wrong_counts", "newcomer_wait")


class Scripted(Protocol):
    """Waits, transmits for good, and makes the given notes (slot, name, value) that fall after that wait."""

    notes: tuple = ()
    wait: int = 0

    def run(self, radio):
        yield radio.silent(self.wait)
        radio.phase = "active"
        for slot, name, value in self.notes:
            if slot >= radio.slot:
                yield radio.transmit(0, slot - radio.slot)
                radio.note(name, value)
        yield radio.transmit(0, FOREVER)


def alarm(slot, channel=None):
    return slot, "alarm", True if channel is None else {"channel": channel}


def change(at, channel, mean, **keys):
    return {"at": at, "channel": channel, "mean": mean, **keys}


def scenario(notes=(), events=(), wait=0, **keys):
    keys = {"slots": 100, "channels": [0.2, 0.5, 0.8], "users": 1, **keys}
    return Scenario(protocol=Scripted(notes=notes, wait=wait), events=events, **keys)


def figures(*arguments, **keys):
    metrics = measure(scenario(*arguments, **keys), 0).metrics
    return [metrics[name] for name in FIGURES]


@pytest.mark.parametrize(
    ("notes", "events", "expected"),
    [
        ([], [], [0, 0, NAN, NAN]),
        ([alarm(30, 1)], [], [0, 1, NAN, NAN]),
        ([], [change(10, 1, 0.9)], [0, 0, NAN, 1]),
        ([alarm(30, 1)], [change(10, 1, 0.9)], [1, 0, 20, 0]),
        ([alarm(30)], [change(10, 1, 0.9)], [1, 0, 20, 0]),
        ([alarm(30, 2)], [change(10, 1, 0.9)], [0, 1, NAN, 1]),
        ([alarm(30, 1), alarm(40, 1)], [change(10, 1, 0.9)], [2, 0, 20, 0]),
        ([alarm(30, 1), (35, "restart", True), alarm(40, 1)], [change(10, 1, 0.9)], [1, 1, 20, 0]),
        ([(10, "restart", True), alarm(30, 1)], [change(10, 1, 0.9)], [0, 1, NAN, 1]),
        ([(20, "restart", {"channel": 2}), alarm(30, 1)], [change(10, 1, 0.9)], [1, 0, 20, 0]),
        ([(20, "restart", {"channels": [1, 2]}), alarm(30, 1)], [change(10, 1, 0.9)], [0, 1, NAN, 1]),
        ([alarm(10, 1)], [change(10, 1, 0.9)], [0, 1, NAN, 1]),
        ([alarm(20, 1)], [change(10, 1, 0.9), change(20, 1, 0.1)], [1, 0, 10, 1]),
        ([alarm(30, 1)], [change(10, 1, 0.9), change(20, 1, 0.5)], [1, 0, 10, 1]),
        ([alarm(30, 2), alarm(50, 1)], [change(10, 1, 0.9), change(20, 2, 0.1)], [2, 0, 25, 0]),
        ([alarm(30, 2)], [change(10, 1, 0.9), change(10, 2, 0.1)], [1, 0, 20, 0]),
        ([alarm(30, 1)], [change(10, 1, 0.9), change(10, 1, 0.5)], [0, 1, NAN, NAN]),
        ([alarm(30, 1)], [change(0, 1, 0.9)], [0, 1, NAN, NAN]),
        ([], [change(99, 1, 0.9)], [0, 0, NAN, 1]),
        ([(30, "alarm", {"channel": "odd"})], [change(10, 1, 0.9)], [1, 0, 20, 0]),
    ],
)
def test_alarms_are_judged_by_what_changed_since_the_node_began_to_learn(notes, events, expected):
    assert figures(notes, events)[:4] == pytest.approx(expected, nan_ok=True)


def test_a_change_before_anyone_transmits_outdates_nothing():
    assert figures([alarm(30, 1)], [change(10, 1, 0.9)], wait=20)[:4] == pytest.approx([0, 1, NAN, NAN], nan_ok=True)


def test_a_change_of_one_users_mean_makes_only_that_users_alarm_true():
    events = [change(10, 1, 0.9, user=1), {"at": 15, "join": 1}]
    assert figures([alarm(30, 1)], events, users=2, channels={"count": 3, "per_user": True})[:4] == [1, 2, 20, 0]


def test_a_baseline_that_is_told_of_changes_misses_none():
    keys = {"slots": 50, "channels": 3, "users": 2, "events": [{"at": 20, "means": "redraw"}]}
    told, untold = netsim.run(Scenario(**keys), ["mctopm:told=all", "mctopm"], workers=1).to_dict()["results"]
    assert (told["missed_changes"]["values"], untold["missed_changes"]["values"]) == ([None], [1])


def test_under_drift_an_alarm_is_true_once_the_mean_has_moved_noticeably():
    notes = [note for slot in range(10, 400, 10) for note in (alarm(slot, 1), (slot, "restart", True))]
    debugger = Debugger(scenario(notes, slots=400, channels={"means": [0.5] * 3, "drift": 0.04, "drift_slots": 5}))
    verdicts, records = [], []
    debugger.subscribe(verdicts.append, Verdict)
    debugger.subscribe(records.append, Means)
    debugger.run()
    means = [record.means[1] for record in records if record.slot % 10 == 0]
    expected = [abs(after - before) >= 0.05 for before, after in pairwise(means)]
    assert [verdict.correct for verdict in verdicts] == expected
    assert 0 < sum(expected) < len(expected)
    assert math.isnan(debugger.metrics["missed_changes"])


def test_replayed_outcomes_have_no_truth_to_judge_by(tmp_path):
    (tmp_path / "log.csv").write_text("a,b\n" + "1,0\n0,1\n" * 50)
    data = {"file": str(tmp_path / "log.csv"), "polarity": "one-is-good", "values": "outcomes"}
    assert all(map(math.isnan, figures([alarm(30, 1)], channels={"data": data})))


@pytest.mark.parametrize(("count", "wrong"), [(1, 2), (2, 0), (3, 0), (4, 2), (2.2, 0), (NAN, 2)])
def test_a_count_may_include_or_leave_out_a_user_who_is_still_waiting(count, wrong):
    assert figures([(30, "users", count)], [{"at": 25, "join": 1}], wait=20, users=2)[4] == wrong


@pytest.mark.parametrize(("count", "wrong"), [(1, 5), (2, 0), (5, 0), (6, 5)])
def test_a_count_may_stop_at_the_number_of_channels(count, wrong):
    scenario = Scenario(slots=9, channels=2, users=5, protocol=Scripted(notes=[(5, "users", count)]))
    assert measure(scenario, 0).metrics["wrong_counts"] == wrong


def test_on_a_graph_a_node_counts_itself_and_its_neighbours():
    assert figures([(5, "users", 2)], users=3, topology={"edges": [[0, 1], [1, 2]]})[4] == 1


def test_a_wait_ends_with_the_first_transmission_the_departure_or_the_run():
    events = [{"at": 10, "join": 1}, {"at": 40, "join": 1}, {"at": 45, "leave": "node2"}, {"at": 92, "join": 1}]
    assert figures(events=events, wait=20)[5] == (20 + 5 + 8) / 3


def test_e3dr_newcomers_wait_for_the_next_epoch():
    metrics = measure(netsim.load_scenario("changing-both"), 0).metrics
    assert metrics["newcomer_wait"] == ((40_000 - 33_400) + (60_000 - 56_200)) / 2


def test_memory_does_not_grow_with_changes_alarms_or_users_gone():
    def churn(world):
        while True:
            user = world.add_user()
            yield world.wait(2)
            world.set_means("redraw")
            world.remove_user(user)

    def nervous(radio):
        while True:
            yield radio.transmit(0)
            radio.note("alarm")
            radio.note("users", 2)

    def held(slots):
        simulation = Simulation(Scenario(slots=slots, channels=4, users=1, protocol=nervous, scripts=[churn]))
        diagnosis = Diagnosis(simulation)
        tracemalloc.start()
        simulation.run()
        gc.collect()
        own = tracemalloc.take_snapshot().filter_traces([tracemalloc.Filter(True, "*/netsim/results/*")])
        tracemalloc.stop()
        assert diagnosis.metrics()["true_alarms"] > slots / 2
        return sum(trace.size for trace in own.traces)

    assert held(1200) < held(200) + 1000
