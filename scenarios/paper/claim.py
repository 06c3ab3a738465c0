"""What a claim is, and what is found when it is measured."""

from collections.abc import Callable
from dataclasses import dataclass

from scenarios.paper.bench import Bench
from scenarios.paper.experiments import Experiment
from scenarios.paper.setting import Setting
from scenarios.paper.verdicts import Estimate, Rule, Verdict

Estimates = dict[str, Estimate]
"""One figure for each part of a claim, such as each rival that must be beaten."""
Measure = Callable[[Bench, Setting], Estimates]


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, the figure that tests it, and the rule that the figure must meet in every part."""

    key: str
    statement: str
    figure: str
    rule: Rule
    measure: Measure
    searched_on: tuple[Experiment, ...] = ()
    """The experiments whose best settings the search starts from. With none, only the defaults are judged."""
    admit: Callable[[Setting], Setting] = lambda setting: setting
    """Makes a setting meet the claim's own premises."""

    def judge(self, bench: Bench, setting: Setting) -> "Finding":
        admitted = self.admit(setting)
        return Finding(self.rule, admitted, self.measure(bench, admitted))


@dataclass(frozen=True)
class Finding:
    """A claim's figures under one setting. Its weakest part decides."""

    rule: Rule
    setting: Setting
    estimates: Estimates

    @property
    def weakest(self) -> str:
        def standing(part: str) -> tuple[int, float]:
            return self.rule.judge(self.estimates[part]).value, self.rule.margin(self.estimates[part])

        return min(self.estimates, key=standing)

    @property
    def verdict(self) -> Verdict:
        return self.rule.judge(self.estimates[self.weakest])

    @property
    def margin(self) -> float:
        return min(map(self.rule.margin, self.estimates.values()))
