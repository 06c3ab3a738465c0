import math
from types import SimpleNamespace

import numpy as np
import pytest

from netsim import Metric, Scenario, load_scenario
from netsim.engine.simulation import Simulation
from scenarios.paper import experiments
from scenarios.paper.bench import Bench
from scenarios.paper.experiments import E3DR, EXPERIMENTS, FULL_RUNS, SLOTS, STATIC, TOLD
from scenarios.paper.probes import watch_back_off, watch_detect, watch_start_up
from scenarios.paper.reproduction import CLAIMS
from scenarios.paper.setting import CHANNELS, DEFAULTS, Setting
from scenarios.paper.theory import regret_bounds

CLAIM = {claim.key: claim for claim in CLAIMS}


class Invented(Bench):
    """Gives what `grown(experiment, label, slots)` says for regret and collisions, with a little noise."""

    def __init__(self, grown):
        super().__init__(runs=20, seed=0)
        self.grown, self.random = grown, np.random.default_rng(0)

    def result(self, experiment, curve, setting=DEFAULTS, slots=SLOTS):
        points = np.append(np.arange(0, slots, 200), slots)
        mean = [self.grown(experiment.scenario, curve.label, point) for point in points]
        curves = np.outer(self.random.normal(1, 0.002, self.runs), mean)
        final, scenario = Metric(curves[:, -1]), load_scenario(experiment.scenario, {"protocol": curve.spec(setting)})
        return SimpleNamespace(regret=final, collisions=final, curves=curves, curve_slots=points, scenario=scenario)


def verdict(key, grown):
    return str(CLAIM[key].judge(Invented(grown), DEFAULTS).verdict)


@pytest.mark.parametrize(
    ("key", "label", "if_true", "if_false"),
    [
        ("S1", "MCTopM told", 0.5, 2),
        ("S2", "SCF", 2, 0.5),
        ("S3", "TSN", 2, 0.5),
        ("S4", "E3DR", 1.05, 1.2),
        ("S5", "E3DR", 2, 0.5),
        ("U3", "MCTopM not told", 3, 1.5),
        ("U4", "TSN", 0.5, 2),
        ("U5", "TDN", 0.5, 2),
        ("C2", "SCF", 2, 0.5),
        ("C3", "E3DR", 1.1, 1.5),
        ("C4", "MCTopM not told", 3, 1.5),
        ("C5", "MCTopM told", 0.3, 0.7),
        ("C6", "E3DR", 0.5, 2),
        ("A1", "E3DR", 0.5, 2),
        ("A2", "MCTopM told", 2, 0.5),
        ("T1a", "E3DR", 1, 1000),
        ("T2b", "E3DR", 1, 20),
    ],
)
def test_a_verdict_follows_the_curve_that_the_claim_names(key, label, if_true, if_false):
    def verdict_at(rate):
        return verdict(key, lambda scenario, name, slots: slots * (rate if name == label else 1))

    assert [verdict_at(if_true), verdict_at(if_false)] == ["holds", "does not hold"]


@pytest.mark.parametrize(
    ("key", "if_true", "if_false"),
    [
        ("T2a", lambda scenario, name, slots: 500 + 100 * math.log1p(slots), lambda scenario, name, slots: slots),
        (
            "S6",
            lambda scenario, name, slots: 2 if name in ("DMC", "MEGA", "rhoRand") else 1,
            lambda scenario, name, slots: 2 if name in ("DMC", "TSN", "rhoRand") else 1,
        ),
        (
            "U1",
            lambda scenario, name, slots: 9 if name == "E3DR" else 5 if scenario == "frequent-arrivals" else 1,
            lambda scenario, name, slots: 1 if name != "E3DR" else 9 if scenario == "frequent-arrivals" else 5,
        ),
        (
            "U2",
            lambda scenario, name, slots: 2 if scenario == "frequent-arrivals" else 1,
            lambda scenario, name, slots: 2 if scenario == "few-arrivals" else 1,
        ),
        (
            "C1",
            lambda scenario, name, slots: slots + 900 * math.ceil(slots / 8000),
            lambda scenario, name, slots: slots + 900 * math.floor(slots / 8000),
        ),
    ],
)
def test_a_verdict_follows_the_shape_that_the_claim_names(key, if_true, if_false):
    assert [verdict(key, if_true), verdict(key, if_false)] == ["holds", "does not hold"]


def test_start_up_is_left_out_of_the_regret_per_slot():
    assert verdict("S4", lambda scenario, name, slots: slots + 1000 * min(slots, 220) * (name == "E3DR")) == "holds"


def test_theorem_1_by_hand():
    # N = 5, T_O = 210, x = ceil(9780 / 2380) = 5, two rounds of T_D = 185, one entry and two exits.
    per_epoch = 5 * (210 + 9) + 5 * (1000 + 2 * 184)
    bounds = regret_bounds(load_scenario("few-arrivals"), DEFAULTS, np.array([1000.0]))
    assert bounds == pytest.approx([per_epoch * (20 - 1) + 2 * 9990])


def test_the_experiments_are_the_papers_size():
    scenarios = [load_scenario(experiment.scenario) for experiment in EXPERIMENTS]
    assert {(one.runs, one.slots, one.channel_count) for one in scenarios} == {(50, 100_000, 10)}
    assert (FULL_RUNS, SLOTS, CHANNELS) == (50, 100_000, 10)


def test_the_default_setting_is_e3drs_own():
    spelled_out = "e3dr:" + ",".join(
        f"{name}={getattr(DEFAULTS, name)}" for name in ("psi", "exploit_slots", "epoch_slots", "delta", "index")
    )
    bench = Bench(runs=1, seed=1)
    assert bench.run("static", spelled_out).fingerprints == bench.result(STATIC, E3DR).fingerprints


def test_rivals_get_the_same_index_and_rewards():
    bench, setting = Bench(runs=1, seed=1), Setting(psi=0.3, index="klucb", low_noise=True)
    ours, theirs, scf = (bench.result(STATIC, curve, setting, 300).scenario for curve in (E3DR, TOLD, experiments.SCF))
    assert ours.protocol.index == theirs.protocol.index == "klucb"
    assert ours.channels == theirs.channels == scf.channels
    assert ours.channels.reward == "uniform"


def simulation(users=4, slots=20_000, **keys):
    return Simulation(Scenario(slots=slots, users=users, **{"channels": 10} | keys))


def test_the_start_up_probe_sees_success_and_failure():
    assert watch_start_up(simulation()) == (True, True)
    assert watch_start_up(simulation(users=11)) == (False, False)
    assert watch_start_up(simulation(events=[{"at": 210, "leave": 1}])) == (True, False)


def test_the_back_off_probe_sees_success_and_failure():
    assert watch_back_off(simulation(users=12))
    assert not watch_back_off(simulation(users=12, protocol="e3dr:epoch_slots=15000"))
    assert not watch_back_off(simulation(users=12, protocol="mctopm"))


def test_the_detect_probe_on_noiseless_channels():
    means = [0.2, 0.4, 0.6, 0.8]
    # Each change comes as a Detect phase starts: 68 + 4 + 2,000, and one pair of 2,000 + 2 x 187 later.
    events = [{"at": 2_072, "means": [0.2, 0.4, 0.6, 0.75]}, {"at": 4_446, "means": [0.9, 0.4, 0.6, 0.75]}]
    seen = watch_detect(simulation(2, 10_000, channels={"means": means, "reward": "constant"}, events=events))
    assert seen.sampling_errors == pytest.approx([0] * 16, abs=1e-9)
    assert seen.widest_gaps == pytest.approx([0.05, 0.7, 0, 0], abs=0.01)
    assert seen.changes == [(pytest.approx(0.05), False), (pytest.approx(0.7), True)]
