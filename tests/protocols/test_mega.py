import numpy as np
import pytest

import netsim
from netsim.engine.records import Transmit
from tests.support.watching import records_of


def test_a_lone_user_explores_at_the_rate_of_the_formula():
    """c K^2 / (d^2 (K - 1)) = 40, and half of all exploring falls on the worse channel, which loses 0.5."""
    channels = {"means": [0.4, 0.9], "reward": "constant"}
    scenario = netsim.Scenario(slots=5000, runs=50, channels=channels, users=1, protocol="mega:gap=0.1")
    exploring = sum(min(1, 40 / slot) for slot in range(1, 5001))
    assert netsim.run(scenario, workers=1)[0].regret.mean == pytest.approx(exploring / 4, rel=0.05)


def test_a_user_persists_and_then_backs_off_for_up_to_t_to_the_beta():
    """It tries 1 / (1 - p0) times in a row. The wait is uniform up to sqrt(t), which is about 200 here."""
    jammers, spec = [{"channel": 0}], "mega:persistence=0.75,beta=0.5"
    scenario = netsim.Scenario(slots=50_000, channels=1, users=1, jammers=jammers, protocol=spec)
    slots = np.array([transmit.slot for transmit in records_of(scenario, Transmit) if transmit.slot > 30_000])
    waits = np.diff(slots)[np.diff(slots) > 1] - 1
    assert len(slots) / len(waits) == pytest.approx(4, rel=0.2)
    assert waits.mean() == pytest.approx(100, rel=0.15)
    assert waits.max() <= 224


def test_users_end_up_on_the_best_channels():
    """Random play loses 1.6 - 2 x 0.5 x 0.75 = 0.85 a slot."""
    scenario = netsim.Scenario(slots=40_000, runs=10, channels=[0.1, 0.3, 0.7, 0.9], users=2, protocol="mega")
    curve = netsim.run(scenario, workers=1)[0].curves.mean(axis=0)
    assert curve[-1] - curve[len(curve) // 2] < 0.05 * 0.85 * 20_000
