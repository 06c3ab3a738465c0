"""`netsim paper`. Every start of `netsim` loads this module, so it imports the rest late."""

from pathlib import Path
from typing import Annotated

import typer

from netsim import load_scenario
from netsim.cli import options
from netsim.cli.terminal import progress_bar, show


def paper(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the figures and tables.")] = Path("paper"),
    runs: Annotated[int | None, typer.Option(metavar="N", help="How many runs. By default the paper's 50.")] = None,
    seed: options.SeedOption = None,
    search: Annotated[
        bool, typer.Option(help="Look for the settings that favour each claim, which takes most of the time.")
    ] = True,
    workers: options.WorkersOption = None,
) -> None:
    """Run the E3DR paper's experiments, draw its figures and judge its claims. Takes a few minutes."""
    size = load_scenario("static", options.settings_of(None, runs=runs, seed=seed))

    from scenarios.paper.output import prepare, write_all
    from scenarios.paper.reproduction import reproduce
    from scenarios.paper.tables import claims_view

    prepare(out)
    with progress_bar("steps") as progress:
        reproduction = reproduce(size.runs, size.seed, search=search, workers=workers, progress=progress)
    show(claims_view(reproduction))
    write_all(reproduction, out)
    print(f"\nFigures, data and verdicts: {out}")
