"""RandTopM, rhoRand, Selfish and the centralised player."""

from itertools import groupby
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsim
from netsim.engine.records import Transmit
from netsim.results.measure import measure
from protocols.common.window import SCORE_UNITS
from protocols.learning import Learner
from protocols.learning.learner import TIE_BREAKS
from protocols.selfish import SelfishRule
from tests.support.watching import actions_of, records_of

NINE = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
# Besson's thesis, chapter 5, the table that compares UCB with kl-UCB: the regret of 3 and of 6 users.
PUBLISHED = {
    "centralised:index=klucb": (94, 68),
    "randtopm:index=klucb": (258, 902),
    "rhorand:index=klucb": (394, 2385),
    "selfish:index=klucb": (243, 743),
    "centralised:index=ucb": (321, 233),
    "randtopm:index=ucb": (1020, 2899),
    "rhorand:index=ucb": (1455, 4775),
    "selfish:index=ucb": (1263, 3694),
}


def regret_of(spec, **keys):
    return netsim.run(netsim.Scenario(**keys), spec, workers=1)[0].regret


@pytest.mark.parametrize("spec", PUBLISHED)
def test_the_published_regrets(spec):
    keys = {"slots": 10_000, "runs": 50, "channels": NINE, "medium": {"sample_on_collision": True}}
    measured = [regret_of(spec, users=users, **keys).mean for users in (3, 6)]
    assert measured == pytest.approx(PUBLISHED[spec], rel=0.15)


@pytest.mark.parametrize("name", ["mctopm", "randtopm", "rhorand", "selfish", "centralised"])
def test_thompson_sampling_learns(name):
    """Two users who play at random lose 1.6 - 2 x 0.5 x 0.75 = 0.85 a slot."""
    regret = regret_of(f"{name}:index=thompson", slots=4000, runs=10, channels=[0.1, 0.3, 0.7, 0.9], users=2)
    assert np.median(regret.values) < 0.05 * 0.85 * 4000


# The rules as printed: every index afresh in every slot, and a full sort.


def best_first(learner):
    learner.rescore()
    return np.argsort(-learner.scores).tolist()


def plain_randtopm(radio, learner, users):
    learner.reset()
    channel = radio.random.integer(radio.channels)
    learner.rescore()
    while True:
        before = learner.scores // TIE_BREAKS
        feedback = yield radio.transmit(channel)
        learner.observe(channel, feedback.samples > 0, feedback.sample)
        top = sorted(best_first(learner)[:users])
        if feedback.collided or channel not in top:
            options = top if feedback.collided else [k for k in top if before[k] <= before[channel]] or top
            channel = options[radio.random.integer(len(options))]


def plain_rhorand(radio, learner, users):
    learner.reset()
    rank, channel = radio.random.integer(users), radio.random.integer(radio.channels)
    while True:
        feedback = yield radio.transmit(channel)
        learner.observe(channel, feedback.samples > 0, feedback.sample)
        if feedback.collided:
            rank = radio.random.integer(users)
        channel = best_first(learner)[rank]


def plain_selfish(radio, learner, users):
    channel = SelfishRule(learner, False, radio.random).channel
    while True:
        learner.observe(channel, True, (yield radio.transmit(channel)).reward)
        learner.rescore()
        indices = learner.scores // TIE_BREAKS
        equals = np.flatnonzero(indices == indices.max())
        channel = equals[radio.random.integer(len(equals)) if len(equals) > 1 else 0]


def plain_randomised(radio, learner, users):
    rule = SelfishRule(learner, True, radio.random)
    channel = rule.channel
    while True:
        learner.observe(channel, True, (yield radio.transmit(channel)).reward)
        learner.rescore()
        channel = max(range(radio.channels), key=lambda k: learner.scores[k] + rule.noise(k))


PLAIN = {
    "randtopm:": plain_randtopm,
    "rhorand:": plain_rhorand,
    "selfish:": plain_selfish,
    "selfish:randomised=true,": plain_randomised,
}


def assert_decides_as_the_plain_rule(spec, index, users, **keys):
    if spec == "centralised":
        assert_the_controller_plays_the_top(index, users, **keys)
        return

    def plain(radio):
        yield from PLAIN[spec](radio, Learner(radio.channels, index, radio.random), min(users, radio.channels))

    fast, slow = (netsim.Scenario(users=users, protocol=one, **keys) for one in (f"{spec}index={index}", plain))
    assert measure(fast, 0).fingerprint == measure(slow, 0).fingerprint


def assert_the_controller_plays_the_top(index, users, **keys):
    scenario = netsim.Scenario(users=users, protocol=f"centralised:index={index}", **keys)
    sent, learner = records_of(scenario, Transmit), Learner(scenario.channel_count, index, netsim.Stream(0))
    for _, of_slot in groupby(sent, key=lambda transmit: transmit.slot):
        of_slot = list(of_slot)
        learner.rescore()
        indices = learner.scores // TIE_BREAKS
        assert not any(transmit.collided for transmit in of_slot)
        assert sorted(indices[[transmit.channel for transmit in of_slot]]) == sorted(indices)[-users:]
        for transmit in of_slot:
            learner.observe(transmit.channel, True, transmit.reward)


@given(
    spec=st.sampled_from([*PLAIN, "centralised"]),
    index=st.sampled_from(["ucb", "klucb"]),
    users=st.integers(1, 4),
    means=st.lists(st.sampled_from([0.0, 0.1, 0.5, 0.52, 0.9, 0.99, 1.0]), min_size=1, max_size=7),
    reward=st.sampled_from(["bernoulli", "uniform", "constant"]),
    sample_on_collision=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_the_shortcuts_decide_as_the_plain_rule(spec, index, users, means, reward, sample_on_collision, seed):
    channels, medium = {"means": means, "reward": reward}, {"sample_on_collision": sample_on_collision}
    assert_decides_as_the_plain_rule(spec, index, users, slots=300, seed=seed, channels=channels, medium=medium)


@pytest.mark.parametrize("index", ["ucb", "klucb"])
@pytest.mark.parametrize("spec", [*PLAIN, "centralised"])
def test_they_do_so_in_a_long_run_with_a_change(spec, index):
    assert_decides_as_the_plain_rule(spec, index, 2, slots=4000, channels=5, events=[{"at": 2500, "means": "redraw"}])


def test_the_noise_is_a_standard_normal_number_over_t():
    learner = Learner(4000, "ucb", netsim.Stream(0))
    learner.clock = 50
    noise = SelfishRule(learner, True, netsim.Stream(1)).noise
    draws = [noise(channel) / SCORE_UNITS * 50 for channel in range(4000)]
    shares = (0.05, 0.25, 0.5, 0.75, 0.95)
    assert np.quantile(draws, shares) == pytest.approx([NormalDist().inv_cdf(share) for share in shares], abs=0.1)


def test_noise_frees_selfish_users_who_would_collide_for_ever():
    """Trinh and Combes's case. They report almost 40% of plain runs stuck, and no randomised regret over 1000."""
    keys = {"slots": 10_000, "runs": 100, "channels": [0.9, 0.1], "users": 2}
    assert (regret_of("selfish:index=klucb", **keys).values > 5000).mean() == pytest.approx(0.4, abs=0.15)
    assert regret_of("selfish:index=klucb,randomised=true", **keys).values.max() < 1000


def test_the_controller_silences_the_users_for_whom_there_is_no_channel():
    scenario = netsim.Scenario(
        slots=4, channels=2, users=3, events=[{"at": 2, "leave": "node0"}], protocol="centralised"
    )
    assert actions_of(scenario) == ["T0 T0 . .", "T1 T1 T0 T0", ". . T1 T1"]
