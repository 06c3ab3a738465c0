"""`netsim debug`."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from netsim.cli import options
from netsim.cli.prompt.session import Session, say
from netsim.debug import Debugger


def debug(
    scenario: options.ScenarioArgument,
    protocol: options.ProtocolOption = None,
    run: options.RunOption = 0,
    seed: options.SeedOption = None,
    slots: options.SlotsOption = None,
    settings: options.SetOption = None,
    commands: Annotated[
        Path | None, typer.Option("--commands", "-x", metavar="FILE", help="Run the commands in this file, and exit.")
    ] = None,
) -> None:
    """Step through one run at a prompt, or by commands from a file or standard input."""
    changes = options.settings_of(settings, seed=seed, slots=slots)
    session = Session(Debugger(scenario, protocol, run=run, settings=changes))
    loaded = session.debugger.scenario
    say(f"{loaded.name}: {loaded.protocol._label}, run {run}, seed {loaded.seed}, {loaded.slots:,} slots")
    if commands:
        session.run_file(commands)
    elif sys.stdin.isatty():
        from netsim.cli.prompt.interactive import converse

        say("Try `next`, `air` or `help`.")
        converse(session)
        return
    else:
        if isinstance(sys.stdin, io.TextIOWrapper):
            sys.stdin.reconfigure(errors="replace")
        session.run_script(sys.stdin, "standard input")
    raise typer.Exit(session.status)
