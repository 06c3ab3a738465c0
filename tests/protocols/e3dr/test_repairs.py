"""E3DR's four repair options. The expected slots are worked out from T_O = 210, T_M = 2,000 and Detect's 567."""

import pytest

from netsim import Scenario, run
from protocols.e3dr import E3DR
from protocols.e3dr.repairs import hoeffding_margin
from tests.support.watching import actions_of, notes_of, phases_of

CLEAR = [0.0] * 6 + [1.0] * 4
"""Certain rewards, so Detect raises an alarm only at a real change."""


def network(slots, channels=CLEAR, users=4, events=(), **options):
    return Scenario(slots=slots, channels=channels, users=users, events=events, protocol=E3DR(**options))


def starts(scenario, phase, node=0):
    return [slot for slot, name in phases_of(scenario, node) if name == phase]


def test_the_margin_by_hand():
    # ln(2 / 0.005) / 2 = 2.9957, and 1/185 + 1/15 = 0.072072
    assert hoeffding_margin(185, 0.005, 15) == pytest.approx(0.46466, abs=1e-5)


def test_hoeffding_silences_false_alarms_and_keeps_true_ones():
    means = [0.1, 0.2, 0.3, 0.3, 0.4, 0.4, 0.7, 0.8, 0.8, 0.9]
    change = [{"at": 30_000, "channel": 9, "mean": 0.5}]
    printed, repaired = (network(33_000, means, events=change, index="klucb", hoeffding=on) for on in (False, True))
    assert sum(slot < 30_000 for slot, _, _ in notes_of(printed, "alarm")) >= 5
    assert [(slot > 30_000, alarm["channel"]) for slot, _, alarm in notes_of(repaired, "alarm")] == [(True, 9)]


def test_hoeffding_never_lowers_psi():
    thresholds = [
        value["threshold"]
        for _, _, value in notes_of(network(9000, psi=0.3, detect_slots=185, hoeffding=True), "compare")
    ]
    assert min(thresholds) == 0.3 < max(thresholds)


def test_keep_seat_locks_at_once_on_the_channel_being_played():
    scenario = network(10_001, keep_seat=True, index="klucb")
    before, after = zip(*(line.split() for line in actions_of(scenario, start=9999)), strict=True)
    assert before == after
    assert sorted(after) == ["T6", "T7", "T8", "T9"]


@pytest.mark.parametrize(("sensing", "block"), [(True, 4 + 1), (False, 4 + 10)])
def test_end_early_ends_together_at_the_first_check_after_the_last_lock(sensing, block):
    scenario = network(3000, users=9, end_early=True, sensing=sensing)
    last_lock = max(slot for slot, _, channel in notes_of(scenario, "lock") if channel is not None)
    assert last_lock > block
    for node in range(9):
        assert starts(scenario, "estimate", node) == [-(-last_lock // block) * block]
    assert {users for _, _, users in notes_of(scenario, "users")} == {9}
    assert starts(scenario, "detect") == [210 + (10 if sensing else 100) + 2000]


def test_end_early_takes_all_of_t_o_when_users_outnumber_channels():
    scenario = network(300, users=11, end_early=True)
    after = sorted(phases_of(scenario, node)[1] for node in range(11))
    assert after == [(210, "back_off")] + [(210, "estimate")] * 10
    assert [channel for _, _, channel in notes_of(scenario, "lock")].count(None) == 1


def test_backoff_holds_detect_in_rounds_0_2_4_8_and_16():
    # Three rounds to an epoch; the first Detect is at 210 + 10 + 4 + 2,000, and the next 2,567 later.
    assert starts(network(60_000, detect_backoff=True), "detect") == [2224, 7358, 14_791, 27_358, 54_791]


def test_an_alarm_brings_detect_back_to_the_next_round():
    scenario = network(36_000, events=[{"at": 26_000, "channel": 9, "mean": 0.0}], detect_backoff=True)
    assert starts(scenario, "detect")[3:5] == [27_358, 32_224]


@pytest.mark.parametrize("sensing", [True, False])
def test_a_newcomer_falls_into_step_with_the_backoff(sensing):
    swap = [{"at": 35_000, "leave": 1}, {"at": 35_000, "join": 1}]
    scenario = network(60_000, events=swap, detect_backoff=True, sensing=sensing)
    late = [[slot for slot in starts(scenario, "detect", node) if slot > 40_000] for node in range(5)]
    assert len(late[4]) == 3
    assert late.count(late[4]) == 4


@pytest.mark.parametrize("sensing", [True, False])
@pytest.mark.parametrize("option", ["hoeffding", "keep_seat", "detect_backoff"])
def test_the_schedule_is_what_happens(option, sensing):
    scenario = network(45_000, sensing=sensing, **{option: True})
    assert [(planned.start, planned.phase) for planned in scenario.protocol.schedule(10, 4, 45_000)] == phases_of(
        scenario
    )


def test_the_schedule_says_that_an_early_end_is_a_bound():
    assert next(E3DR(end_early=True).schedule(10, 4, 1000)).formula.startswith("at most T_O")


def test_all_four_together_remove_most_of_the_static_regret():
    repaired = E3DR(hoeffding=True, keep_seat=True, end_early=True, detect_backoff=True)
    printed, better = run("static", ["e3dr", repaired], runs=3, workers=1)
    assert better.regret.mean < printed.regret.mean / 3
