"""Spreads runs over local cores or a cluster. What comes back does not depend on where it ran."""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import lru_cache
from numbers import Integral
from typing import Any, NamedTuple

from netsim.errors import InputError, SimulationError
from netsim.results.batches import Failure, Outcome, attempt, measure_batch, netsim_version
from netsim.results.packing import pack
from netsim.results.pools import ClusterPool, LocalPool, Pool, out_of_reach
from netsim.scenario.model import Scenario

# Below this many node-slots, starting processes takes longer than the work.
_WORTH_A_POOL = 5_000_000
_NODE_SLOTS_TO_SET_UP_A_RUN = 2_000
_MOST_RUNS_IN_A_BATCH = 256


class Job(NamedTuple):
    scenario: Scenario
    runs: Sequence[int]


class _Batch(NamedTuple):
    place: int
    runs: Sequence[int]


def check_workers(workers: int | None) -> None:
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise InputError(f"workers = {workers!r}: use 1 or more, as a whole number.")


def measure_all(
    jobs: Sequence[Job], workers: int | None, client: Any = None
) -> Generator[tuple[int, Outcome], None, None]:
    """The outcome of every run, with its job's position, as they finish. Closing this stops the workers.

    With a Dask `client`, the runs go to its cluster and `workers` is not used.
    """
    check_workers(workers)
    if client is not None:
        yield from _Dispatcher(jobs, ClusterPool(client)).outcomes()
    elif (count := _worker_count(jobs, workers)) > 1:
        yield from _Dispatcher(jobs, LocalPool(count)).outcomes()
    else:
        for place, job in enumerate(jobs):
            for run in job.runs:
                yield place, attempt(job.scenario, run)


def _worker_count(jobs: Sequence[Job], workers: int | None) -> int:
    if workers is None:
        if sum(_effort(job.scenario) * len(job.runs) for job in jobs) < _WORTH_A_POOL:
            return 1
        from joblib import cpu_count

        workers = cpu_count()
    return min(workers, sum(len(job.runs) for job in jobs))


def _effort(scenario: Scenario) -> int:
    return scenario.slots * max(scenario.users_at_start, 1) + _NODE_SLOTS_TO_SET_UP_A_RUN


class _Dispatcher:
    """Keeps each worker two batches ahead. Workers return what they had no time for, so no cost is guessed.

    When a worker dies, the batches that were under way are suspects. Each runs again with no other beside it, in
    ever smaller parts, until it is through or one run alone has killed a worker.
    """

    def __init__(self, jobs: Sequence[Job], pool: Pool) -> None:
        self._pool = pool
        self._packed = lru_cache(maxsize=4)(lambda place: pack(jobs[place].scenario))
        self._waiting = deque(_Batch(place, job.runs) for place, job in enumerate(jobs) if job.runs)
        self._unfinished = sum(len(job.runs) for job in jobs)
        self._suspects: deque[_Batch] = deque()
        self._on_trial = False
        self._pending: dict[Future[list[Outcome]], _Batch] = {}

    def outcomes(self) -> Iterator[tuple[int, Outcome]]:
        try:
            while self._unfinished:
                self._hand_out()
                # The timeout lets workers who join a cluster be noticed.
                for future in wait(self._pending, timeout=1, return_when=FIRST_COMPLETED).done:
                    batch = self._pending.pop(future)
                    for outcome in self._collect(future, batch):
                        self._unfinished -= 1
                        yield batch.place, outcome
        finally:
            if self._unfinished:
                self._pool.abandon()

    def _hand_out(self) -> None:
        if self._suspects or (self._on_trial and self._pending):
            if not self._pending:
                self._on_trial = True
                self._submit(self._suspects.popleft())
            return
        self._on_trial, room = False, 2 * self._pool.size
        size = max(1, min(self._unfinished // (2 * room), _MOST_RUNS_IN_A_BATCH))
        while self._waiting and len(self._pending) < room:
            place, runs = self._waiting.popleft()
            if len(runs) > size:
                self._waiting.appendleft(_Batch(place, runs[size:]))
            self._submit(_Batch(place, runs[:size]))

    def _submit(self, batch: _Batch) -> None:
        future = self._pool.submit(measure_batch, self._packed(batch.place), list(batch.runs), netsim_version())
        self._pending[future] = batch

    def _collect(self, future: Future[list[Outcome]], batch: _Batch) -> list[Outcome]:
        place, runs = batch
        try:
            outcomes = future.result()
        except self._pool.deaths:
            if not self._on_trial:
                self._suspects.append(batch)
            elif half := len(runs) // 2:
                self._suspects.extend((_Batch(place, runs[:half]), _Batch(place, runs[half:])))
            else:
                reason = "its worker process died. The protocol or script may crash, exit or run out of memory"
                return [Failure(runs[0], SimulationError(f"run {runs[0]}: {reason}."))]
            return []
        except InputError:
            raise
        except Exception as error:  # not a run's own, which comes back as a Failure
            raise out_of_reach(error) from error
        if rest := runs[len(outcomes) :]:
            self._waiting.appendleft(_Batch(place, rest))
        return outcomes
