"""The claims of section 4: each ordering of the protocols, and each remark on the figures."""

from collections.abc import Sequence

import numpy as np

from netsim import Floats, Result
from scenarios.paper.bench import Bench
from scenarios.paper.claim import Claim, Estimates
from scenarios.paper.experiments import (
    BOTH,
    CHANGING,
    DMC,
    E3DR,
    FEW,
    FREQUENT,
    MEGA,
    NOT_TOLD,
    RHORAND,
    SCF,
    SCF_BY_EPOCHS,
    SLOTS,
    STATIC,
    TDN,
    TOLD,
    TOLD_USERS,
    TSN,
    Curve,
    Experiment,
)
from scenarios.paper.setting import Setting
from scenarios.paper.verdicts import Rule, mean_of, ratio_of

# The paper's words, as ranges for a ratio of regrets.
_LOWER = Rule(below=1)
_HIGHER = Rule(above=1)
_IDENTICAL = Rule(above=0.9, below=1.1)
_SLIGHTLY_HIGHER = Rule(above=1, below=1.25)
_FAR_HIGHER = Rule(above=2)

_NEAR_BOUNDARY = 200


def _comparison(
    key: str,
    statement: str,
    experiments: Sequence[Experiment],
    subjects: Sequence[Curve],
    rule: Rule,
    rivals: Sequence[Curve],
) -> Claim:
    """The claim that in each experiment, each subject's regret over each rival's meets the rule."""

    def measure(bench: Bench, setting: Setting) -> Estimates:
        estimates = {}
        for experiment in experiments:
            place = f", {experiment.scenario}" if len(experiments) > 1 else ""
            for subject in subjects:
                for rival in rivals:
                    regrets = (bench.regret(experiment, curve, setting) for curve in (subject, rival))
                    estimates[f"{subject.label} / {rival.label}{place}"] = ratio_of(*regrets)
        return estimates

    return Claim(key, statement, "ratio of regrets", rule, measure, tuple(experiments))


def _regret_between(result: Result, first: int, last: int) -> Floats:
    """Each run's regret from one slot to another, both rounded up to a point of the curve."""
    start, end = np.searchsorted(result.curve_slots, (first, last))
    regret: Floats = result.curves[:, end] - result.curves[:, start]
    return regret


def _during_start_up(bench: Bench, setting: Setting) -> Estimates:
    e3dr, mctopm = (bench.regret(STATIC, curve, setting, setting.start_up_slots) for curve in (E3DR, TOLD))
    return {f"{E3DR.label} / {TOLD.label}": ratio_of(e3dr, mctopm)}


def _after_start_up(bench: Bench, setting: Setting) -> Estimates:
    """Against as many slots from MCTopM's own start, so that both include their costly first samples."""
    start_up = setting.start_up_slots
    e3dr = bench.regret(STATIC, E3DR, setting) - bench.regret(STATIC, E3DR, setting, start_up)
    return {f"{E3DR.label} / {TOLD.label}": ratio_of(e3dr, bench.regret(STATIC, TOLD, setting, SLOTS - start_up))}


def _gap_narrows(bench: Bench, setting: Setting) -> Estimates:
    few, frequent = (bench.regret(case, E3DR, setting) - bench.regret(case, TOLD, setting) for case in (FEW, FREQUENT))
    return {f"{E3DR.label} - {TOLD.label}": mean_of(frequent - few)}


def _newcomers_cost(bench: Bench, setting: Setting) -> Estimates:
    return {TOLD.label: ratio_of(bench.regret(FREQUENT, TOLD, setting), bench.regret(FEW, TOLD, setting))}


def _scf_pays_each_epoch(bench: Bench, setting: Setting) -> Estimates:
    scf = bench.result(CHANGING, SCF_BY_EPOCHS, setting)
    epoch = scf.scenario.protocol.model_dump()["epoch_slots"]
    boundaries = range(epoch, SLOTS, epoch)
    after = np.sum([_regret_between(scf, slot, slot + _NEAR_BOUNDARY) for slot in boundaries], axis=0)
    before = np.sum([_regret_between(scf, slot - _NEAR_BOUNDARY, slot) for slot in boundaries], axis=0)
    return {SCF.label: ratio_of(after, before)}


COMPARISONS = (
    _comparison("S1", "Static: MCTopM has the lowest regret", [STATIC], [TOLD], _LOWER, [E3DR, SCF, TSN]),
    _comparison("S2", "Static: E3DR outperforms SCF", [STATIC], [E3DR], _LOWER, [SCF]),
    _comparison("S3", "Static: E3DR outperforms TSN", [STATIC], [E3DR], _LOWER, [TSN]),
    Claim(
        "S4",
        "Static: after start-up, E3DR and MCTopM have identical regret per slot",
        "ratio of regrets after start-up",
        _IDENTICAL,
        _after_start_up,
        (STATIC,),
    ),
    Claim(
        "S5",
        "Static: not knowing N costs E3DR more regret at the start",
        "ratio of regrets in start-up",
        _HIGHER,
        _during_start_up,
        (STATIC,),
    ),
    _comparison(
        "S6",
        "Static: MCTopM, SCF and TSN outperform DMC, MEGA and rhoRand",
        [STATIC],
        [TOLD, SCF, TSN],
        _LOWER,
        [DMC, MEGA, RHORAND],
    ),
    Claim(
        "U1",
        "Case 1: E3DR's gap to MCTopM narrows when users come and go more often",
        "gap with frequent - with few",
        Rule(below=0),
        _gap_narrows,
        (FEW, FREQUENT),
    ),
    Claim(
        "U2",
        "Case 1: new users cost MCTopM more regret",
        "regret with frequent / with few",
        _HIGHER,
        _newcomers_cost,
        (FREQUENT,),
    ),
    _comparison(
        "U3", "Case 1: MCTopM degrades significantly if not told N", [FREQUENT], [NOT_TOLD], _FAR_HIGHER, [TOLD]
    ),
    *(
        _comparison(key, statement, [FEW, FREQUENT], [trekker], _LOWER, [E3DR, TOLD, NOT_TOLD, SCF_BY_EPOCHS])
        for key, statement, trekker in (
            ("U4", "Case 1: TSN has the lowest regret", TSN),
            ("U5", "Case 1: the same, if that curve is TSN's dynamic version, TDN", TDN),
        )
    ),
    Claim(
        "C1",
        "Case 2: SCF incurs regret at regular intervals",
        f"regret in the {_NEAR_BOUNDARY} slots after an epoch starts / before",
        _HIGHER,
        _scf_pays_each_epoch,
        (CHANGING,),
    ),
    _comparison("C2", "Case 2: E3DR has lower regret than SCF", [CHANGING], [E3DR], _LOWER, [SCF_BY_EPOCHS]),
    _comparison(
        "C3",
        "Case 2: MCTopM told of changes is only slightly better than E3DR",
        [CHANGING],
        [E3DR],
        _SLIGHTLY_HIGHER,
        [TOLD],
    ),
    _comparison(
        "C4", "Case 2: MCTopM degrades drastically if not told of changes", [CHANGING], [NOT_TOLD], _FAR_HIGHER, [TOLD]
    ),
    _comparison("C5", "Case 2: TSN performs poorly", [CHANGING], [TSN, TDN], _FAR_HIGHER, [TOLD]),
    _comparison(
        "C6", "Case 2: E3DR beats the protocols that do not adapt", [CHANGING], [E3DR], _LOWER, [NOT_TOLD, TSN, TDN]
    ),
    _comparison(
        "A1",
        "Case 3: E3DR has the lowest regret of those not told of channel changes",
        [BOTH],
        [E3DR],
        _LOWER,
        [NOT_TOLD, TOLD_USERS, SCF_BY_EPOCHS, TSN, TDN],
    ),
    _comparison("A2", "Case 3: E3DR also beats MCTopM told of everything", [BOTH], [E3DR], _LOWER, [TOLD]),
)
