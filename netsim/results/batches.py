"""What a worker does: measure a batch of runs, and hand back what it has before long."""

import threading
import time
import traceback
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import version

from netsim.errors import InputError, SimulationError
from netsim.results.measure import RunResult, measure
from netsim.results.packing import unpack
from netsim.scenario.model import Scenario

# An interruption costs a worker no more than this, and the run that it is in.
_BATCH_SECONDS = 0.25
# A scenario with much measured data is slow to send, so its batches last longer.
_BYTES_PER_SECOND_OF_WORK = 10_000_000

# Dask may run tasks on several threads, which would gain nothing and share the compiler's state.
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Failure:
    """A run that raised, or took its worker down."""

    run: int
    error: InputError | SimulationError


Outcome = RunResult | Failure


@cache
def netsim_version() -> str:
    return version("e3dr-netsim")


def attempt(scenario: Scenario, run: int) -> Outcome:
    try:
        return measure(scenario, run)
    except (InputError, SimulationError) as error:
        return Failure(run, error)
    except Exception as error:
        return Failure(run, SimulationError(f"run {run}: {type(error).__name__}: {error}", traceback.format_exc()))


def measure_batch(packed: bytes, runs: list[int], senders_version: str) -> list[Outcome]:
    """The outcomes of the first of `runs`, and of as many more as fit in the time."""
    if senders_version != netsim_version():
        raise InputError(f"a worker has netsim {netsim_version()}, not {senders_version}. Install the same everywhere.")
    with _one_at_a_time:
        scenario = _unpacked(packed)
        deadline = time.monotonic() + max(_BATCH_SECONDS, len(packed) / _BYTES_PER_SECOND_OF_WORK)
        outcomes = []
        for run in runs:
            outcomes.append(attempt(scenario, run))
            if time.monotonic() > deadline:
                break
        return outcomes


@lru_cache(maxsize=1)  # only the last is good: unpacking a class again rewrites it for the earlier scenarios too
def _unpacked(packed: bytes) -> Scenario:
    try:
        return unpack(packed)
    except (ImportError, AttributeError) as error:
        raise InputError(f"a worker cannot load the scenario ({error}). Install the same packages there.") from None
