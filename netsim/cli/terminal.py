"""Printing, and the progress bar."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from rich.console import Console, RenderableType


def show(view: RenderableType) -> None:
    """Print to standard output. Plain text is never read as markup."""
    Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 110).print(view)


def show_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))


@contextmanager
def progress_bar(label: str = "runs") -> Iterator[Callable[[int, int], None]]:
    """Gives a function of (finished, total), which draws a bar on standard error if that is a terminal.

    Meanwhile, whatever a user's protocol prints goes to standard error, so that `--json` stays clean.
    """
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    columns = (BarColumn(), MofNCompleteColumn(), label, TimeRemainingColumn())
    with (
        redirect_stdout(sys.stderr),
        Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar,
    ):
        task = bar.add_task(label, total=None)
        yield lambda finished, total: bar.update(task, completed=finished, total=total)
