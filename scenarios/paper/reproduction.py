"""Runs the experiments, and judges every claim at the defaults and at the settings that favour it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from joblib import cpu_count

from scenarios.paper.bench import Bench
from scenarios.paper.claim import Claim, Finding
from scenarios.paper.comparisons import COMPARISONS
from scenarios.paper.experiments import EXPERIMENTS, FULL_RUNS, SLOTS
from scenarios.paper.search import SEARCH_RUNS, Search
from scenarios.paper.setting import DEFAULTS, Setting
from scenarios.paper.theory import THEORY
from scenarios.paper.verdicts import Verdict

CLAIMS = (*THEORY, *COMPARISONS)
AT_DEFAULTS, AT_ONE_SETTING, AT_ITS_BEST = "defaults", "one tuned setting", "best for the claim"


@dataclass(frozen=True)
class Reproduction:
    """The runs that are reported, those on which settings were chosen, and what was found."""

    bench: Bench
    search: Search | None
    settings: dict[str, Setting]
    """The columns that use one setting for all claims."""
    findings: dict[Claim, dict[str, Finding]]
    """By claim and column. A claim that is not searched has only the defaults."""

    @property
    def columns(self) -> list[str]:
        return [*self.settings, AT_ITS_BEST] if self.search else [*self.settings]

    @property
    def size(self) -> str:
        """How much was run, with a warning if that is less than the paper's size."""
        runs = self.bench.runs
        size = f"{runs:,} run{'s' * (runs > 1)} of {SLOTS:,} slots, seed {self.bench.seed}"
        return size if runs >= FULL_RUNS else f"{size}: NOT FULL SIZE, which is {FULL_RUNS} runs"


def reproduce(
    runs: int = FULL_RUNS,
    seed: int = 1,
    *,
    search: bool = True,
    workers: int | None = None,
    claims: Sequence[Claim] = CLAIMS,
    progress: Callable[[int, int], None] = lambda finished, total: None,
) -> Reproduction:
    """Settings are chosen on the next seed, so no figure that is reported had a part in choosing them."""
    # Each job is too small to be given the cores unasked, but there are hundreds.
    workers = cpu_count() if workers is None else workers
    bench = Bench(runs, seed, workers)
    searcher = Search(Bench(min(runs, SEARCH_RUNS), seed + 1, workers)) if search else None
    settings = {AT_DEFAULTS: DEFAULTS}
    findings: dict[Claim, dict[str, Finding]] = {}

    def choose_one_setting(searcher: Search) -> None:
        settings[AT_ONE_SETTING] = searcher.best_for_all(claims)

    def judge(claim: Claim) -> None:
        found = findings[claim] = {AT_DEFAULTS: claim.judge(bench, DEFAULTS)}
        if searcher and claim.searched_on:
            found[AT_ONE_SETTING] = claim.judge(bench, settings[AT_ONE_SETTING])
            if found[AT_DEFAULTS].verdict is not Verdict.HOLDS:
                found[AT_ITS_BEST] = claim.judge(bench, searcher.best_for(claim))

    steps: list[Callable[[], object]] = [
        partial(bench.result, experiment, curve) for experiment in EXPERIMENTS for curve in experiment.curves
    ]
    if searcher:
        steps += [partial(searcher.tuned, experiment) for experiment in EXPERIMENTS]
        steps.append(partial(choose_one_setting, searcher))
    steps += [partial(judge, claim) for claim in claims]
    for finished, step in enumerate(steps):
        progress(finished, len(steps))
        step()
    return Reproduction(bench, searcher, settings, findings)
