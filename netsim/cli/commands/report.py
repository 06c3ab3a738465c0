"""`netsim report`."""

from pathlib import Path
from typing import Annotated

import typer

from netsim.cli import options
from netsim.cli.study_options import MetricsOption
from netsim.cli.terminal import show, show_json
from netsim.studies import open_study
from netsim.studies.metrics import check_metrics
from netsim.views.report.writing import FORMATS, write_report
from netsim.views.study_table import study_view


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A study folder, from sweep or run --out.")],
    metrics: MetricsOption = None,
    formats: Annotated[
        list[str] | None, typer.Option("--format", metavar="png|pdf|svg", help="Of the figures; by default all three.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write, if not in the study folder.")] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Write a study's page, its figures, and its runs as CSV. With --json, only print its results."""
    check_metrics(metrics or ())
    study = open_study(folder)
    study.metrics = metrics or study.metrics
    if as_json:
        show_json(study.to_dict())
    if out or not as_json:
        page = write_report(study, out, formats=[ending.lower() for ending in formats or FORMATS])
        study.to_csv(page.with_name("runs.csv"))
        if not as_json:
            show(study_view(study))
            print(f"\nReport: {page}\nFigures: {page.with_name('figures')}\nRuns: {page.with_name('runs.csv')}")
