"""`netsim paper`. Every start of `netsim` loads this module, so it imports the rest late."""

from pathlib import Path
from typing import Annotated

import typer

from netsim import plot_regret, run
from netsim.cli import options


def paper(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the figures.")] = Path("paper"),
    runs: options.RunsOption = None,
    workers: options.WorkersOption = None,
) -> None:
    """Run the E3DR paper's experiments, and draw their regret."""
    for name in ("static", "few-arrivals", "frequent-arrivals", "changing-channels", "changing-both"):
        results = run(name, ["e3dr", "mctopm:told=all", "mctopm"], runs=runs, workers=workers)
        plot_regret(results, out / f"{name}.png")
        print(f"Figure: {out / name}.png, from {results.scenario.runs} runs")
