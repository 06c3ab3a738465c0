"""The paper's figures of regret, and one of the phases in which E3DR's arises."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netsim.views.regret import draw_markers, draw_regret, label_axes
from netsim.views.style import COLOURS, DASHES, MARKER_STYLES, line_style, new_figure
from scenarios.paper import experiments
from scenarios.paper.bench import Bench
from scenarios.paper.experiments import DYNAMIC, E3DR, EXPERIMENTS, PLUS, STATIC, TOLD, Experiment
from scenarios.paper.reproduction import Reproduction

# One style for each name, whichever figure it is in.
STYLES: dict[str, Mapping[str, Any]] = {
    E3DR.label: line_style(0),
    TOLD.label: line_style(1),
    experiments.NOT_TOLD.label: {"color": COLOURS[4], "linestyle": DASHES[3]},
    experiments.TOLD_USERS.label: {"color": COLOURS[7], "linestyle": DASHES[2]},
    experiments.SCF.label: line_style(2),
    experiments.TSN.label: line_style(3),
    experiments.TDN.label: line_style(5),
    PLUS.label: {"color": COLOURS[6], "linestyle": DASHES[0]},
}
_REMARKS = {
    TOLD.label: " of users and changes",
    experiments.NOT_TOLD.label: " (N on joining only)",
    PLUS.label: " (our design, not in the paper)",
} | dict.fromkeys((experiments.SCF.label, experiments.TSN.label, experiments.TDN.label), " (reconstructed)")
_PHASES = ("wait", "orthogonalize", "back_off", "estimate", "explore_exploit", "detect")


def static_figure(reproduction: Reproduction) -> Figure:
    """Figure 2, and beside it the same on a logarithmic scale, which parts the lower curves."""
    figure = new_figure(10, 4.6)
    linear, logarithmic = figure.subplots(1, 2)
    _draw_panel(linear, reproduction.bench, STATIC, "Static network: K = 10, N = 4")
    _draw_panel(logarithmic, reproduction.bench, STATIC, "The same, on a logarithmic scale")
    highest = logarithmic.get_ylim()[1]
    logarithmic.set_ylim(100, 1.5 * highest)
    logarithmic.set_yscale("log")
    logarithmic.yaxis.set_major_formatter("{x:,.0f}")
    return _finished(figure, reproduction)


def dynamic_figure(reproduction: Reproduction) -> Figure:
    """Figure 3."""
    figure = new_figure(10, 8)
    for letter, axes, experiment in zip("abcd", figure.subplots(2, 2).flat, DYNAMIC, strict=True):
        _draw_panel(axes, reproduction.bench, experiment, f"({letter}) {experiment.title}")
    return _finished(figure, reproduction)


def _draw_panel(axes: Axes, bench: Bench, experiment: Experiment, title: str) -> None:
    for curve in experiment.curves:
        draw_regret(axes, bench.result(experiment, curve), _legend_label(curve.label), STYLES[curve.label])
    draw_markers(axes, bench.result(experiment, E3DR).markers)
    label_axes(axes, title, regret_is_bound=False)


def _legend_label(name: str) -> str:
    return name + _REMARKS.get(name, "")


def _finished(figure: Figure, reproduction: Reproduction) -> Figure:
    drawn = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    order = [*map(_legend_label, STYLES), *(label for label, _, _ in MARKER_STYLES.values())]
    _add_legend(figure, [drawn[label] for label in order if label in drawn])
    figure.suptitle(f"Mean regret with 95% intervals, from {reproduction.size}", fontsize="medium")
    return figure


def _add_legend(figure: Figure, handles: list[Any]) -> None:
    columns = 4 if len(handles) > 6 else 3
    figure.legend(
        handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize="small", handlelength=3
    )


def phases_figure(reproduction: Reproduction) -> Figure:
    """E3DR's regret by phase in each experiment, with a mark at that of MCTopM under the same index and rewards."""
    bench, settings = reproduction.bench, reproduction.settings
    figure = new_figure(10, 3.8)
    panels = figure.subplots(1, len(settings), sharex=True, sharey=True, squeeze=False)[0]
    names, handles = [experiment.scenario for experiment in EXPERIMENTS], {}
    for axes, (column, setting) in zip(panels, settings.items(), strict=True):
        splits = [bench.result(experiment, E3DR, setting).regret_by_phase for experiment in EXPERIMENTS]
        for place, phase in enumerate(_PHASES):
            if any(parts := [split.get(phase, 0.0) for split in splits]):
                left = [sum(split.get(earlier, 0.0) for earlier in _PHASES[:place]) for split in splits]
                handles[phase] = axes.barh(names, parts, 0.6, left, color=COLOURS[5 - place], label=phase)
        told = [bench.result(experiment, TOLD, setting).regret.mean for experiment in EXPERIMENTS]
        (mark,) = axes.plot(told, names, "wD", markersize=6, markeredgecolor="black", label=_legend_label(TOLD.label))
        axes.set_title(column.capitalize(), loc="left", fontsize="medium")
        axes.set_xlabel("regret")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    _add_legend(figure, [*handles.values(), mark])
    figure.suptitle(f"E3DR's mean regret by phase, from {reproduction.size}", fontsize="medium")
    return figure
