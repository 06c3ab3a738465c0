"""The report's heat map of a metric over two parameters."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from netsim.compiled.state import FloatGrid
from netsim.studies import Case
from netsim.studies.metrics import HIGHER_IS_BETTER
from netsim.views.report.panels import (
    MOST_PANELS,
    Exhibit,
    Steps,
    grouped,
    left_out,
    metric_label,
    panel_grid,
    rest_of_point,
    series_label,
    spread,
)
from netsim.views.style import amount

if TYPE_CHECKING:
    from matplotlib.image import AxesImage


def heat_map(cases: Sequence[Case], metric: str, across: Sequence[str], up: Sequence[str]) -> Exhibit:
    along = [*across, *up]
    every = grouped(
        cases, lambda case: ", ".join(filter(None, (series_label(case, along), rest_of_point(case, along))))
    )
    panels = dict(spread(list(every.items()), MOST_PANELS))
    columns, rows = Steps(cases, across), Steps(cases, up)
    means = [case.metrics[metric].mean for members in panels.values() for case in members]
    measured = [mean for mean in means if not np.isnan(mean)] or [0.0]
    figure, grid = panel_grid(list(panels), share=False, height=3.4)
    room = {1: 12, 2: 7, 4: 7}.get(len(grid), 5)
    for axes, members in zip(grid, panels.values(), strict=True):
        cells = np.full((len(rows.values), len(columns.values)), np.nan)
        for case in members:
            cells[rows.place_of(case), columns.place_of(case)] = case.metrics[metric].mean
        colours = "viridis" if metric in HIGHER_IS_BETTER else "viridis_r"
        image = axes.imshow(
            cells, colours, vmin=min(measured), vmax=max(measured), origin="lower", aspect="auto", interpolation="none"
        )
        columns.mark(axes.xaxis, range(len(columns.values)), room + 2)
        rows.mark(axes.yaxis, range(len(rows.values)), 12)
        axes.set_xlabel(columns.title, fontsize="small")
        axes.set_ylabel(rows.title, fontsize="small")
        if len(columns.values) <= room and len(rows.values) <= 14:
            _write_values(image, cells)
    figure.colorbar(image, ax=grid, label=metric_label(metric, cases), format="{x:,.10g}")
    title = f"{metric.replace('_', ' ').capitalize()} by {' and '.join(across)}, and {' and '.join(up)}"
    caption = "Means over runs; lighter is better, and a blank has no measurement."
    name = f"{metric}-by-{across[0]}-and-{up[0]}"
    return Exhibit(name, title, caption + left_out(len(panels), len(every), "panels"), figure)


def _write_values(image: "AxesImage", cells: FloatGrid) -> None:
    lightness = image.to_rgba(cells)[..., :3] @ (0.3, 0.6, 0.1)
    for row, column in np.argwhere(~np.isnan(cells)):
        ink = "black" if lightness[row, column] > 0.5 else "white"
        image.axes.text(column, row, amount(cells[row, column]), ha="center", va="center", color=ink, fontsize=7.5)
