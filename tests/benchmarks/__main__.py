"""`python -m tests.benchmarks [NAME...]` runs the benchmarks, and fails if one misses its target."""

import importlib
import os
import platform
import sys
from pathlib import Path

from netsim.errors import suggest


def main(wanted):
    names = sorted(file.stem.removeprefix("bench_") for file in Path(__file__).parent.glob("bench_*.py"))
    for name in set(wanted) - set(names):
        sys.exit(f"There is no benchmark {name!r}. {suggest(name, names)}")
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    missed = 0
    for name in wanted or names:
        print(f"\n{name}")
        for figure in importlib.import_module(f"tests.benchmarks.bench_{name}").figures():
            limits = {"at most": figure.at_most, "at least": figure.at_least}
            target = "".join(f" ({words} {limit:,g})" for words, limit in limits.items() if limit is not None)
            verdict = "" if figure.met else " MISSED"
            print(f"  {figure.case}: {figure.value:,.2f} {figure.unit}{target}{verdict}  {figure.detail}", flush=True)
            missed += not figure.met
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main(sys.argv[1:])
