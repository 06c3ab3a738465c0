"""How sweeps scale with workers and with runs. Each is a whole command, from start-up to the Parquet file."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.benchmarks.harness import NETSIM_WITH_PEAK, Figure

LONG = ("sweep", "static", "--vary", "users.count=3..6", "--no-report")
SHORT = ("static", "--slots", 500, "--protocol", "random", "--workers", 2)
STUDY_SECONDS = 60


def started(folder, *arguments):
    out = ("--out", "study") if arguments[0] == "sweep" else ()
    command = [sys.executable, "-c", NETSIM_WITH_PEAK, *map(str, (*arguments, *out))]
    return subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, start_new_session=True
    )


def cost(*arguments):
    """Seconds, and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = started(folder, *arguments)
        _, err = process.communicate()
        assert process.returncode == 0, err.decode()
        return time.perf_counter() - start, int(err.split()[-1]) / 1024


def two_workers():
    cost(*LONG, "--runs", 1, "--workers", 1)  # compiles
    few, more = (cost(*LONG, "--runs", runs, "--workers", 1)[0] for runs in (1, 41))
    runs = round(STUDY_SECONDS * 40 / (more - few))
    one, two = (cost(*LONG, "--runs", runs, "--workers", workers)[0] for workers in (1, 2))
    detail = f"{4 * runs:,} runs in {one:.1f} s and {two:.1f} s"
    yield Figure("two workers against one", one / two, "times as fast", at_least=1.8, detail=detail)
    with ThreadPoolExecutor(2) as threads:
        halves = threads.map(lambda _: cost(*LONG, "--runs", runs // 2, "--workers", 1)[0], range(2))
    yield Figure("what the machine allows: two commands with half each", one / max(halves), "times as fast")


def many_runs():
    for name, command, points in (
        ("sweep", ("sweep", *SHORT, "--vary", "users.count=2,3", "--no-report"), 2),
        ("run", ("run", *SHORT), 1),
    ):
        cost(*command, "--runs", 2)
        (short, small), (long, large) = (cost(*command, "--runs", runs // points) for runs in (10**4, 10**5))
        case = f"{name}, 10^5 short runs against 10^4"
        yield Figure(case, long / short, "times the time", at_most=11, detail=f"{long:.1f} s and {short:.1f} s")
        yield Figure(case, large / small, "times the memory", at_most=1.25, detail=f"{large:.0f} and {small:.0f} MB")


def ctrl_c():
    for workers in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            process = started(folder, *LONG, "--runs", 10_000, "--workers", workers)
            while not Path(folder, "study", "journal.log").exists():
                assert process.poll() is None
                time.sleep(0.1)
            start = time.perf_counter()
            os.killpg(process.pid, signal.SIGINT)
            process.communicate()  # the pipe closes when the last worker has gone
            yield Figure(f"Ctrl-C with --workers {workers}", time.perf_counter() - start, "s to stop", at_most=1)


def figures():
    yield from two_workers()
    yield from many_runs()
    yield from ctrl_c()
