"""E3DR-plus on the air. The seeds here are not those of the manual's figures."""

import numpy as np
import pytest

from netsim import Scenario, run
from netsim.engine.records import Leave, Note, Transmit
from protocols.e3dr_plus import E3DRPlus
from tests.benchmarks.e3dr_plus_figures import __main__ as figures
from tests.benchmarks.e3dr_plus_figures import cases
from tests.support.watching import notes_of, phases_of, records_of

MEANS = [0.1, 0.2, 0.3, 0.5, 0.7, 0.9]


def network(slots, users=3, channels=MEANS, protocol="e3dr-plus", **keys):
    return Scenario(slots=slots, channels=channels, users=users, protocol=protocol, **keys)


def seats(scenario, run=0):
    """The channel of each node that has one when the run ends."""
    held = {}
    for record in records_of(scenario, Note, Leave, run=run):
        if isinstance(record, Leave) or record.name == "lock":
            held[record.node] = getattr(record, "value", None)
    return {node: seat for node, seat in held.items() if seat is not None}


def regret(scenario, runs=10, **changes):
    return run(scenario, runs=runs, workers=1, settings=changes)[0].regret.mean


def test_it_is_told_nothing():
    assert E3DRPlus().asks_for() == frozenset()


def test_nodes_settle_on_the_best_channels_and_the_worst_seat_scouts():
    scenario = network(10_000)
    roles = {seat: phases_of(scenario, node)[-1][1] for node, seat in seats(scenario).items()}
    assert roles == {3: "scout", 4: "exploit", 5: "exploit"}


def test_settled_owners_answer_every_call_and_trade_without_colliding():
    scenario = network(6000)
    sent = [record for record in records_of(scenario, Transmit) if record.slot >= 4000]
    assert not any(record.collided for record in sent)
    for node, seat in seats(scenario).items():
        own = [record for record in sent if record.node == node]
        assert [r.channel for r in own if r.slot % 7 == seat] == [seat] * len(
            [slot for slot in range(4000, 6000) if slot % 7 == seat]
        )
        assert {3, 4, 5} <= {record.channel for record in own}


def test_a_newcomer_listens_first_and_all_count_it():
    scenario = network(8000, events=[{"at": 5000, "join": 1}])
    assert phases_of(scenario, node=3)[:2] == [(5000, "estimate"), (5007, "orthogonalize")]
    assert {node: users for _, node, users in notes_of(scenario, "users")} == dict.fromkeys(range(4), 4)


@pytest.mark.parametrize("slot", [1, 2, 5, 13, 40, 112, 113, 700, 5000])
@pytest.mark.parametrize("node", range(3))
def test_any_node_may_be_lost_at_any_slot(node, slot):
    scenario = network(slot + 10_000, events=[{"at": slot, "leave": f"node{node}"}])
    assert sorted(seats(scenario).values()) == [4, 5]


def test_the_next_in_line_stands_in_for_a_lost_scout():
    by_seat = {seat: f"node{node}" for node, seat in seats(network(5000)).items()}
    events = [{"at": 5000, "leave": by_seat[3]}, {"at": 5001, "channel": 0, "mean": 1.0}]
    assert sorted(seats(network(40_000, events=events)).values()) == [0, 5]


@pytest.mark.parametrize("channels", [1, 2, 5])
def test_spare_users_back_off_and_take_the_place_of_those_who_leave(channels):
    crowded = network(5000, users=channels + 2, channels=[0.5] * channels)
    seated = seats(crowded)
    assert sorted(seated.values()) == list(range(channels))
    assert [phases_of(crowded, node)[-1][1] for node in range(channels + 2) if node not in seated] == ["back_off"] * 2
    assert not any(record.collided for record in records_of(crowded, Transmit) if record.slot > 2000)
    leaving = [{"at": 5000, "leave": f"node{min(seated)}"}]
    later = network(5300, users=channels + 2, channels=[0.5] * channels, events=leaving)
    assert sorted(seats(later).values()) == list(range(channels))


def test_a_collapsed_seat_raises_an_alarm_and_is_left():
    scenario = network(12_000, events=[{"at": 5000, "channel": 5, "mean": 0.0}])
    slot, _, alarm = notes_of(scenario, "alarm")[0]
    assert 5000 < slot < 5050
    assert alarm["channel"] == 5
    assert alarm["fresh"] < 0.5 < alarm["learned"]
    assert sorted(seats(scenario).values()) == [2, 3, 4]


def test_a_poor_unplayed_channel_that_becomes_the_best_is_found_only_by_the_watch():
    def delays(protocol):
        scenario = network(
            160_000, 4, np.linspace(0.1, 0.9, 10), protocol, events=cases.hidden_improvement(60_000).events
        )
        return [figures.delay(scenario, run) for run in range(10)]

    assert np.mean(delays("e3dr-plus")) < 20_000 < np.mean(delays("e3dr-plus:watch=false"))


@pytest.mark.parametrize(
    ("switch", "scenario"),
    [
        ("trade", "few-arrivals"),
        ("defer", network(50_000, users=12, channels=16)),
        ("poll", "frequent-arrivals"),
        ("hints", "frequent-arrivals"),
        ("detect", "changing-channels"),
    ],
)
def test_each_ingredient_earns_its_place(switch, scenario):
    assert regret(scenario, protocol=f"e3dr-plus:{switch}=false") > 1.2 * regret(scenario, protocol="e3dr-plus")


@pytest.mark.parametrize("name", cases.PAPER)
def test_regret_is_within_half_again_of_the_told_baseline(name):
    ours, told = run(name, [figures.PLUS, figures.TOLD], runs=10, workers=1)
    assert ours.regret.mean < 1.5 * told.regret.mean


@pytest.mark.parametrize("kind", ["sensing", "collision"])
def test_one_wrong_observation_in_twenty_less_than_doubles_regret(kind):
    faults = {f"{kind}_miss": 0.05, f"{kind}_false_alarm": 0.05}
    assert regret(network(50_000, medium=faults)) < 2 * regret(network(50_000))


def test_bursts_are_not_taken_for_changes():
    scenario = network(50_000, channels={"means": MEANS, "burst": 20})
    assert sum(slot > 5000 for slot, _, _ in notes_of(scenario, "alarm")) <= 3


@pytest.mark.parametrize("seed", range(20))
def test_after_any_turmoil_regret_dies_down(seed):
    random = np.random.default_rng(seed)
    channels, users = int(random.integers(1, 13)), int(random.integers(4, 15))
    changes = [{"join": 2}, {"leave": 1}, {"leave": 2}, {"means": "redraw"}, {"join": 1}]
    events = [{"at": int(random.integers(1, 3000)), **change} for change in changes]
    result = run(network(100_000, users, channels, events=events, seed=seed), workers=1)[0]
    halfway = np.interp(50_000, result.curve_slots, result.curves[0])
    assert result.regret.mean - halfway < 0.02 * 50_000


def test_the_figures_script_prints_its_tables(capsys):
    figures.main(["paper", "grenoble", "--runs", "2", "--workers", "1"])
    printed = capsys.readouterr().out
    assert all(f"| {name} |" in printed for name in cases.PAPER)
    assert "--grenoble FILE" in printed
