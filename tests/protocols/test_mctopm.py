import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netsim
from netsim.engine.records import Transmit
from netsim.results.measure import measure
from protocols.learning import Learner
from protocols.learning.learner import TIE_BREAKS
from tests.support.watching import records_of

NINE = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]


@pytest.mark.parametrize(
    ("index", "users", "published"), [("ucb", 3, 980), ("ucb", 6, 1466), ("klucb", 3, 248), ("klucb", 6, 410)]
)
def test_the_published_regrets(index, users, published):
    """Besson's thesis, chapter 5, the table that compares UCB with kl-UCB."""
    scenario = netsim.Scenario(slots=10_000, runs=150, channels=NINE, users=users, medium={"sample_on_collision": True})
    result = netsim.run(scenario, f"mctopm:rule=reference,index={index}", workers=1)[0]
    assert result.regret.mean == pytest.approx(published, rel=0.08)


class PlainMCTopM(netsim.Protocol):
    """The rule as printed: every index afresh in every slot, and a full sort."""

    index: str
    rule: str
    users: int

    def run(self, radio):
        learner = Learner(radio.channels, self.index, radio.random)
        learner.reset()
        channel, seated = radio.random.integer(radio.channels), False

        def all_scores():
            learner.rescore()
            return learner.scores.tolist()

        before = learner.scores.tolist() if self.index == "thompson" else all_scores()
        while True:
            feedback = yield radio.transmit(channel)
            learner.observe(channel, feedback.samples > 0, feedback.sample)
            jostled = feedback.collided and not seated
            now = all_scores()
            top = sorted(np.argsort(now)[-self.users :].tolist())
            if channel not in top and not (jostled and self.rule == "reference"):
                low = [k for k in top if before[k] // TIE_BREAKS <= before[channel] // TIE_BREAKS] or top
                channel, seated = low[radio.random.integer(len(low))], False
            elif jostled:
                channel = top[radio.random.integer(len(top))]
            else:
                seated = True
            before = now


def assert_decides_as_the_plain_rule(index, rule, users, **keys):
    fast = netsim.Scenario(users=users, protocol=f"mctopm:index={index},rule={rule}", **keys)
    plain = netsim.Scenario(users=users, protocol=PlainMCTopM(index=index, rule=rule, users=users), **keys)
    assert measure(fast, 0).fingerprint == measure(plain, 0).fingerprint


@given(
    index=st.sampled_from(["ucb", "klucb"]),
    rule=st.sampled_from(["paper", "reference"]),
    users=st.integers(1, 4),
    means=st.lists(st.sampled_from([0.0, 0.1, 0.5, 0.52, 0.9, 0.99, 1.0]), min_size=1, max_size=7),
    reward=st.sampled_from(["bernoulli", "uniform", "constant"]),
    sample_on_collision=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_the_shortcuts_decide_as_the_plain_rule(index, rule, users, means, reward, sample_on_collision, seed):
    channels, medium = {"means": means, "reward": reward}, {"sample_on_collision": sample_on_collision}
    assert_decides_as_the_plain_rule(index, rule, users, slots=400, seed=seed, channels=channels, medium=medium)


@pytest.mark.parametrize(
    ("index", "channels", "users", "slots"),
    [
        ("ucb", 6, 2, 15_000),
        ("klucb", 5, 2, 8_000),
        ("thompson", 4, 2, 500),
        ("ucb", 40, 12, 400),
        ("klucb", 30, 9, 300),
    ],
)
def test_they_do_so_in_long_or_wide_runs_with_a_change(index, channels, users, slots):
    events = [{"at": slots // 2, "means": "redraw"}]
    assert_decides_as_the_plain_rule(index, "paper", users, slots=slots, channels=channels, events=events)


@pytest.mark.parametrize("index", ["ucb", "klucb"])
def test_ties_are_broken_at_random(index):
    """After its first slot a lone user has three untried channels, all with the same infinite index."""
    scenario = netsim.Scenario(slots=2, channels=[0.0] * 4, users=1, protocol=f"mctopm:index={index}")
    pairs = np.zeros((4, 4))
    for run in range(600):
        first, second = records_of(scenario, Transmit, run=run)
        pairs[first.channel, second.channel] += 1
    assert pairs == pytest.approx(50 * (1 - np.eye(4)), abs=25)


@pytest.mark.parametrize(("told", "finds_the_best"), [("start", False), ("users", True)])
def test_only_one_who_is_told_moves_up_when_another_leaves(told, finds_the_best):
    channels = {"means": [0.9, 0.6, 0.1], "reward": "constant"}
    scenario = netsim.Scenario(slots=10_000, runs=10, channels=channels, users=2, events=[{"at": 5000, "leave": 1}])
    curves = netsim.run(scenario, f"mctopm:told={told},index=klucb")[0].curves
    assert ((curves[:, -1] - curves[:, 250]).max() < 0.1 * 0.3 * 5000) == finds_the_best


def test_told_all_restarts_at_a_change():
    events = [{"at": 5000, "means": [0.9, 0.1, 1.0]}]
    channels = {"means": [0.9, 0.1, 0.0], "reward": "constant"}
    scenario = netsim.Scenario(slots=5003, channels=channels, users=1, events=events, protocol="mctopm:told=all")
    assert sorted(sent.channel for sent in records_of(scenario, Transmit)[5000:]) == [0, 1, 2]
