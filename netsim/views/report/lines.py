"""The report's line figures: regret over time, and a metric against one parameter."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from netsim.studies import Case
from netsim.views.regret import draw_markers, draw_regret
from netsim.views.report.panels import Exhibit, Steps, add_legend, arrange, fitted, metric_label, panel_grid
from netsim.views.style import tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHAPES = "osD^vPX<>"
_THOUSANDS = "{x:,.10g}"


def regret_over_time(cases: Sequence[Case]) -> Exhibit:
    panels, styles, note = arrange(cases)
    figure, grid = panel_grid(list(panels))
    for axes, series in zip(grid, panels.values(), strict=True):
        drawn = [members[0] for members in series.values()]
        for label, case in zip(series, drawn, strict=True):
            draw_regret(axes, case, "", styles[label])
            axes.lines[-1].set_label(fitted(label, 60))
        draw_markers(axes, set.intersection(*(set(case.markers) for case in drawn)))
        _finish(axes, "slot", metric_label("regret", drawn))
        axes.margins(x=0)
        axes.locator_params(axis="x", nbins=4)
        axes.xaxis.set_major_formatter(_THOUSANDS)
    grid[0].set_ylim(bottom=0)
    add_legend(figure)
    return Exhibit("regret-over-time", "Regret over time", f"Means over runs, with 95% bands.{note}", figure)


def metric_against(cases: Sequence[Case], metric: str, keys: Sequence[str]) -> Exhibit:
    panels, styles, note = arrange(cases, keys)
    steps = Steps(cases, keys)
    positions = steps.values if steps.numeric else list(range(len(steps.values)))
    figure, grid = panel_grid(list(panels))
    for axes, series in zip(grid, panels.values(), strict=True):
        for label, members in series.items():
            number = list(styles).index(label)
            style: dict[str, Any] = {**styles[label], "marker": _SHAPES[number % len(_SHAPES)]}
            shift = 0.0
            if not steps.numeric:  # nothing lies between names, so they are not joined, and stand side by side
                style["linestyle"], shift = "none", 0.5 * (number + 0.5) / len(styles) - 0.25
            ordered = sorted(members, key=steps.place_of)
            axes.errorbar(
                [positions[steps.place_of(case)] + shift for case in ordered],
                [case.metrics[metric].mean for case in ordered],
                [case.metrics[metric].margin for case in ordered],
                label=fitted(label, 60),
                markersize=4,
                linewidth=1.5,
                elinewidth=0.9,
                capsize=2,
                **style,
            )
        _finish(axes, steps.title, metric_label(metric, cases))
        _scale(axes, steps, positions, len(keys) > 1, 12 if len(grid) == 1 else 6)
    add_legend(figure)
    against = " and ".join(keys)
    title = f"{metric.replace('_', ' ').capitalize()} against {against}"
    return Exhibit(f"{metric}-vs-{keys[0]}", title, f"Means over runs, with 95% intervals.{note}", figure)


def _scale(axes: "Axes", steps: Steps, positions: Sequence[float], in_lockstep: bool, most_ticks: int) -> None:
    geometric = steps.numeric and _is_geometric(positions)
    if geometric:
        axes.set_xscale("log")
    if not steps.numeric:
        axes.set_xlim(-0.5, len(positions) - 0.5)
    few_and_even = len(positions) <= most_ticks and _is_even(positions)
    if geometric or in_lockstep or few_and_even or not steps.numeric:
        steps.mark(axes.xaxis, positions, most_ticks if steps.numeric else 3 * most_ticks)
    else:
        axes.locator_params(axis="x", nbins=most_ticks - 2, integer=all(isinstance(one, int) for one in positions))
        axes.xaxis.set_major_formatter(_THOUSANDS)


def _is_even(values: Sequence[float]) -> bool:
    """Whether no two are so close that their labels would meet."""
    gaps = [later - earlier for earlier, later in pairwise(values)]
    return not gaps or max(gaps) <= 2 * min(gaps)


def _is_geometric(values: Sequence[float]) -> bool:
    """Whether the steps widen so much that a linear scale would crowd the first few together."""
    gaps = [later - earlier for earlier, later in pairwise(values)]
    return len(values) > 2 and values[0] > 0 and gaps[-1] >= 4 * gaps[0] and values[-1] >= 8 * values[0]


def _finish(axes: "Axes", across: str, up: str) -> None:
    tidy(axes)
    axes.set_xlabel(across, fontsize="small")
    axes.set_ylabel(up, fontsize="small")
    axes.yaxis.set_major_formatter(_THOUSANDS)
