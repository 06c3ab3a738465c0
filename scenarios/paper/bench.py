"""Runs experiments on one set of random worlds, and none of them twice."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from netsim import Floats, Result, Scenario, load_scenario, run
from netsim.engine.simulation import Simulation
from scenarios.paper.experiments import E3DR, SLOTS, Curve, Experiment
from scenarios.paper.setting import DEFAULTS, Setting

_Seen = TypeVar("_Seen")


class Job(NamedTuple):
    """All that decides a result, besides the bench's runs and seed."""

    experiment: str
    protocol: str
    low_noise: bool
    slots: int


class Bench:
    """Run r has the same means in every experiment and for every protocol, so all comparisons are paired."""

    def __init__(self, runs: int, seed: int, workers: int | None = None) -> None:
        self.runs = runs
        self.seed = seed
        self.workers = workers
        self.results: dict[Job, Result] = {}
        self._watched: dict[tuple[object, ...], list[Any]] = {}

    def result(self, experiment: Experiment, curve: Curve, setting: Setting = DEFAULTS, slots: int = SLOTS) -> Result:
        job = Job(experiment.scenario, curve.spec(setting), setting.low_noise, slots)
        if job not in self.results:
            self.results[job] = self.run(job.experiment, job.protocol, {"slots": slots, **setting.rewards})
        return self.results[job]

    def regret(self, experiment: Experiment, curve: Curve, setting: Setting, slots: int = SLOTS) -> Floats:
        """The final regret of each run."""
        return self.result(experiment, curve, setting, slots).regret.values

    def run(self, scenario: Scenario | str, protocol: str, changes: dict[str, Any] | None = None) -> Result:
        return run(scenario, protocol, runs=self.runs, seed=self.seed, settings=changes, workers=self.workers)[0]

    def watch(
        self,
        probe: Callable[[Simulation], _Seen],
        experiment: Experiment,
        setting: Setting,
        *,
        users: int | None = None,
        times: int = 1,
    ) -> list[_Seen]:
        """What `probe` sees in each run of E3DR. A probe that stops early can afford several `times` the runs."""
        key = (probe, experiment, setting.fitted(), users, times)
        if key not in self._watched:
            changes = {"protocol": E3DR.spec(setting), "seed": self.seed, **setting.rewards}
            scenario = load_scenario(experiment.scenario, changes | ({"users.count": users} if users else {}))
            self._watched[key] = [probe(Simulation(scenario, number)) for number in range(times * self.runs)]
        return self._watched[key]
