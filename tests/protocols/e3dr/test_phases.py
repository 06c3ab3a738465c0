"""Each phase slot by slot, worked by hand. T transmits, X collides, s senses free, S senses busy, . is silent."""

import pytest

import netsim
from protocols.e3dr.detect import detect
from protocols.e3dr.estimate import estimate
from protocols.learning import Learner
from tests.support.watching import actions_of, notes_of


def cast(slots, means, protocols):
    groups = [{"count": 1, "protocol": protocol} for protocol in protocols]
    return netsim.Scenario(slots=slots, channels={"means": means, "reward": "constant"}, groups=groups)


def roll_call(channels, seats, sensing=True):
    def seated_on(channel):
        def protocol(radio):
            radio.note("result", (yield from estimate(radio, channel, sensing)))

        return protocol

    return cast(channels ** (1 if sensing else 2) + 1, [0.5] * channels, map(seated_on, seats))


def results_of(scenario):
    return [value for _, _, value in notes_of(scenario, "result")]


def test_estimate_with_eight_channels_and_four_users():
    scenario = roll_call(8, [5, 0, 7, 2])
    assert actions_of(scenario) == [
        "S0 s1 S2 s3 s4 T5 s6 S7 .",
        "T0 s1 S2 s3 s4 S5 s6 S7 .",
        "S0 s1 S2 s3 s4 S5 s6 T7 .",
        "S0 s1 T2 s3 s4 S5 s6 S7 .",
    ]
    assert results_of(scenario) == [(4, 3), (4, 1), (4, 4), (4, 2)]


def test_estimate_alone_and_with_every_channel_taken():
    assert actions_of(roll_call(3, [1])) == ["s0 T1 s2 ."]
    assert results_of(roll_call(3, [1])) == [(1, 1)]
    assert actions_of(roll_call(2, [1, 0])) == ["S0 T1 .", "T0 S1 ."]
    assert results_of(roll_call(2, [1, 0])) == [(2, 2), (2, 1)]


def test_estimate_without_sensing():
    scenario = roll_call(3, [2, 0], sensing=False)
    assert actions_of(scenario) == ["T2 T2 X2 T2 T2 T2 X0 T1 T2 .", "T0 T1 X2 T0 T0 T0 X0 T0 T0 ."]
    assert results_of(scenario) == [(2, 2), (2, 1)]


def watch(slots, means, users, learned=0.5, sensing=True):
    """Detect with T_D = 2 and psi = 0.1, by users who have all learned the same mean for every channel."""

    def ranked(rank):
        def protocol(radio):
            learner = Learner(radio.channels, "ucb", radio.random)
            for channel in range(radio.channels):
                learner.observe(channel, learned is not None, learned or 0.0)
            radio.note("result", (yield from detect(radio, learner, users, rank, 2, 0.1, sensing)))

        return protocol

    return cast(slots, means, map(ranked, range(1, users + 1)))


def test_detect_when_n_does_not_divide_k():
    scenario = watch(11, [0.5, 0.5, 0.5, 0.9, 0.5], users=3)
    assert actions_of(scenario) == [
        "T0 T0 . s2 s4 T1 T1 . S3 . .",
        "T2 T2 s0 . s4 T3 T3 s1 T3 . .",
        "T4 T4 s0 s2 . . . s1 S3 . .",
    ]
    assert results_of(scenario) == [True, True, True]
    assert [(slot, node) for slot, node, _ in notes_of(scenario, "alarm")] == [(7, 1)]
    assert notes_of(scenario, "signal") == [(10, node, {"ranks": [2], "channels": [3]}) for node in (0, 2)]


def test_detect_alone():
    scenario = watch(7, [0.2, 0.55], users=1)
    assert actions_of(scenario) == ["T0 T0 T0 T1 T1 . ."]
    assert results_of(scenario) == [True]


def test_detect_with_every_channel_taken_and_no_change():
    scenario = watch(5, [0.45, 0.55], users=2)
    assert actions_of(scenario) == ["T0 T0 . s1 .", "T1 T1 s0 . ."]
    assert results_of(scenario) == [False, False]


def test_a_channel_with_no_earlier_sample_signals_nothing():
    assert results_of(watch(5, [0.0, 1.0], users=2, learned=None)) == [False, False]


@pytest.mark.parametrize(
    ("means", "actions", "changed"),
    [
        ([0.5, 0.9, 0.5], ["T0 T0 X0 T0 T0 .", "T1 T1 X0 T1 X2 .", "T2 T2 T2 T2 X2 ."], True),
        ([0.5, 0.5, 0.5], ["T0 T0 T0 T0 T0 .", "T1 T1 T1 T1 T1 .", "T2 T2 T2 T2 T2 ."], False),
    ],
)
def test_detect_without_sensing(means, actions, changed):
    scenario = watch(6, means, users=3, sensing=False)
    assert actions_of(scenario) == actions
    assert results_of(scenario) == [changed] * 3
