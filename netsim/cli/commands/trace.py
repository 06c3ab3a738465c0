"""`netsim trace`."""

import os
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from netsim.cli import options
from netsim.errors import InputError
from netsim.trace import plot_slots, write_trace
from netsim.trace.writing import FIGURE, format_for

_FORMAT_HELP = "jsonl, html, perfetto or figure. By default the ending of --out decides, and else it is jsonl."
_OUT_HELP = "Where to write it. By default standard output, or trace.html or trace.json if that is a terminal."
_USUAL_FILES = {"html": "trace.html", "perfetto": "trace.json", FIGURE: "trace.png"}


def trace(
    scenario: options.ScenarioArgument,
    protocol: options.ProtocolOption = None,
    run: options.RunOption = 0,
    start: Annotated[int, typer.Option("--from", metavar="A", parser=options.slot_number, help="The first slot.")] = 0,
    stop: Annotated[
        int | None, typer.Option("--to", metavar="B", parser=options.slot_number, help="The slot after the last.")
    ] = None,
    format_name: Annotated[str | None, typer.Option("--format", metavar="FORMAT", help=_FORMAT_HELP)] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help=_OUT_HELP)] = None,
    seed: options.SeedOption = None,
    slots: options.SlotsOption = None,
    settings: options.SetOption = None,
) -> None:
    """Write one run slot by slot: as JSON Lines, a page to step through, a Perfetto trace or a figure."""
    chosen, stdout = format_for(out, format_name), sys.stdout
    changes = options.settings_of(settings, seed=seed, slots=slots)
    if out == Path("-"):
        out = None
    elif out is None and chosen in _USUAL_FILES and (chosen == FIGURE or stdout.isatty()):
        out = Path(_USUAL_FILES[chosen])
    with suppress(OSError):
        if out and out.samefile(scenario):
            raise InputError(f"--out {out} is the scenario itself. Name another file.")
    choices: dict[str, Any] = {"start": start, "stop": stop, "protocol": protocol, "run": run, "settings": changes}
    try:
        with redirect_stdout(sys.stderr):  # whatever a protocol prints stays out of the trace
            if chosen == FIGURE:
                plot_slots(scenario, out or "-", **choices)
            else:
                write_trace(scenario, out or stdout, chosen, **choices)
    except BrokenPipeError:  # the reader has seen enough, and Python's last flush must not complain
        os.dup2(os.open(os.devnull, os.O_WRONLY), stdout.fileno())
        return
    if out:
        print(f"Trace: {out}", file=sys.stderr)
