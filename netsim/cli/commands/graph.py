"""`netsim graph`."""

from pathlib import Path
from typing import Annotated

import typer

from netsim.cli import options
from netsim.trace import plot_graph


def graph(
    scenario: options.ScenarioArgument,
    slot: Annotated[int, typer.Option(metavar="N", parser=options.slot_number, help="Which slot.")] = 0,
    protocol: options.ProtocolOption = None,
    run: options.RunOption = 0,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .png, .pdf or .svg file.")] = Path("graph.png"),
    seed: options.SeedOption = None,
    slots: options.SlotsOption = None,
    settings: options.SetOption = None,
) -> None:
    """Draw who interferes with whom, with each node's channel in one slot."""
    changes = options.settings_of(settings, seed=seed, slots=slots)
    plot_graph(scenario, out, slot=slot, protocol=protocol, run=run, settings=changes)
    print(f"Figure: {out}")
