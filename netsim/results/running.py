"""`run`: from a scenario to its results."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any

from netsim.errors import InputError, SimulationError
from netsim.results.batches import Failure, Outcome
from netsim.results.measure import RunResult
from netsim.results.pools import connected
from netsim.results.replay import debug_arguments, debug_command, own_settings
from netsim.results.summary import Result, Results
from netsim.results.workers import Job, measure_all
from netsim.scenario import limits
from netsim.scenario.loading import Source, load_variants

Progress = Callable[[int, int], None]


def run(
    scenario: Source,
    protocols: object | Sequence[object] = (),
    *,
    runs: int | None = None,
    seed: int | None = None,
    slots: int | None = None,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Results:
    """Run a scenario under each of `protocols`, or under its own, on the same random worlds.

    A protocol is a spec such as "mctopm:told=all" or "file.py:Name", a Protocol, or its class. `settings` changes
    any key, as in `{"users.count": 6}`. All cores are used unless `workers` says otherwise or the job is tiny;
    `scheduler`, a Dask client or address, uses a cluster instead. `progress` is called with the number of runs
    finished and the total.
    """
    changes, chosen = with_overrides(settings, runs=runs, seed=seed, slots=slots), listed(protocols)
    variants = load_variants(scenario, chosen, changes)
    total = limits.check("runs", sum(variant.runs for variant in variants))
    jobs = [Job(variant, range(variant.runs)) for variant in variants]
    with connected(scheduler) as client, closing(measure_all(jobs, workers, client)) as outcomes:
        queue = _Queue(outcomes, total, progress)
        results = []
        for place, variant in enumerate(variants):
            replay = debug_arguments(scenario, chosen[place] if chosen else None, own_settings(variant, changes))
            in_order = (_succeeded(queue.take(place, run), replay) for run in range(variant.runs))
            results.append(Result(variant, in_order))
    return Results(results)


def with_overrides(settings: Mapping[str, Any] | None, **keys: int | None) -> dict[str, Any]:
    if settings and not (isinstance(settings, Mapping) and all(isinstance(key, str) for key in settings)):
        raise InputError(f'settings = {settings!r}: give a dict of dotted keys, such as {{"users.count": 6}}.')
    return {**(settings or {}), **{key: value for key, value in keys.items() if value is not None}}


def listed(protocols: object | Sequence[object]) -> list[object]:
    return list(protocols) if isinstance(protocols, list | tuple) else [protocols]


class _Queue:
    """Holds the outcomes that finish early, so that sums are always taken in the same order."""

    def __init__(self, outcomes: Iterable[tuple[int, Outcome]], total: int, progress: Progress | None) -> None:
        self._outcomes: Iterator[tuple[int, tuple[int, Outcome]]] = enumerate(outcomes, start=1)
        self._total = total
        self._progress = progress
        self._early: dict[tuple[int, int], Outcome] = {}

    def take(self, place: int, run: int) -> Outcome:
        while (place, run) not in self._early:
            finished, (its_place, outcome) = next(self._outcomes)
            self._early[its_place, outcome.run] = outcome
            if self._progress:
                self._progress(finished, self._total)
        return self._early.pop((place, run))


def _succeeded(outcome: Outcome, replay: list[str] | None) -> RunResult:
    if not isinstance(outcome, Failure):
        return outcome
    if replay and isinstance(outcome.error, SimulationError):
        outcome.error.details += f"\nReplay it with: {debug_command(replay, outcome.run)}"
    raise outcome.error
