"""`netsim sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from netsim import studies
from netsim.cli import options
from netsim.cli.study_options import MetricsOption, SchedulerOption, resumable
from netsim.cli.terminal import progress_bar, show, show_json
from netsim.studies.values import parse_vary
from netsim.views.report import write_report
from netsim.views.study_table import study_view

_VARY = "A key and its values: 2,4,8 or 2..12 or 0.1..0.5:0.1 or 100..6400:x2. Repeat it for a grid."
_PRECISION = "Add runs until the 95% interval is within this of the mean: 20, or 5%."


def sweep(
    source: Annotated[str, typer.Argument(metavar="SCENARIO", help="A scenario or a study: a bundled name or a file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study folder. What it holds is not run again.")],
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUES", help=_VARY)] = None,
    lockstep: Annotated[
        list[str] | None, typer.Option(metavar="KEY,KEY", help="Varied keys that move together. Repeatable.")
    ] = None,
    protocols: options.ProtocolsOption = None,
    runs: options.RunsOption = None,
    seed: options.SeedOption = None,
    slots: options.SlotsOption = None,
    settings: options.SetOption = None,
    metrics: MetricsOption = None,
    precision: Annotated[str | None, typer.Option(metavar="WIDTH", help=_PRECISION)] = None,
    max_runs: Annotated[int | None, typer.Option(metavar="N", help="Where --precision gives up. Default 1000.")] = None,
    scenario: Annotated[str | None, typer.Option(metavar="FILE", help="In place of a study file's own.")] = None,
    workers: options.WorkersOption = None,
    scheduler: SchedulerOption = None,
    report: Annotated[bool, typer.Option(help="Write report.html in the folder.")] = True,
    as_json: options.JsonOption = False,
) -> None:
    """Vary scenario keys or protocol parameters, store every run, and write a report."""
    failed = None
    try:
        with resumable(out), progress_bar() as progress:
            study = studies.sweep(
                source,
                parse_vary(vary or ()),
                protocols or (),
                out=out,
                lockstep=[[key.strip() for key in keys.split(",")] for keys in lockstep or ()],
                runs=runs,
                seed=seed,
                slots=slots,
                settings=options.settings_of(settings),
                metrics=metrics,
                precision=precision,
                max_runs=max_runs,
                scenario=scenario,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
            )
    except studies.RunsFailed as error:
        study, failed = error.study, error
    if as_json:
        show_json(study.to_dict())
    else:
        show(study_view(study))
    if report:
        # The page covers the whole folder, which may hold more than this command asked for.
        page = write_report(studies.open_study(out), formats=())
        if not as_json:
            print(f"\nReport: {page}")
    if failed:
        raise failed
