import json

import pytest

from netsim import Scenario
from netsim.debug import phase_schedule


def test_the_first_epoch_of_e3dr_is_as_worked_out_by_hand(cli):
    schedule = json.loads(cli("timing", "static", "--json").out)
    starts = [0, 210, 220, 2220, 2787, 4787, 5354, 7354, 7921, 10_000]
    assert [row["start"] for row in schedule["phases"][:10]] == starts
    assert schedule["phases"][3]["formula"] == "ceil(K/N) (T_D + N) = 3 x (185 + 4)"
    shares = {row["phase"]: row["share"] for row in schedule["totals"]}
    assert shares == {"orthogonalize": 0.021, "estimate": 0.001, "explore_exploit": 0.8079, "detect": 0.1701}
    assert not schedule["observed"]


@pytest.mark.parametrize("protocol", ["e3dr", "e3dr:sensing=false,psi=0.2"])
def test_a_run_keeps_to_the_timetable(protocol):
    planned, observed = (
        phase_schedule("static", protocol, settings={"slots": 23_456}, observe=observe) for observe in (False, True)
    )
    assert observed["observed"]
    assert (observed["phases"], observed["totals"]) == (planned["phases"], planned["totals"])


def test_a_departure_changes_detect_only_from_the_next_count():
    schedule = phase_schedule(Scenario(slots=20_000, channels=10, users=4, events=[{"at": 3000, "leave": "node0"}]))
    detects = [
        (row["length"], row["users"], row["formula"][-13:])
        for row in schedule["phases"]
        if "ceil(K/N)" in row["formula"]
    ]
    assert detects == [(567, 4, "3 x (185 + 4)"), *[(567, 3, "3 x (185 + 4)")] * 2, *[(752, 3, "4 x (185 + 3)")] * 3]
    assert "users come and go" in schedule["basis"]


def test_a_protocol_with_no_timetable_is_watched():
    def homemade(radio):
        while True:
            for radio.phase, slots in (("[red]look", 2), ("use", 8)):
                yield radio.transmit(0, slots)

    events = [{"at": 5, "join": 1}, {"at": 30, "leave": 1}]
    schedule = phase_schedule(Scenario(slots=40, channels=1, protocol=homemade, events=events), rows=3)
    assert [(row["phase"], row["start"], row["length"]) for row in schedule["phases"]] == [
        ("(no users)", 0, 5),
        ("[red]look", 5, 2),
        ("use", 7, 8),
    ]
    assert (schedule["omitted"], [row["slots"] for row in schedule["totals"]]) == (5, [15, 6, 19])


def test_the_table_has_each_phase_and_keeps_text_as_it_is(cli):
    out = cli("timing", "static", "--set", "protocol.exploit_slots=1000", "--set", "name=[red]x", "--rows", 4).out
    assert "[red]x: e3dr" in out
    assert ["detect", "1,220", "567", "0.57%", "4"] in [line.split()[:5] for line in out.splitlines()]
    assert "more, which --rows shows" in out


def test_an_empty_network_is_named_as_the_reason_for_observing():
    assert phase_schedule("static", settings={"users.count": 0, "slots": 5})["basis"].endswith("there are no users.")
