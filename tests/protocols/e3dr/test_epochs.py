"""The whole protocol: its timetable, newcomers, back-off and departures."""

import math

import pytest

import netsim
from protocols.e3dr import E3DR, formulas
from tests.support.watching import actions_of, notes_of, phases_of


def network(channels, users, slots=10_001, **keys):
    return netsim.Scenario(slots=slots, channels=channels, users=users, **keys)


def test_the_first_epoch_with_ten_channels_and_four_users():
    expected = [
        (0, "orthogonalize"),
        (210, "estimate"),
        (220, "explore_exploit"),
        (2220, "detect"),
        (2787, "explore_exploit"),
        (4787, "detect"),
        (5354, "explore_exploit"),
        (7354, "detect"),
        (7921, "explore_exploit"),
        (10_000, "orthogonalize"),
    ]
    assert [phases_of(network(10, 4), node) for node in range(4)] == [expected] * 4
    assert [(planned.start, planned.phase) for planned in E3DR().schedule(10, 4, 10_001)] == expected


@pytest.mark.parametrize(
    ("users", "protocol", "starts"),
    [
        (1, "e3dr", [0, 210, 220, 2220, 4080, 6080, 7940, 10_000]),  # Detect is 10 x 186
        (10, "e3dr", [0, 210, 220, 2220, 2415, 4415, 4610, 6610, 6805, 8805, 9000, 10_000]),  # 1 x 195
        (5, "e3dr:sensing=false", [0, 210, 310, 2310, 2690, 4690, 5070, 7070, 7450, 9450, 9830, 10_000]),  # 2 x 190
    ],
)
def test_other_timetables(users, protocol, starts):
    assert [slot for slot, _ in phases_of(network(10, users, protocol=protocol))] == starts


def test_the_epoch_grows_to_hold_a_lone_users_pair():
    # T_O = ceil(ln(0.05 / 64) / ln(255 / 256)) = ceil(1828.003), and Detect is 64 x 186 = 11,904.
    assert [slot for slot, _ in phases_of(network(64, 1, slots=15_798))] == [0, 1829, 1893, 3893, 15_797]


def test_a_newcomer_is_silent_until_the_next_epoch():
    scenario = network(10, 2, slots=10_221, events=[{"at": 9_990, "join": 1}, {"at": 10_000, "join": 1}])
    assert phases_of(scenario, 2)[:2] == [(9_990, "wait"), (10_000, "orthogonalize")]
    assert phases_of(scenario, 3)[0] == (10_000, "orthogonalize")
    assert actions_of(scenario, start=9_990)[2].startswith(". " * 10)
    assert notes_of(scenario, "users") == [(220, 0, 2), (220, 1, 2), *((10_220, node, 4) for node in range(4))]


def test_more_users_than_channels():
    # T_O = ceil(ln(0.05 / 2) / ln(7 / 8)) = 28. Two lock, and the third collides to the end and backs off.
    scenario = network(2, 3, seed=1)
    locks = {node: channel for _, node, channel in notes_of(scenario, "lock")[:3]}
    by_lock = sorted(locks, key=lambda node: 2 if locks[node] is None else locks[node])
    assert [locks[node] for node in by_lock] == [0, 1, None]
    assert phases_of(scenario, by_lock[2]) == [(0, "orthogonalize"), (28, "back_off"), (10_000, "orthogonalize")]
    lines = [actions_of(scenario)[node].split() for node in by_lock]
    assert [line[28:30] for line in lines] == [["T0", "S1"], ["S0", "T1"], [".", "."]]
    assert set(lines[2][:28]) == {"X0", "X1"}
    assert set(lines[2][28:10_000]) == {"."}


def test_a_locked_user_holds_its_channel_through_collisions():
    scenario = network(4, 5, slots=68)
    lines = [line.split() for line in actions_of(scenario)]
    assert len(notes_of(scenario, "lock")) == 4
    for slot, node, channel in notes_of(scenario, "lock"):
        assert [action[0] for action in lines[node][:slot]] == ["X"] * (slot - 1) + ["T"]
        assert {action[1:] for action in lines[node][slot - 1 :]} == {str(channel)}
    assert any("TX" in "".join(action[0] for action in line) for line in lines)


def test_a_user_who_leaves_in_estimate_is_counted_only_if_it_had_spoken():
    scenario = netsim.load_scenario("leave-in-estimate")
    outcomes = set()
    for run in range(6):
        lock = [channel for slot, node, channel in notes_of(scenario, "lock", run) if node == 1][-1]
        counts = [users for slot, _, users in notes_of(scenario, "users", run) if 10_000 < slot < 20_000]
        assert counts == [4 if lock < 4 else 3] * 3
        outcomes.add(counts[0])
    assert outcomes == {3, 4}


@pytest.mark.parametrize("sensing", [True, False])
def test_a_departure_at_any_slot_leaves_the_others_right_by_the_next_epoch(sensing):
    protocol = E3DR(exploit_slots=5, detect_slots=2, epoch_slots=80, sensing=sensing)
    for slot in range(81):
        scenario = network(3, 3, slots=160, protocol=protocol, events=[{"at": slot, "leave": 1}])
        assert [users for _, _, users in notes_of(scenario, "users")[-2:]] == [2, 2]


def test_all_restart_together_after_a_change_and_only_then():
    channels = {"means": [0.9, 0.7, 0.5, 0.3], "reward": "constant"}
    scenario = network(channels, 2, events=[{"at": 4_000, "channel": 3, "mean": 1.0}])
    # T_O = 68, Estimate 4, and Detect 2 x 187: the second Detect ends at 72 + 2 x 2,374.
    assert notes_of(scenario, "restart") == [(4_820, 0, True), (4_820, 1, True)]


def test_the_papers_formulas():
    assert (formulas.orthogonalize_slots(10), formulas.orthogonalize_slots(10, delta=0.1)) == (210, 182)
    assert (formulas.detect_slots(), formulas.detect_slots(psi=0.05)) == (185, 738)
    assert formulas.detect_length(10, 4) == 567
    per_epoch = 4 * 219 + 4 * (math.log(1e5) + 3 * 184)  # x = ceil(9,780 / 2,565) = 4
    assert formulas.regret_bound(10, 4, 100_000) == pytest.approx(20 * per_epoch)
    assert formulas.regret_bound(10, 4, 100_000, entries=1, exits=2) == pytest.approx(19 * per_epoch + 2 * 9_990)
    assert formulas.collision_bound(10, 4, 100_000) == pytest.approx(10 * (840 + math.log(1e5)))


def test_one_who_comes_back_from_backing_off_does_not_cling_to_its_old_seat():
    """With every channel among the best, nobody is ever overtaken, so only an unseated node leaves a collision."""
    result = netsim.run(network({"means": [0.9] * 4, "reward": "constant"}, 5, slots=100_000, runs=3))[0]
    assert result.regret_by_phase["explore_exploit"] < 0.9 * 2 * 1_000  # one pair colliding for a tenth of an epoch
