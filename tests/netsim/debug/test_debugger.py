import io
import itertools
import os
import signal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netsim import FOREVER, InputError, Scenario, SimulationError, load_scenario
from netsim.debug import Breakpoint, Debugger, Join, Note, Phase, Rewind, Sense, Transmit, Verdict
from netsim.engine.records import RECORD_TYPES
from netsim.results.measure import measure
from tests.support.watching import records_of

BUSY = {
    "slots": 1200,
    "channels": 4,
    "users": 2,
    "protocol": "e3dr:exploit_slots=100,detect_slots=10,epoch_slots=400",
    "events": [{"at": 150, "join": 1}, {"at": 520, "means": "redraw"}, {"at": 700, "leave": 1}],
}
SCENARIOS = [
    Scenario(**BUSY),
    Scenario(**{**BUSY, "channels": {"count": 4, "drift": 0.02, "drift_slots": 7}, "medium": {"sensing_miss": 0.2}}),
    Scenario(**{**BUSY, "protocol": "mctopm:index=thompson,told=all", "jammers": [{"kind": "sweep", "dwell": 9}]}),
]
KINDS = st.sampled_from(["phase", "collision", "event", "note", "mistake", "disagreement"])
MOVES = st.one_of(
    st.integers(0, 200).map(lambda slots: lambda debugger: debugger.step(slots)),
    st.integers(0, 200).map(lambda slots: lambda debugger: debugger.back(slots)),
    st.integers(-1, 1199).map(lambda slot: lambda debugger: debugger.go_to(slot)),
    KINDS.map(lambda kind: lambda debugger: debugger.run(Breakpoint(kind))),
    KINDS.map(lambda kind: lambda debugger: debugger.breakpoints.append(Breakpoint(kind))),
    st.just(lambda debugger: debugger.reverse()),
    st.just(lambda debugger: debugger.run(lambda at: at.slot % 50 == 0)),
    st.just(lambda debugger: (debugger.air(), debugger.recent(100), [*map(debugger.node, debugger.nodes)])),
    st.just(lambda debugger: debugger.finished or (debugger.change(join=1), debugger.undo())),
)


def in_order(records):
    return sorted(records, key=lambda record: (record.slot, record.kind, repr(record)))


@pytest.mark.parametrize("scenario", SCENARIOS, ids=["plain", "drift", "thompson"])
@settings(max_examples=12)
@given(moves=st.lists(MOVES, min_size=3, max_size=8))
def test_no_way_through_a_run_changes_its_results_or_repeats_a_record(scenario, moves):
    debugger, heard = Debugger(scenario, run=3), []

    def listen(record):
        if isinstance(record, Rewind):
            heard[:] = [earlier for earlier in heard if earlier.slot < record.slot]
        else:
            heard.append(record)

    debugger.subscribe(listen, *RECORD_TYPES, Rewind)
    for move in moves:
        move(debugger)
    debugger.go_to(scenario.slots - 1)
    plain = measure(scenario, 3)
    assert debugger.fingerprint == plain.fingerprint
    assert debugger.metrics == pytest.approx({name: plain.metrics[name] for name in debugger.metrics}, nan_ok=True)
    assert in_order(heard) == in_order(records_of(scenario, run=3))


def test_it_runs_until_a_slot_a_phase_or_a_predicate():
    debugger = Debugger("static")
    assert debugger.slot == -1
    assert debugger.step().slot == 0
    assert debugger.run(100).slot == 100
    assert debugger.run("estimate").slot == 210
    assert debugger.run(lambda at: "users" in at.node(3)["notes"]).slot == 220
    assert debugger.run("detect").reasons == tuple(f"node {node} enters detect" for node in range(4))
    assert (debugger.slot, debugger.back(21).slot, debugger.back(10**6).slot) == (2220, 2199, -1)


def test_going_back_restores_every_variable():
    debugger = Debugger(SCENARIOS[0])
    debugger.go_to(555)
    before = [*map(debugger.node, debugger.nodes)], debugger.air()
    debugger.run()
    debugger.go_to(555)
    assert ([*map(debugger.node, debugger.nodes)], debugger.air()) == before


def test_recent_slots_are_those_of_a_trace_however_the_debugger_got_there():
    trace, debugger = records_of(SCENARIOS[0], Transmit, Sense), Debugger(SCENARIOS[0])
    for move in (lambda: debugger.step(3), lambda: debugger.run("detect"), lambda: debugger.go_to(900), debugger.back):
        move()
        for slots in (1, 10, 300):
            assert debugger.recent(slots) == [one for one in trace if debugger.slot - slots < one.slot <= debugger.slot]


def test_a_verdict_follows_its_note_and_unsubscribing_outlasts_a_replay():
    debugger, heard = Debugger("static"), []
    unsubscribe = debugger.subscribe(heard.append, Note, Verdict)
    debugger.go_to(220)
    place = heard.index(Note(220, 0, "users", 4))
    assert heard[place + 1] == Verdict(220, 0, "users", True, "the true count is 4")
    debugger.back(5)
    unsubscribe()
    count = len(heard)
    debugger.go_to(3000)
    assert len(heard) == count


def test_a_change_is_an_event_of_the_next_slot_and_the_saved_file_replays_it(tmp_path):
    debugger, joins = Debugger(SCENARIOS[0], run=2), []
    debugger.subscribe(joins.append, Join)
    debugger.go_to(299)
    debugger.change(join=1, name="bob")
    debugger.change(leave="node0")
    debugger.change(channel=1, mean=0.25)
    assert (debugger.slot, debugger.nodes) == (299, [0, 1, 2])
    debugger.step()
    assert (debugger.nodes, debugger.node("bob")["true_means"][1], joins[-1]) == ([1, 2, 3], 0.25, Join(300, 3, "bob"))
    debugger.run()
    debugger.save(tmp_path / "saved.toml")
    replayed = measure(load_scenario(tmp_path / "saved.toml"), 2).fingerprint
    assert replayed == debugger.fingerprint != measure(SCENARIOS[0], 2).fingerprint
    for _ in range(3):
        debugger.undo()
    assert debugger.fingerprint == measure(SCENARIOS[0], 2).fingerprint


def test_a_scripted_scenario_is_saved_as_python(tmp_path):
    debugger = Debugger("leave-in-estimate", settings={"slots": 11_000})
    debugger.go_to(500)
    debugger.change(join=1)
    debugger.run()
    debugger.save(tmp_path / "saved.py")
    assert debugger.nodes == [0, 2, 3, 4]
    assert measure(load_scenario(tmp_path / "saved.py"), 0).fingerprint == debugger.fingerprint


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda debugger: debugger.go_to(1200), "slots are 0 to 1,199"),
        (lambda debugger: debugger.run(5), "Use go_to"),
        (lambda debugger: debugger.step(-1), "slots = -1"),
        (lambda debugger: debugger.step(1.5), "slots = 1.5"),
        (lambda debugger: debugger.node(7), "no user 7 has joined"),
        (lambda debugger: debugger.change(channel=9, mean=0.5), "^channel = 9 does not exist"),
        (lambda debugger: debugger.change(channel=1, mean=2), "^mean = 2"),
        (lambda debugger: debugger.change(leave=3), "only 0 users are present at slot 700"),
        (lambda debugger: debugger.undo(), "no change to undo"),
        (lambda debugger: debugger.subscribe(print, int), "not a type of record"),
        (lambda debugger: debugger.run(Breakpoint("colision")), "Did you mean 'collision'"),
    ],
)
def test_misuse_is_explained_and_changes_nothing(misuse, message):
    debugger = Debugger(SCENARIOS[0])
    debugger.go_to(200)
    before = debugger.slot, debugger.fingerprint, debugger.scenario
    with pytest.raises(InputError, match=message):
        misuse(debugger)
    assert (debugger.slot, debugger.fingerprint, debugger.scenario) == before


@pytest.mark.parametrize("error", [ZeroDivisionError, InputError, KeyboardInterrupt])
def test_trouble_in_a_listener_pauses_the_run_and_harms_no_node(error):
    debugger = Debugger(SCENARIOS[0])
    trouble = {
        ZeroDivisionError: lambda: 1 / 0,
        InputError: debugger.step,
        KeyboardInterrupt: lambda: os.kill(os.getpid(), signal.SIGINT),
    }[error]
    unsubscribe = debugger.subscribe(lambda record: record == Phase(400, 0, "orthogonalize") and trouble(), Phase)
    with pytest.raises(error):
        debugger.run()
    assert debugger.slot == 400
    unsubscribe()
    debugger.run()
    assert debugger.fingerprint == measure(SCENARIOS[0], 0).fingerprint


def fails_at_nine(radio):
    left = 9
    while True:
        yield radio.transmit(9 // left % 2)
        left -= 1


def test_a_failure_leaves_the_debugger_just_before_it_where_pdb_can_go_in(capsys):
    debugger = Debugger(Scenario(slots=20, channels=2, users=1, protocol=fails_at_nine))
    with pytest.raises(SimulationError, match=r"slot 9.*ZeroDivisionError"):
        debugger.run()
    assert (debugger.slot, debugger.node(0)["variables"]) == (8, {"left": 1})
    with pytest.raises(SimulationError):
        debugger.pdb(0, io.StringIO("next\nnext\np 'left is', left\ncontinue\n"))
    assert "('left is', 0)" in capsys.readouterr().out
    assert debugger.slot == 8


def test_pdb_enters_the_slot_rule_of_the_node_asked_for_and_changes_nothing(capsys):
    debugger = Debugger(SCENARIOS[0])
    debugger.go_to(100)
    channels = [debugger.node(node)["variables"]["player"]["channel"] for node in (0, 1)]
    assert channels[0] != channels[1]
    assert debugger.pdb(1, io.StringIO("where\np 'seen', radio.slot, self.channel\nstep\nquit\n")).slot == 101
    out = capsys.readouterr().out
    assert f"('seen', 101, {channels[1]})" in out and "choose()" in out and "simpy" not in out
    debugger.run()
    assert debugger.fingerprint == measure(SCENARIOS[0], 0).fingerprint


def test_pdb_reaches_code_that_has_yet_to_start_or_will_never_run_again(capsys):
    def settle(radio):
        answer = 42
        yield radio.transmit(answer % 2, FOREVER)

    debugger = Debugger(Scenario(slots=20, channels=2, users=1, protocol=settle))
    assert debugger.pdb(0, io.StringIO("p 'phase', radio.phase\n")).slot == 0
    assert debugger.pdb(0, io.StringIO("p answer + 1\ncontinue\n")).slot == 0
    out = capsys.readouterr().out
    assert "('phase', 'run')" in out and "43" in out


def test_a_run_that_cannot_be_repeated_is_not_passed_off_as_the_same():
    turns = itertools.count()

    def forgetful(radio):
        yield radio.transmit(next(turns) % 2, FOREVER)

    debugger = Debugger(Scenario(slots=20, channels=2, users=1, protocol=forgetful))
    debugger.step(5)
    debugger.step(5)
    with pytest.raises(InputError, match=r"cannot be repeated.*radio\.random"):
        debugger.back()
    assert debugger.slot == 9
