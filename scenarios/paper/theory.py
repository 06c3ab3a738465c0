"""The claims of section 3: three lemmas, two theorems, and back-off."""

from dataclasses import replace

import numpy as np

from netsim import Floats, Scenario
from protocols.e3dr import formulas
from scenarios.paper.bench import Bench
from scenarios.paper.claim import Claim, Estimates
from scenarios.paper.experiments import CHANGING, E3DR, EXPERIMENTS, SLOTS, STATIC, TOLD
from scenarios.paper.probes import StartUp, watch_back_off, watch_detect, watch_start_up
from scenarios.paper.setting import CHANNELS, DEFAULTS, Setting
from scenarios.paper.verdicts import Rule, mean_of, ratio_of, share_of

_ALMOST_ALWAYS = Rule(above=1 - DEFAULTS.delta)
_WITHIN_BOUND = Rule(below=1)
# A doubling of T adds as much as the one before under logarithmic growth, and twice as much under linear growth.
_NEARER_LOGARITHMIC = Rule(below=1.5)


def _start_ups(bench: Bench) -> dict[str, list[StartUp]]:
    """With the paper's four users, and with as many as there are channels, which is the hardest case."""
    return {f"N = {n}": bench.watch(watch_start_up, STATIC, DEFAULTS, users=n, times=8) for n in (4, CHANNELS)}


def _orthogonal(bench: Bench, setting: Setting) -> Estimates:
    return {part: share_of([[run.orthogonal] for run in runs]) for part, runs in _start_ups(bench).items()}


def _counted(bench: Bench, setting: Setting) -> Estimates:
    return {part: share_of([[run.counted] for run in runs]) for part, runs in _start_ups(bench).items()}


def _backs_off(bench: Bench, setting: Setting) -> Estimates:
    runs = bench.watch(watch_back_off, STATIC, DEFAULTS, users=15, times=4)
    return {"N = 15": share_of([[run] for run in runs])}


def _as_lemma_3(setting: Setting) -> Setting:
    """The lemma fixes T_D, and is judged at one delta throughout."""
    return replace(setting, detect_slots=None, delta=DEFAULTS.delta)


def _near_truth(bench: Bench, setting: Setting) -> Estimates:
    runs = bench.watch(watch_detect, STATIC, setting)
    return {"static": share_of([[error <= setting.psi for error in run.sampling_errors] for run in runs])}


def _near_learned(bench: Bench, setting: Setting) -> Estimates:
    runs = bench.watch(watch_detect, STATIC, setting)
    return {"static": share_of([[gap <= setting.psi for gap in run.widest_gaps] for run in runs])}


def _noticed(bench: Bench, setting: Setting) -> Estimates:
    runs = bench.watch(watch_detect, CHANGING, setting)
    epsilon = 2 * setting.psi
    return {"case 2": share_of([[noticed for moved, noticed in run.changes if moved >= epsilon] for run in runs])}


def regret_bounds(scenario: Scenario, setting: Setting, mctopm_regrets: Floats) -> Floats:
    """Theorem 1's bound for each run. Its O(log T) is MCTopM's regret, so that is measured over the whole horizon."""
    bounds = [
        formulas.regret_bound(
            scenario.channel_count,
            scenario.users_at_start,
            scenario.slots,
            epoch_slots=setting.epoch_slots,
            exploit_slots=setting.fitted().exploit_slots,
            sampling_slots=setting.sampling_slots,
            delta=setting.delta,
            entries=sum(event.join or 0 for event in scenario.events),
            exits=sum(event.leave for event in scenario.events if isinstance(event.leave, int)),
            log_constant=regret / np.log(scenario.slots),
        )
        for regret in mctopm_regrets
    ]
    return np.array(bounds)


def _regret_to_bound(bench: Bench, setting: Setting) -> Estimates:
    estimates = {}
    for experiment in EXPERIMENTS:
        e3dr = bench.result(experiment, E3DR, setting)
        bounds = regret_bounds(e3dr.scenario, setting, bench.regret(experiment, TOLD, setting))
        # The printed bound can fall to zero or below, and regret is then beyond any multiple of it.
        estimates[experiment.scenario] = ratio_of(e3dr.regret.values, np.maximum(bounds, 1.0))
    return estimates


def _regret_beyond_bound(bench: Bench, setting: Setting) -> Estimates:
    """Two epochs and four entries, for which the factor 2T / T_EP - e is zero."""
    arrivals = [{"at": slot, "join": 1} for slot in (2_000, 4_000, 6_000, 8_000)]
    scenario = Scenario(slots=2 * setting.epoch_slots, channels=CHANNELS, users=4, events=arrivals)
    e3dr, mctopm = (bench.run(scenario, curve.spec(setting)).regret.values for curve in (E3DR, TOLD))
    return {"2 epochs, 4 entries": mean_of(e3dr - regret_bounds(scenario, setting, mctopm))}


def _collision_growth(bench: Bench, setting: Setting) -> Estimates:
    quarter, half, whole = (bench.result(STATIC, E3DR, setting, SLOTS // part).collisions.values for part in (4, 2, 1))
    return {"static": ratio_of(whole - half, half - quarter)}


def _collisions_to_bound(bench: Bench, setting: Setting) -> Estimates:
    e3dr, mctopm = (bench.result(STATIC, curve, setting) for curve in (E3DR, TOLD))
    sizes = (CHANNELS, e3dr.scenario.users_at_start, SLOTS)
    bounds = [
        formulas.collision_bound(*sizes, epoch_slots=setting.epoch_slots, delta=setting.delta, log_constant=constant)
        for constant in mctopm.collisions.values / np.log(SLOTS)
    ]
    return {"static": ratio_of(e3dr.collisions.values, bounds)}


THEORY = (
    Claim(
        "L1",
        "Lemma 1: all users orthogonalize within T_O slots",
        "share of runs",
        _ALMOST_ALWAYS,
        _orthogonal,
    ),
    Claim(
        "L2",
        "Lemma 2: all users count N rightly in K slots",
        "share of runs",
        _ALMOST_ALWAYS,
        _counted,
    ),
    Claim(
        "L3a",
        "Lemma 3, as Hoeffding gives it: T_D samples put a mean within psi of the truth",
        "share of sampled channels",
        _ALMOST_ALWAYS,
        _near_truth,
        (STATIC,),
        _as_lemma_3,
    ),
    Claim(
        "L3b",
        "Lemma 3, as its proof defines it: unchanged channels all stay within psi of the learned mean",
        "share of Detect phases",
        _ALMOST_ALWAYS,
        _near_learned,
        (STATIC,),
        _as_lemma_3,
    ),
    Claim(
        "L3c",
        "Lemma 3, in use: the next Detect phase notices a change of 2 psi or more",
        "share of changes",
        _ALMOST_ALWAYS,
        _noticed,
        (CHANGING,),
        _as_lemma_3,
    ),
    Claim(
        "T1a",
        "Theorem 1: regret is within the bound in all five experiments",
        "regret / bound",
        _WITHIN_BOUND,
        _regret_to_bound,
        EXPERIMENTS,
    ),
    Claim(
        "T1b",
        "Theorem 1: regret is within the bound however many users enter",
        "regret - bound",
        Rule(below=0),
        _regret_beyond_bound,
    ),
    Claim(
        "T2a",
        "Theorem 2: collisions grow like log T",
        "collisions in the last doubling of T / in the one before",
        _NEARER_LOGARITHMIC,
        _collision_growth,
        (STATIC,),
    ),
    Claim(
        "T2b",
        "Theorem 2's proof: collisions are within T / T_EP (N T_O + O(log T))",
        "collisions / bound",
        _WITHIN_BOUND,
        _collisions_to_bound,
        (STATIC,),
    ),
    Claim(
        "B",
        "With N > K, the extra users back off and try again in the next epoch",
        "share of runs",
        _ALMOST_ALWAYS,
        _backs_off,
    ),
)
