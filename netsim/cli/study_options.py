"""What `run`, `sweep` and `report` share."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, not on local cores.")
]
MetricsOption = Annotated[
    list[str] | None,
    typer.Option("--metric", metavar="NAME", help="What to show, by default regret. Repeatable; the first ranks."),
]


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """Says what Ctrl-C has left."""
    try:
        yield
    except KeyboardInterrupt:
        print(f"netsim: interrupted. Finished runs are kept in {folder}; the same command resumes.", file=sys.stderr)
        gc.freeze()  # on the way out, collecting Numba's many objects would take longer than all the rest
        raise
