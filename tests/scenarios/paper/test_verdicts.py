import math

import numpy as np
import pytest
from scipy.stats import ttest_rel

from scenarios.paper.claim import Finding
from scenarios.paper.reproduction import CLAIMS
from scenarios.paper.setting import DEFAULTS
from scenarios.paper.tables import figure_text
from scenarios.paper.verdicts import Estimate, Rule, Verdict, mean_of, ratio_of, share_of


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (1.05, 1.2, "holds"),
        (0.5, 0.9, "does not hold"),
        (1.3, 2.0, "does not hold"),
        (0.9, 1.1, "undecided"),
        (1.2, 1.3, "undecided"),
        (0.5, 2.0, "undecided"),
        (1.0, 1.0, "undecided"),
        (-math.inf, math.inf, "undecided"),
        (math.nan, math.nan, "undecided"),
    ],
)
def test_the_whole_interval_decides(low, high, verdict):
    assert str(Rule(above=1, below=1.25).judge(Estimate((low + high) / 2, low, high))) == verdict


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.key)
def test_every_claims_rule_can_give_all_three_verdicts(claim):
    rule = claim.rule
    limit, inward = (rule.below, -1) if math.isfinite(rule.below) else (rule.above, 1)
    noise = np.tile([-0.01, 0.01], 25)
    verdicts = [rule.judge(mean_of(limit + inward * offset + noise)) for offset in (0.03, 0, -0.03)]
    assert verdicts == [Verdict.HOLDS, Verdict.UNDECIDED, Verdict.DOES_NOT_HOLD]


def test_the_weakest_part_decides():
    parts = {"clear": Estimate(0.5, 0.4, 0.6), "vague": Estimate(3, 0.5, 6), "beaten": Estimate(1.2, 1.1, 1.3)}
    findings = [Finding(Rule(below=1), DEFAULTS, dict(list(parts.items())[:count])) for count in (1, 2, 3)]
    assert [(finding.weakest, str(finding.verdict), finding.margin) for finding in findings] == [
        ("clear", "holds", 0.5),
        ("vague", "undecided", -2),
        ("beaten", "does not hold", -2),
    ]


def test_a_mean_has_students_interval():
    half = 4.3027 / math.sqrt(3)  # the table's t for two degrees of freedom
    assert mean_of([1, 2, 3]) == pytest.approx((2, 2 - half, 2 + half), abs=1e-4)


def test_a_ratios_ends_are_where_the_paired_test_gives_five_percent():
    top, bottom = np.array([12.0, 19, 33, 38, 52, 66]), np.array([5.0, 11, 14, 21, 24, 30])
    ratio = ratio_of(top, bottom)
    assert ratio.value == pytest.approx(220 / 105)
    assert ratio.low < ratio.value < ratio.high
    assert [ttest_rel(top, end * bottom).pvalue for end in ratio[1:]] == pytest.approx([0.05, 0.05])


def test_pairing_decides_what_unpaired_runs_cannot():
    rival = np.arange(10.0, 30.0)
    assert Rule(below=1).judge(ratio_of(rival - 1, rival)) is Verdict.HOLDS
    assert Rule(below=1).judge(ratio_of(rival[::-1] - 1, rival)) is Verdict.UNDECIDED


@pytest.mark.parametrize(
    "estimate",
    [mean_of([5]), ratio_of([5], [1]), ratio_of([5, 5, 5], [-1, 0, 2]), ratio_of([5, 5], [0, 0]), share_of([[], []])],
)
def test_too_little_evidence_decides_nothing(estimate):
    assert Rule(above=1).judge(estimate) is Verdict.UNDECIDED


def test_a_share_without_failures_still_has_doubt():
    assert share_of([[True]] * 50) == pytest.approx((1, 0.025 ** (1 / 50), 1))


def test_outcomes_that_go_together_count_as_one():
    by_run = share_of([[True] * 20] * 9 + [[False] * 20])
    alone = share_of([[True]] * 180 + [[False]] * 20)
    assert by_run.value == alone.value == 0.9
    assert by_run.low == pytest.approx(0.9 - 2.2622 * 0.1, abs=1e-4)
    assert alone.low > 0.84


def test_figures_in_words():
    estimates = [Estimate(-1234.5678, -2000, 10), Estimate(0.5, 0.25, 1), Estimate(2), Estimate(math.nan)]
    assert list(map(figure_text, estimates)) == [
        "-1,235 [-2,000, 10]",
        "0.500 [0.250, 1.000]",
        "2.00 [no interval]",
        "nothing to measure",
    ]
