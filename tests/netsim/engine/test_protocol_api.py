"""What a protocol's author can rely on, and what they are told when they slip."""

import numpy as np
import pytest

import netsim
from tests.support.watching import actions_of, notes_of


def lone(protocol, **keys):
    return netsim.Scenario(**{"slots": 6, "channels": [1.0, 1.0, 0.0], "users": 1, "protocol": protocol, **keys})


class UntilNothing(netsim.SlotRule):
    channel: int

    def choose(self, radio):
        return radio.transmit(self.channel)

    def learn(self, radio):
        self.channel += 1
        if radio.reward == 0:
            radio.stop()


def test_a_rule_can_stop_and_its_fields_are_shared_with_python():
    def protocol(radio):
        rule = UntilNothing()
        feedback = yield radio.follow(rule, 100)
        radio.note("seen", (feedback.slots, feedback.reward, rule.channel))
        rule.channel = 1
        yield radio.follow(rule, 1)

    assert actions_of(lone(protocol)) == ["T0 T1 T2 T1 . ."]
    assert notes_of(lone(protocol), "seen") == [(3, 0, (3, 2.0, 3))]


def test_actions_of_no_slots_and_numpy_numbers():
    def protocol(radio):
        assert (yield radio.sense(0, 0)).slots == 0
        yield radio.transmit(np.int64(1), np.int32(2))
        yield radio.silent(0)

    assert actions_of(lone(protocol)) == ["T1 T1 . . . ."]


def test_a_baseline_is_woken_only_by_what_it_asked_for():
    class Counter(netsim.Protocol):
        def asks_for(self):
            return frozenset({"users", "horizon"})

        def run(self, radio):
            while True:
                radio.note("told", (radio.told.users, radio.told.horizon))
                yield radio.silent(netsim.FOREVER)

    scenario = lone(Counter, events=[{"at": 2, "means": "redraw"}, {"at": 4, "join": 2}])
    assert notes_of(scenario, "told") == [(0, 0, (1, 6)), (4, 0, (3, 6)), (4, 1, (3, 6)), (4, 2, (3, 6))]
    assert netsim.run(scenario)[0].told == ["users", "horizon"]


class Forgetful(netsim.Protocol):
    def run(self, radio):
        self.count = 0
        yield radio.silent()


def spin(radio):
    while True:
        yield radio.silent(0)


class Bare(netsim.SlotRule):
    def choose(self, radio):
        return 1


class Unfilled(netsim.SlotRule):
    counts: netsim.Ints


def doing(action_of):
    def protocol(radio):
        yield radio.silent(2)
        radio.phase = "late"
        yield action_of(radio)

    return protocol


@pytest.mark.parametrize(
    ("action_of", "words"),
    [
        (lambda radio: radio.transmit(3), "channel 3 does not exist. Use a whole number from 0 to 2"),
        (lambda radio: radio.sense(-1), "channel -1 does not exist"),
        (lambda radio: radio.transmit(1.0), "channel 1.0 does not exist"),
        (lambda radio: radio.silent(-2), "cannot last -2 slots"),
        (lambda radio: 1, "yielded 1, which is not an action"),
        (lambda radio: spin(radio), "Use `yield from`"),
        (lambda radio: radio.told.users, "not told 'users'"),
        (lambda radio: radio.follow(Bare), "Pass an instance"),
        (lambda radio: radio.follow(Unfilled()), "Unfilled.counts has no value"),
        (lambda radio: radio.follow(Bare()), r"must return radio.transmit\(channel\)"),
        (lambda radio: radio.follow(UntilNothing(channel=7)), "channel 7 does not exist"),
    ],
)
def test_a_wrong_action_says_where_and_what_to_do(action_of, words):
    with pytest.raises(netsim.InputError, match=f"run 0, node 0, slot 2, phase late.*{words}"):
        netsim.run(lone(doing(action_of)))


@pytest.mark.parametrize(("protocol", "words"), [(spin, "time cannot pass"), (Forgetful, "Use a local variable")])
def test_a_wrong_protocol(protocol, words):
    with pytest.raises(netsim.InputError, match=words):
        netsim.run(lone(protocol))


class Divider(netsim.SlotRule):
    def choose(self, radio):
        return radio.transmit(1 // (4 - radio.slot))


def test_an_exception_in_compiled_code_gets_a_python_traceback():
    with pytest.raises(netsim.SimulationError, match="node 0, slot 4, phase late: ZeroDivisionError") as raised:
        netsim.run(lone(doing(lambda radio: radio.follow(Divider()))))
    assert "1 // (4 - radio.slot)" in raised.value.details


class Misspelt(netsim.SlotRule):
    def choose(self, radio):
        return radio.transmit(self.chanel)


def test_a_rule_that_does_not_compile_points_at_its_line():
    with pytest.raises(netsim.SimulationError, match=r"(?s)chanel.*test_protocol_api\.py"):
        netsim.run(lone(doing(lambda radio: radio.follow(Misspelt()))))
