"""`netsim timing`."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from netsim.cli import options
from netsim.cli.terminal import show, show_json
from netsim.debug.timing import MOST_ROWS, phase_schedule
from netsim.views.timing import schedule_view

_ROWS_IN_A_TABLE = 20


def timing(
    scenario: options.ScenarioArgument,
    protocol: options.ProtocolOption = None,
    run: options.RunOption = 0,
    seed: options.SeedOption = None,
    slots: options.SlotsOption = None,
    settings: options.SetOption = None,
    observe: Annotated[bool, typer.Option("--observe", help="Watch a run, even if the timetable holds.")] = False,
    rows: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="How many phases to list: 20, or 10,000 with --json.")
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Print the phase schedule: each phase's start, length, share of the time and formula."""
    if rows is None:
        rows = MOST_ROWS if as_json else _ROWS_IN_A_TABLE
    changes = options.settings_of(settings, seed=seed, slots=slots)
    with redirect_stdout(sys.stderr):  # for whatever a user's protocol prints
        schedule = phase_schedule(scenario, protocol, settings=changes, run=run, observe=observe, rows=rows)
    if as_json:
        show_json(schedule)
    else:
        show(schedule_view(schedule))
