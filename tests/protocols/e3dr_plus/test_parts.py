"""E3DR-plus's timetable, change test and beliefs, each on its own."""

import math

import numpy as np
import pytest

from netsim import FOREVER, Stream
from protocols.e3dr_plus.owners import Owners
from protocols.e3dr_plus.rounds import is_trading_round, partner_of, round_length
from protocols.e3dr_plus.samples import Samples
from protocols.e3dr_plus.standing import Standing


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 10, 11, 32])
def test_partners_pair_off_and_everyone_meets_in_a_round(channels):
    numbers = range(round_length(channels))
    for called in numbers:
        partners = [partner_of(channel, called, channels) for channel in numbers]
        assert [partners[partner] for partner in partners] == list(numbers)
        assert [channel for channel in numbers if partners[channel] == channel] == [called]
    for channel in numbers:
        assert sorted(partner_of(channel, called, channels) for called in numbers) == list(numbers)


def test_one_round_in_sixteen_is_for_trading():
    assert [slot for slot in range(100) if is_trading_round(slot, 4)] == [0, 1, 2, 3, 4, 80, 81, 82, 83, 84]


def first_alarm(values):
    samples = Samples(1)
    for count, value in enumerate(values, start=1):
        samples.add(0, float(value))
        if samples.has_changed(0):
            return count, samples.before, samples.after
    return None


def test_the_alarm_comes_when_the_likelihood_ratio_passes_14():
    # The ratio for 64 samples of 0.8 and then n of 0.2, whose mean is m, is 64 kl(0.8, m) + n kl(0.2, m).
    def evidence(n):
        m = (64 * 0.8 + n * 0.2) / (64 + n)
        return sum(k * (p * math.log(p / m) + (1 - p) * math.log((1 - p) / (1 - m))) for k, p in ((64, 0.8), (n, 0.2)))

    late = next(n for n in range(4, 64, 4) if evidence(n) > 14)
    count, before, after = first_alarm([0.8] * 64 + [0.2] * 64)
    assert 64 + late <= count <= 64 + late + 4  # the step itself makes the samples look a little bursty
    assert (before, after) == pytest.approx((0.8, 0.2))


@pytest.mark.parametrize("mean", [0.0, 0.02, 0.5, 1.0])
def test_a_steady_channel_raises_no_alarm(mean):
    assert first_alarm(np.random.default_rng(1).random(10_000) < mean) is None


def test_burstiness_is_that_of_the_markov_chain():
    samples = Samples(1)
    for value in np.cumsum(np.random.default_rng(2).random(40_000) < 0.1) % 2:
        samples.add(0, float(value))
    assert samples.burstiness() == pytest.approx((1 + 0.8) / (1 - 0.8), rel=0.15)


def owners_of(*channels):
    owners = Owners(4, 0, Stream(1))
    for channel in channels:
        owners.hear(channel, 0)
    return owners


def test_an_owner_must_be_missed_twice_running():
    owners, beliefs = owners_of(2), []
    for slot, busy in enumerate([False, True, False, False]):
        owners.sensed(2, busy, slot)
        beliefs.append(bool(owners.taken[2]))
    assert beliefs == [True, True, True, False]


def test_after_six_false_hints_only_one_that_recurs_is_checked():
    owners = owners_of()
    for slot in range(6):
        owners.suspect(1, slot)
        assert owners.check_at[1] == slot
        owners.sensed(1, False, slot)
    owners.suspect(1, 162)
    assert owners.check_at[1] == FOREVER
    owners.suspect(1, 162 + 80)
    assert owners.check_at[1] == 242


def standing_of(seat):
    samples = Samples(4)
    samples.counts[:], samples.sums[:] = 10**8, np.array([0.1, 0.5, 0.6, 0.9]) * 10**8
    standing = Standing(samples, owners_of(*{1, 2, 3} - {seat}), defer=True, poll=True)
    standing.review(seat, slot=8000)
    return standing


def test_only_the_worst_seat_scouts():
    assert [(standing_of(seat).scouting, standing_of(seat).worst) for seat in (1, 2, 3)] == [
        (True, 1),
        (False, 1),
        (False, 1),
    ]


def test_the_scout_polls_better_seats_more_often():
    # A stay is 3 users x (8,000 + 12,000) slots, and a poll costs 0.5: sqrt(60,000 / 0.1) and sqrt(60,000 / 0.4).
    assert standing_of(1).poll_intervals[2:] == pytest.approx([774.6, 387.3], rel=1e-3)
