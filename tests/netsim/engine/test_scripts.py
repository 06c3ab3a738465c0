import numpy as np
import pytest

import netsim
from netsim.engine.records import Join, Leave, Means
from netsim.engine.simulation import Simulation
from tests.support.watching import actions_of, records_of


def scripted(*scripts, **keys):
    return netsim.Scenario(**{"slots": 6, "channels": [0.2, 0.9], "protocol": "fixed", "scripts": scripts, **keys})


def two_phases(radio):
    yield radio.transmit(0, 2)
    radio.phase = "second"
    radio.note("moved")
    yield radio.transmit(1, netsim.FOREVER)


def test_users_come_and_go_by_name():
    def script(world):
        world.add_user("ann")
        yield world.wait(2)
        visitor = world.add_user(protocol="fixed:channel=1")
        yield world.wait_until(4)
        assert world.remove_user("ann").number == 0
        assert world.remove_user("ann") is None
        assert world.users == [visitor]

    assert actions_of(scripted(script)) == ["T0 T0 T0 T0 . .", ". . T1 T1 T1 T1"]


def test_written_events_go_before_scripts_and_in_their_order():
    def script(world):
        yield world.wait(3)
        world.set_mean(0, world.means[0] / 2)

    events = [{"at": 3, "means": [0.1, 0.1]}, {"at": 1, "join": 1}, {"at": 3, "channel": 0, "mean": 0.8}]
    means = [(record.slot, record.means) for record in records_of(scripted(script, events=events), Means)]
    assert means == [(0, (0.2, 0.9)), (3, (0.1, 0.1)), (3, (0.8, 0.1)), (3, (0.4, 0.1))]


@pytest.mark.parametrize("wait", [lambda w: w.wait_for_phase("second", "node1"), lambda w: w.wait_for_note("moved", 1)])
def test_a_script_acts_in_the_very_slot_that_it_waited_for(wait):
    def script(world):
        user = yield wait(world)
        world.remove_user(user)
        world.add_user(protocol="fixed")

    expected = ["X0 X0 T1 T1 T1 T1", "X0 X0 . . . .", ". . T0 T0 T0 T0"]
    assert actions_of(scripted(script, users=2, protocol=two_phases)) == expected


def test_waiting_for_whichever_comes_first():
    seen = []

    def script(world):
        yield world.wait_for_phase("never") | world.wait(1.2)
        seen.append(world.slot)
        seen.append(((yield world.wait_for_join()).name, world.slot))
        seen.append(((yield world.wait_for_leave()).present, world.slot))

    netsim.run(scripted(script, events=[{"at": 3, "join": 1, "name": "bo"}, {"at": 5, "leave": "bo"}]))
    assert seen == [2, ("bo", 3), (False, 5)]


def test_a_raw_timeout_between_slots_takes_effect_in_the_next():
    def script(world):
        yield world.env.timeout(2.5)
        world.add_user()
        yield world.wait(1)
        world.remove_user()

    assert actions_of(scripted(script)) == [". . . T0 . ."]


def test_each_script_has_its_own_stream_whatever_the_protocol():
    draws = []
    scenario = scripted(*[lambda world: draws.append(world.random.random())] * 2, runs=2, users=1)
    netsim.run(scenario, ["fixed", "random"], workers=1)
    assert len(set(draws)) == 4
    assert sorted(draws)[::2] == sorted(draws)[1::2]


def test_leavers_are_chosen_evenly():
    scenario = scripted(users=3, events=[{"at": 1, "leave": 1}])
    leavers = [records_of(scenario, Leave, run=run)[0].node for run in range(300)]
    assert np.bincount(leavers) == pytest.approx([100] * 3, abs=30)


def test_poisson_arrivals_come_at_their_rate():
    scenario = netsim.load_scenario("poisson-arrivals", {"protocol": "fixed", "slots": 3_000_000})
    assert len(records_of(scenario, Join)) - 4 == pytest.approx(3_000_000 / 6_000, abs=3 * np.sqrt(500))


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda world: world.remove_user(), "none is present"),
        (lambda world: world.add_user("ann") and world.remove_user("anne"), "Did you mean 'ann'"),
        (lambda world: world.add_user("ann") and world.add_user("ann"), "already present"),
        (lambda world: world.add_user(group="nobody"), "no group 'nobody'"),
        (lambda world: world.add_user(protocol="fixd"), "Did you mean 'fixed'"),
        (lambda world: world.add_user(position=[0, 0]), "needs a topology"),
        (lambda world: world.set_mean(2, 0.5), "channel 2 does not exist"),
        (lambda world: world.set_mean(0, float("nan")), "from 0 to 1"),
        (lambda world: world.set_means([0.5]), "each of the 2 channels"),
        (lambda world: world.set_means([0.5, 0.5], user=0), "all users share"),
        (lambda world: world.wait(-1), "0 or more"),
    ],
)
def test_a_mistake_in_a_script_names_its_line(mistake, words):
    with pytest.raises(netsim.InputError, match=rf"run 0, slot 0 \(.*test_scripts.py, line \d+\): .*{words}"):
        netsim.run(scripted(mistake))


def test_a_script_that_yields_a_number():
    def script(world):
        yield 5

    with pytest.raises(netsim.InputError, match=r"script script, run 0, slot 0: .*world\.wait"):
        netsim.run(scripted(script))


def test_an_exception_in_a_script_keeps_its_traceback():
    def script(world):
        yield world.wait(4)
        raise KeyError("oops")

    with pytest.raises(netsim.SimulationError, match="script script, run 0, slot 4: KeyError") as raised:
        netsim.run(scripted(script))
    assert 'raise KeyError("oops")' in raised.value.details


def test_a_script_that_never_lets_time_pass_is_stopped():
    def script(world):
        while True:
            yield world.wait_until(3)

    with pytest.raises(netsim.InputError, match="slot 3: a script keeps waiting for 0 slots"):
        netsim.run(scripted(script))


def test_those_who_have_left_are_dropped_from_the_topology():
    def script(world):
        while True:
            visitor = world.add_user(position=(0, 0.5))
            yield world.wait(1)
            world.remove_user(visitor)

    simulation = Simulation(scripted(script, users=1, topology={"positions": [[0, 0]], "range": 1}))
    simulation.run()
    assert simulation.collisions == 12
    assert list(simulation.network.links.positions) == [0, 6]


def test_each_arrival_keeps_its_own_means_as_more_come():
    def script(world):
        for number in range(20):
            world.add_user(means=[number / 100, 0.5])
            world.set_mean(1, 0.25, user=0)
        assert world.means.tolist() == [[number / 100, 0.5 if number else 0.25] for number in range(20)]

    netsim.run(scripted(script, channels={"count": 2, "per_user": True}))


@pytest.mark.parametrize("listened_to", [False, True])
def test_drift_before_a_baseline_joins_is_not_news_to_it(listened_to):
    woken = []

    class Told(netsim.Protocol):
        def asks_for(self):
            return frozenset({"changes"})

        def run(self, radio):
            while True:
                woken.append(radio.slot)
                yield radio.silent(netsim.FOREVER)

    channels = {"count": 2, "drift": 0.1, "drift_slots": 10}
    keys = {"events": [{"at": 12, "join": 1}], "jammers": [{"channel": 0, "start": 15}]}
    simulation = Simulation(scripted(slots=25, channels=channels, protocol=Told, **keys))
    if listened_to:
        simulation.subscribe(lambda record: None, Means)
    simulation.run()
    assert woken == [12, 20]
