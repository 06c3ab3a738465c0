"""What the benchmarks share. Each `bench_*.py` has a function `figures()` that yields a Figure for each result."""

import time
from dataclasses import dataclass

from netsim import load_scenario
from netsim.results.measure import measure

# Runs `netsim` and ends standard error with that process's peak memory in KiB. Linux's ru_maxrss would not do: a
# child inherits its parent's.
NETSIM_WITH_PEAK = """
import atexit, pathlib, sys
from netsim.cli import main
status = pathlib.Path("/proc/self/status")
atexit.register(lambda: print(status.read_text().partition("VmHWM:")[2].split()[0], file=sys.stderr))
main(sys.argv[1:])
"""


@dataclass(frozen=True)
class Figure:
    """One result, usually a ratio of two things measured side by side. `detail` gives those two."""

    case: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    @property
    def met(self):
        return (self.at_most is None or self.value <= self.at_most) and (
            self.at_least is None or self.value >= self.at_least
        )


def seconds(action, repeats=3):
    """The shortest of several timings of `action()`, which leaves out warming up and most noise."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        timings.append(time.perf_counter() - start)
    return min(timings)


def nanoseconds_per_node_slot(source, settings=None, runs=10, repeats=3):
    """The warm cost of whole runs, set-up and measuring included, on one core. The users must not change."""
    scenario = load_scenario(source, settings)
    taken = seconds(lambda: [measure(scenario, run) for run in range(runs)], repeats)
    return taken * 1e9 / (runs * scenario.slots * scenario.users_at_start)
