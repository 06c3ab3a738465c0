"""Looks for the settings that are most favourable to the paper. It has a bench of its own, with another seed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from scenarios.paper.bench import Bench
from scenarios.paper.claim import Claim
from scenarios.paper.experiments import BOTH, E3DR, SLOTS, Experiment
from scenarios.paper.setting import Setting
from scenarios.paper.verdicts import Verdict

SEARCH_RUNS = 8

# The paper asks for psi > 0.05. A T_D of None is Lemma 3's. The longest T_M and epoch do away with Detect and repeats.
_OWN_CHOICES: dict[str, tuple[Any, ...]] = {
    "psi": (0.06, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7),
    "detect_slots": (1, 3, 10, 30, None),
    "exploit_slots": (500, 1_000, 2_000, 4_000, 8_000, SLOTS),
    "epoch_slots": (1_000, 2_500, 5_000, 10_000, 25_000, 50_000, SLOTS),
    "delta": (0.05, 0.5),
}
_SHARED_CHOICES: dict[str, tuple[Any, ...]] = {"index": ("ucb", "klucb"), "low_noise": (False, True)}
CHOICES = _OWN_CHOICES | _SHARED_CHOICES
_UNTUNED = [Setting(index=index, low_noise=low) for low in CHOICES["low_noise"] for index in CHOICES["index"]]


def climb(start: Setting, score: Callable[[Setting], float], names: Sequence[str], reach: int) -> Setting:
    """Move each named field in turn to its best choice within `reach` places, until no move raises the score."""
    best, highest, moved = start, score(start), True
    while moved:
        moved = False
        for name in names:
            place = CHOICES[name].index(getattr(best, name))
            for choice in CHOICES[name][max(0, place - reach) : place + reach + 1]:
                candidate = replace(best, **{name: choice})
                if candidate != best and (reached := score(candidate)) > highest:
                    best, highest, moved = candidate, reached, True
    return best


class Search:
    """Tunes E3DR for each experiment, and goes on from there for each claim."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench

    def tuned(self, experiment: Experiment) -> list[Setting]:
        """For each index and kind of rewards, the setting with E3DR's least regret."""

        def score(setting: Setting) -> float:
            return -self.bench.result(experiment, E3DR, setting).regret.mean

        # With little noise one sample shows a small change, and single steps from the defaults do not lead there.
        starts = [replace(plain, psi=0.06, detect_slots=1) if plain.low_noise else plain for plain in _UNTUNED]
        return [climb(start, score, list(_OWN_CHOICES), reach=2) for start in starts]

    def best_for(self, claim: Claim) -> Setting:
        """The starting point that suits the claim best, moved further by the claim's own figure unless it holds."""

        def score(setting: Setting) -> float:
            return claim.judge(self.bench, setting).margin

        # Ties go to the first, so a claim that E3DR has no part in keeps E3DR's defaults.
        tuned = [setting for experiment in claim.searched_on for setting in self.tuned(experiment)]
        start = max(_UNTUNED + tuned, key=score)
        if claim.judge(self.bench, start).verdict is Verdict.HOLDS:
            return start
        return climb(start, score, list(CHOICES), reach=1)

    def best_for_all(self, claims: Sequence[Claim]) -> Setting:
        """Of the settings tuned for case 3, which has every kind of change, the one that meets the most rules."""

        def score(setting: Setting) -> tuple[int, float]:
            met = sum(claim.judge(self.bench, setting).margin > 0 for claim in claims if claim.searched_on)
            return met, -self.bench.result(BOTH, E3DR, setting).regret.mean

        return max(self.tuned(BOTH), key=score)
