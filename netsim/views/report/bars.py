"""The report's figures with a row for each case: where regret comes from, and the ranking."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from netsim.studies import Case, Standing
from netsim.views.report.panels import (
    MOST_PANELS,
    Exhibit,
    fitted,
    grouped,
    left_out,
    metric_label,
    panel_grid,
    rest_of_point,
    spread,
)
from netsim.views.style import COLOURS, new_figure, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 40
_MOST_PARTS = 14
_FILLS = [colour for colour in COLOURS if colour != "#000000"]

Rankings = Mapping[str, Sequence[Standing[Case]]]
"""By what the rivals have in common, such as their point."""


def regret_parts(cases: Sequence[Case]) -> Exhibit:
    by_protocol = [case for members in grouped(cases, lambda case: case.protocol).values() for case in members]
    rows = spread(by_protocol, _MOST_ROWS)
    figure = new_figure(10.0, 2.0 + 0.28 * len(rows))
    by_phase, by_cause = figure.subplots(1, 2, sharex=True, sharey=True)
    _stack(by_phase, "by phase", [case.regret_by_phase for case in rows])
    _stack(by_cause, "by cause", [case.regret_by_cause for case in rows])
    by_phase.set_yticks(range(len(rows)), [fitted(name_among(case, rows), 60) for case in rows], fontsize=7.5)
    by_phase.set_ylim(len(rows) - 0.4, -0.6)
    for axes in (by_phase, by_cause):
        axes.set_xlabel(metric_label("regret", rows), fontsize="small")
    caption = "Each bar is the mean regret, in parts that add up to it." + left_out(len(rows), len(cases), "cases")
    return Exhibit("regret-by-phase-and-cause", "Where the regret comes from", caption, figure)


def _stack(axes: "Axes", title: str, rows: Sequence[Mapping[str, float]]) -> None:
    names = dict.fromkeys(name for row in rows for name, part in row.items() if part)
    parts = {name: np.array([row.get(name, 0.0) for row in rows]) for name in names}
    if len(parts) > _MOST_PARTS:
        smallest = sorted(parts, key=lambda name: parts[name].sum())[: len(parts) - _MOST_PARTS + 1]
        parts["(others)"] = np.sum([parts.pop(name) for name in smallest], axis=0)
    start = np.zeros(len(rows))
    for place, (name, widths) in enumerate(parts.items()):
        fill: dict[str, Any] = {
            "color": _FILLS[place % len(_FILLS)],
            "hatch": "////" * (place // len(_FILLS)),
            "edgecolor": "white",
        }
        axes.barh(range(len(rows)), widths, 0.72, start, label=fitted(name, 20, 1), linewidth=0.4, **fill)
        start = start + widths
    _rows_style(axes)
    axes.use_sticky_edges = False
    axes.set_xlim(0, 1.03 * start.max() or 1)
    if parts:
        where: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "alignment": "left"}
        axes.legend(title=title, ncols=2, frameon=False, fontsize=7.5, title_fontsize="small", **where)


def ranking(rankings: Rankings, metric: str) -> Exhibit:
    panels = dict(spread(list(rankings.items()), MOST_PANELS))
    longest = min(max(map(len, panels.values())), _MOST_ROWS)
    figure, grid = panel_grid(list(panels), share=False, height=1.0 + 0.28 * longest)
    if len(grid) == 1:
        figure.set_figheight(1.4 + 0.3 * longest)
    for axes, standings in zip(grid, panels.values(), strict=True):
        rows = standings[:_MOST_ROWS]
        for place, standing in enumerate(rows):
            difference = standing.from_best
            colour = COLOURS[1] if difference.differs_from_zero else COLOURS[0]
            face = colour if difference.differs_from_zero else "white"
            axes.errorbar(difference.mean, place, xerr=difference.margin, fmt="o", color=colour, mfc=face, capsize=2)
        names = [fitted(rival_name(standing.case, standings), 50 if len(grid) == 1 else 22) for standing in rows]
        axes.set_yticks(range(len(rows)), names, fontsize=7.5)
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.axvline(0, color="0.5", linewidth=0.8, zorder=1)
        axes.set_xlabel(f"{metric_label(metric, (row.case for row in rows))}, less the best", fontsize="small")
        _rows_style(axes)
    caption = "Paired differences from the best, with 95% intervals. A hollow dot cannot be told apart from the best."
    title = f"Ranking by {metric.replace('_', ' ')}"
    return Exhibit(f"ranking-by-{metric}", title, caption + left_out(len(panels), len(rankings), "points"), figure)


def rival_name(case: Case, standings: Sequence[Standing[Case]]) -> str:
    return name_among(case, [standing.case for standing in standings])


def name_among(case: Case, others: Sequence[Case]) -> str:
    """What sets a case apart from the others: its protocol, some of its point, or both."""
    shared = [key for key, value in case.point.items() if all(other.point[key] == value for other in others)]
    point = rest_of_point(case, shared)
    if point and all(other.protocol == case.protocol for other in others):
        return point
    return f"{case.protocol}, {point}" if point else case.protocol


def _rows_style(axes: "Axes") -> None:
    tidy(axes)
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", color="0.92")
    axes.tick_params(axis="x", labelsize="small")
    axes.locator_params(axis="x", nbins=3)
    axes.xaxis.set_major_formatter("{x:,.10g}")
