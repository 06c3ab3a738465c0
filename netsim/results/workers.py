"""Spreads runs over the local cores. What comes back does not depend on how many there are."""

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import lru_cache
from itertools import islice

import cloudpickle

from netsim.errors import InputError
from netsim.results.measure import RunResult, measure
from netsim.scenario.model import Scenario

# Below this many node-slots, starting processes takes longer than the work.
_WORTH_A_POOL = 5_000_000
_NODE_SLOTS_IN_A_BATCH = 2_000_000


def measure_all(scenarios: Sequence[Scenario], workers: int | None) -> Iterator[tuple[int, RunResult]]:
    """Every run of every scenario, with the scenario's position, in the order in which they finish."""
    count = _worker_count(scenarios, workers)
    if count == 1:
        for place, scenario in enumerate(scenarios):
            for run in range(scenario.runs):
                yield place, measure(scenario, run)
        return

    from joblib.externals.loky import get_reusable_executor

    pool = get_reusable_executor(count)
    batches = _batches(scenarios, count)
    pending: dict[Future[list[RunResult]], int] = {}
    try:
        while True:
            for place, packed, runs in islice(batches, 2 * count - len(pending)):
                pending[pool.submit(_measure_batch, packed, runs)] = place
            if not pending:
                return
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                yield from ((pending[future], result) for result in future.result())
                del pending[future]
    finally:
        if pending:
            pool.shutdown(wait=False, kill_workers=True)


def _worker_count(scenarios: Sequence[Scenario], workers: int | None) -> int:
    if workers is None:
        if sum(_node_slots(scenario) * scenario.runs for scenario in scenarios) < _WORTH_A_POOL:
            return 1
        from joblib import cpu_count

        workers = cpu_count()
    elif workers < 1:
        raise InputError(f"workers = {workers}: use 1 or more.")
    return min(workers, sum(scenario.runs for scenario in scenarios))


def _node_slots(scenario: Scenario) -> int:
    return scenario.slots * max(scenario.users_at_start, 1)


def _batches(scenarios: Sequence[Scenario], workers: int) -> Iterator[tuple[int, bytes, range]]:
    for place, scenario in enumerate(scenarios):
        packed = cloudpickle.dumps(scenario)
        size = max(1, min(_NODE_SLOTS_IN_A_BATCH // _node_slots(scenario), scenario.runs // (4 * workers), 200))
        for first in range(0, scenario.runs, size):
            yield place, packed, range(first, min(first + size, scenario.runs))


def _measure_batch(packed: bytes, runs: range) -> list[RunResult]:
    return [measure(_unpack(packed), run) for run in runs]


@lru_cache(maxsize=4)
def _unpack(packed: bytes) -> Scenario:
    scenario: Scenario = cloudpickle.loads(packed)
    return scenario
