"""Lemmas 1 to 3 over many seeds: each may fail in at most a share delta = 0.05 of them."""

import numpy as np
import pytest
from scipy.stats import binom

import netsim
from protocols.e3dr import formulas
from tests.support.watching import notes_of

RUNS = 200


def values_of(scenario, name, run):
    return [value for _, _, value in notes_of(scenario, name, run)]


@pytest.mark.parametrize(("channels", "users"), [(2, 2), (10, 4), (10, 10)])
def test_lemma_1_everyone_locks_on_a_channel_of_their_own(channels, users):
    scenario = netsim.Scenario(slots=formulas.orthogonalize_slots(channels) + 1, channels=channels, users=users)
    successes = [len(set(values_of(scenario, "lock", run)) - {None}) == users for run in range(RUNS)]
    assert np.mean(successes) >= 0.95


@pytest.mark.parametrize(("users", "sensing"), [(1, True), (4, True), (8, True), (5, False)])
def test_lemma_2_everyone_counts_right(users, sensing):
    slots = formulas.orthogonalize_slots(8) + formulas.estimate_slots(8, sensing) + 1
    scenario = netsim.Scenario(slots=slots, channels=8, users=users, protocol={"sensing": sensing})
    assert np.mean([values_of(scenario, "users", run) == [users] * users for run in range(RUNS)]) >= 0.95


def test_lemma_3_a_detect_sample_is_within_half_epsilon():
    """At a mean of 0.5, where the variance is greatest. The share that is not should be the binomial tail."""
    scenario = netsim.Scenario(slots=50_000, channels=[0.5] * 4, users=4, protocol="e3dr:exploit_slots=10")
    fresh = np.array([note["fresh"] for run in range(5) for note in values_of(scenario, "compare", run)])
    misses = np.mean(np.abs(fresh - 0.5) > 0.1)
    assert len(fresh) > 4000
    assert misses <= 0.05
    assert misses == pytest.approx(2 * binom.cdf(73.5, 185, 0.5), abs=0.005)
