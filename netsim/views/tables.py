"""Results as tables for the terminal."""

import math

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from netsim.results.statistics import Metric
from netsim.results.summary import Result, Results
from netsim.views.style import amount

_HEADLINE = ("regret", "throughput", "collisions", "switches", "fairness")


def new_table(*columns: str, text_columns: int = 1) -> Table:
    """The first `text_columns` are aligned left, and the rest right. Give users' text to it as `Text`."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, column in enumerate(columns):
        table.add_column(Text(column), justify="left" if place < text_columns else "right", overflow="fold")
    return table


def with_interval(metric: Metric, separator: str = " ") -> str:
    if math.isnan(metric.mean):
        return "-"
    if metric.count == 1:
        return amount(metric.mean)
    return f"{amount(metric.mean)}{separator}± {amount(metric.margin, like=metric.mean)}"


def results_view(results: Results) -> RenderableType:
    """The metrics of each protocol, where its regret came from, and what it was told."""
    scenario = results.scenario
    detail = f"mean of {scenario.runs:,} runs ± 95% interval" if scenario.runs > 1 else "one run"
    heading = Text.assemble((scenario.name, "bold"), f": {scenario.slots:,} slots, seed {scenario.seed}, {detail}\n")
    table = new_table("protocol", *_HEADLINE)
    for result in results:
        cells = [with_interval(result.metrics[name], "\n") for name in _HEADLINE]
        if result.regret_is_bound:
            cells[0] = f"≤ {cells[0]}"
        table.add_row(Text(result.protocol), *cells)
    return Group(heading, table, *map(_details, results))


def _details(result: Result) -> RenderableType:
    lines = Table.grid(padding=(0, 2))
    lines.add_column(no_wrap=True, style="dim")
    rows = {
        "told": ", ".join(result.told),
        "regret is": "at most this: measured against an upper bound on the optimum" * result.regret_is_bound,
        "regret by phase": _listed(result.regret_by_phase),
        "regret by cause": _listed(result.regret_by_cause),
        "throughput by group": _listed({name or "(none)": part for name, part in result.throughput_by_group.items()}),
        "diagnosis": _listed({name: metric.mean for name, metric in result.metrics.items() if name not in _HEADLINE}),
    }
    for name, row in rows.items():
        if row:
            lines.add_row(f"  {name}", Text(row))
    return Group(Text.assemble("\n", (result.protocol, "bold")), lines)


def _listed(parts: dict[str, float]) -> str:
    return ", ".join(f"{name}={amount(part)}" for name, part in parts.items() if not math.isnan(part))
