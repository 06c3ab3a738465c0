"""The figure of regret over time."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from netsim.results.summary import Results, Summary
from netsim.views.style import MARKER_STYLES, line_style, new_figure, plain, save_figure, tidy

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_regret(results: Results, path: str | os.PathLike[str] | None = None) -> "Figure":
    """Draw each protocol's mean regret with its 95% band, and save it if `path` is given.

    Dashed lines mark the arrivals, departures and changes of the means that all runs share.
    """
    figure = new_figure()
    axes = figure.add_subplot()
    for place, result in enumerate(results):
        draw_regret(axes, result, legend_label(result), line_style(place))
    draw_markers(axes, set.intersection(*(set(result.markers) for result in results)))
    runs = results.scenario.runs
    detail = f"mean of {runs:,} runs, with 95% intervals" if runs > 1 else "one run"
    label_axes(axes, f"{results.scenario.name}: {detail}", any(result.regret_is_bound for result in results))
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize="small", handlelength=3)
    if path is not None:
        save_figure(figure, path)
    return figure


def legend_label(result: Summary) -> str:
    return f"{result.protocol} (told {', '.join(result.told)})" if result.told else result.protocol


def draw_regret(axes: "Axes", result: Summary, label: str, style: Mapping[str, Any]) -> None:
    slots, (low, high) = result.curve_slots, result.curve_ci95
    axes.fill_between(slots, low, high, color=style["color"], alpha=0.16, linewidth=0)
    axes.plot(slots, (low + high) / 2, label=plain(label), linewidth=1.8, **style)


def draw_markers(axes: "Axes", markers: Iterable[tuple[int, str]]) -> None:
    ordered, top = sorted(markers), axes.get_xaxis_transform()
    for kind, (label, colour, shape) in MARKER_STYLES.items():
        if slots := [slot for slot, marked in ordered if marked == kind]:
            axes.vlines(slots, 0, 1, transform=top, colors=colour, linestyles="--", linewidth=0.9, zorder=1)
            axes.plot(
                slots, [1] * len(slots), shape, transform=top, color=colour, markersize=5, clip_on=False, label=label
            )


def label_axes(axes: "Axes", title: str, regret_is_bound: bool) -> None:
    tidy(axes)
    axes.set_title(plain(title), loc="left", fontsize="medium", pad=10)
    axes.set_xlabel("slot")
    axes.set_ylabel("regret, against an upper bound on the optimum" if regret_is_bound else "regret")
    axes.margins(x=0)
    axes.set_ylim(bottom=0)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.10g}")
