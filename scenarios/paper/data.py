"""The numbers behind the figures and the verdicts, as flat rows."""

from collections.abc import Iterator
from typing import Any

from netsim import Scenario
from netsim.engine.records import Sense, Transmit
from netsim.engine.simulation import Simulation
from scenarios.paper.bench import Bench
from scenarios.paper.experiments import E3DR, EXPERIMENTS, Experiment
from scenarios.paper.reproduction import Reproduction

Rows = Iterator[dict[str, Any]]


def signalling_rows(channels: int, users: int, seed: int) -> Rows:
    """What each node did in each slot of the first Estimate phase."""
    scenario = Scenario(slots=10_000, channels=channels, users=users, seed=seed)
    plan = scenario.protocol.schedule(channels, users, scenario.slots)
    estimate = next(planned for planned in plan if planned.phase == "estimate")
    simulation = Simulation(scenario)
    simulation.run(estimate.start)
    acts: list[Transmit | Sense] = []
    simulation.subscribe(acts.append, Transmit, Sense)
    simulation.run(estimate.start + estimate.length)
    for act in acts:
        busy = act.busy if isinstance(act, Sense) else None
        yield {"slot": act.slot, "node": act.node, "action": act.kind, "channel": act.channel, "busy": busy}


def _size(bench: Bench) -> dict[str, int]:
    return {"runs": bench.runs, "seed": bench.seed}


def curve_rows(bench: Bench, experiments: tuple[Experiment, ...]) -> Rows:
    for experiment in experiments:
        for curve in experiment.curves:
            result = bench.result(experiment, curve)
            names = {"experiment": experiment.scenario, "curve": curve.label, "protocol": result.protocol}
            for point in zip(result.curve_slots, result.curves.mean(axis=0), *result.curve_ci95, strict=True):
                yield _size(bench) | names | dict(zip(("slot", "regret", "low", "high"), point, strict=True))


def phase_rows(reproduction: Reproduction) -> Rows:
    bench = reproduction.bench
    for column, setting in reproduction.settings.items():
        for experiment in EXPERIMENTS:
            names = {"experiment": experiment.scenario, "column": column, "setting": str(setting)}
            for (phase, cause), regret in bench.result(experiment, E3DR, setting).regret_parts.items():
                yield _size(bench) | names | {"phase": phase, "cause": cause, "regret": regret}


def claim_rows(reproduction: Reproduction) -> Rows:
    """A row for each part of each finding."""
    for claim, findings in reproduction.findings.items():
        stated = {"claim": claim.key, "statement": claim.statement, "figure": claim.figure, "rule": str(claim.rule)}
        for column, finding in findings.items():
            found = {"column": column, "setting": str(finding.setting), "verdict": str(finding.verdict)}
            for part, estimate in finding.estimates.items():
                measured = {"part": part, **estimate._asdict(), "part_verdict": str(claim.rule.judge(estimate))}
                yield _size(reproduction.bench) | stated | found | measured


def job_rows(reproduction: Reproduction) -> Rows:
    """Everything that was run on the five experiments, for the report and then for the search."""
    benches = {"report": reproduction.bench} | ({"search": reproduction.search.bench} if reproduction.search else {})
    for purpose, bench in benches.items():
        for job, result in bench.results.items():
            low, high = result.regret.ci95
            figures = {"regret": result.regret.mean, "low": low, "high": high}
            figures |= {name: result.metrics[name].mean for name in ("collisions", "true_alarms", "false_alarms")}
            yield _size(bench) | {"purpose": purpose} | job._asdict() | figures
