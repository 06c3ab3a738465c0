"""`run`: from a scenario to its results."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from netsim.results.measure import RunResult
from netsim.results.summary import Result, Results
from netsim.results.workers import measure_all
from netsim.scenario import limits
from netsim.scenario.loading import Source, load_variants


def run(
    scenario: Source,
    protocols: object | Sequence[object] = (),
    *,
    runs: int | None = None,
    seed: int | None = None,
    slots: int | None = None,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Run a scenario under each of `protocols`, or under its own, on the same random worlds.

    A protocol is a spec such as "mctopm:told=all" or "file.py:Name", a Protocol, or its class. `settings` changes
    any key, as in `{"users.count": 6}`. All cores are used unless `workers` says otherwise or the job is tiny.
    `progress` is called with the number of runs finished and the total.
    """
    overrides = {"runs": runs, "seed": seed, "slots": slots}
    changes = {**(settings or {}), **{key: value for key, value in overrides.items() if value is not None}}
    variants = load_variants(scenario, protocols if isinstance(protocols, list | tuple) else [protocols], changes)
    total = limits.check("runs", sum(variant.runs for variant in variants))
    finished: list[list[RunResult]] = [[] for _ in variants]
    for count, (place, result) in enumerate(measure_all(variants, workers), start=1):
        finished[place].append(result)
        if progress:
            progress(count, total)
    in_order = (sorted(results, key=lambda result: result.run) for results in finished)
    return Results([Result(*pair) for pair in zip(variants, in_order, strict=True)])
