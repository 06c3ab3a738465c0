"""How long a user waits for a command to start, and for Ctrl-C to stop it."""

import os
import signal
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.harness import Figure, seconds

NETSIM = [sys.executable, "-m", "netsim"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def stopping_time(environment, *arguments):
    command = [*NETSIM, "run", "static", "--slots", str(10**10), "--json", *arguments]
    process = subprocess.Popen(command, env=environment, start_new_session=True, **QUIET)
    time.sleep(6)
    os.killpg(process.pid, signal.SIGINT)
    taken = seconds(process.wait, 1)
    assert process.returncode == 130
    return taken


def figures():
    with tempfile.TemporaryDirectory() as empty:
        environment = {**os.environ, "NUMBA_CACHE_DIR": empty}

        def timed(repeats, *arguments):
            return seconds(lambda: subprocess.run([*NETSIM, *arguments], env=environment, check=True, **QUIET), repeats)

        one_run = ("run", "static", "--runs", "1", "--json")
        yield Figure("netsim --help", timed(3, "--help"), "s")
        yield Figure("one run of e3dr, with nothing compiled", timed(1, *one_run), "s")
        yield Figure("the same again", timed(3, *one_run), "s")
        wide = ("--runs", "1", "--set", "channels.count=4096", "--set", "users.count=500", "-p", "mctopm:index=klucb")
        for case, arguments in {
            "one run": ("--runs", "1"),
            "two workers": ("--workers", "2"),
            "4,096 channels": wide,
        }.items():
            yield Figure(f"Ctrl-C, {case}", stopping_time(environment, *arguments), "s", at_most=1)
