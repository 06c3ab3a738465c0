"""`netsim run`."""

from pathlib import Path
from typing import Annotated

import typer

from netsim.cli import options
from netsim.cli.study_options import SchedulerOption, resumable
from netsim.cli.terminal import progress_bar, show, show_json
from netsim.results import running
from netsim.studies.study import folder_path
from netsim.studies.sweeping import run_into
from netsim.views.regret import plot_regret
from netsim.views.tables import results_view


def run(
    scenario: options.ScenarioArgument,
    protocols: options.ProtocolsOption = None,
    runs: options.RunsOption = None,
    seed: options.SeedOption = None,
    slots: options.SlotsOption = None,
    settings: options.SetOption = None,
    workers: options.WorkersOption = None,
    scheduler: SchedulerOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Store the runs in this study folder, or resume it.")
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Run a scenario, print a table and draw the regret."""
    changes, chosen = options.settings_of(settings, runs=runs, seed=seed, slots=slots), protocols or ()
    if out:
        out = folder_path(out)
        with resumable(out), progress_bar() as progress:
            results = run_into(out, scenario, chosen, changes, workers, scheduler, progress)
    else:
        with progress_bar() as progress:
            results = running.run(
                scenario, chosen, settings=changes, workers=workers, scheduler=scheduler, progress=progress
            )
    if as_json:
        show_json(results.to_dict())
    else:
        show(results_view(results))
    if out or not as_json:
        figure = (out or Path()) / "regret.png"
        plot_regret(results, figure)
        if not as_json:
            print(f"\nFigure: {figure}")
