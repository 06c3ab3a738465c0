"""A study as a table for the terminal, and the cells that the page shares with it."""

import math
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.text import Text

from netsim.results.statistics import Metric
from netsim.results.summary import Summary
from netsim.studies import Study
from netsim.studies.values import brief_label, shown
from netsim.views.style import amount
from netsim.views.tables import new_table, with_interval

BOUND_NOTE = "≤ marks regret measured against an upper bound on the optimum: the true regret is at most this."
_MOST_ROWS = 200


def mean_cell(case: Summary, metric: str) -> str:
    cell = with_interval(case.metrics[metric]) if metric in case.metrics else "-"
    return f"≤ {cell}" if metric == "regret" and case.regret_is_bound else cell


def difference_cell(difference: Metric) -> str:
    """With ≈ in front if the runs cannot tell it from no difference."""
    if math.isnan(difference.mean):
        return "-"
    size = max(abs(difference.mean), difference.margin)
    margin = f" ± {amount(difference.margin, like=size)}" if difference.count > 1 else ""
    cell = f"{'+' * (difference.mean > 0)}{amount(difference.mean, like=size)}{margin}"
    return cell if difference.differs_from_zero else f"≈ {cell}"


def runs_in_words(study: Study) -> str:
    counts = sorted({len(case.runs) for case in study})
    if counts in ([], [1]):
        return "one run each" if counts else "no finished run"
    return f"means of {' to '.join(f'{count:,}' for count in sorted({counts[0], counts[-1]}))} runs ± 95% intervals"


def comparison_rows(study: Study, metrics: list[str], most: int) -> tuple[list[str], list[list[str]], int]:
    """The headings, a row for each of the first `most` cases, and how many of the columns are labels."""
    cases = list(study)[:most]
    keys = [key for axis in study.axes for key in axis if key != "protocol"]
    every = [study.baselines(case) for case in cases]
    examples = {name: baseline for baselines in every for name, baseline in baselines.items()}
    compared = {name: f"vs {examples[name].protocol}" for name in ["protocol"] if name in examples}
    for key in (key for key in keys if key in examples):
        compared[key] = f"vs {brief_label({key: examples[key].point[key]})}"
    rows = []
    for case, baselines in zip(cases, every, strict=True):
        differences = (
            difference_cell(case.difference(baselines[name], metrics[0])) if name in baselines else ""
            for name in compared
        )
        first, *others = (mean_cell(case, metric) for metric in metrics)
        rows.append([*(shown(case.point[key]) for key in keys), case.protocol, first, *differences, *others])
    headings = [*keys, "protocol", metrics[0], *compared.values(), *metrics[1:]]
    return headings, rows, len(keys) + 1


def told_notes(study: Study) -> list[str]:
    return list(dict.fromkeys(f"{case.protocol} is told {', '.join(case.told)}." for case in study if case.told))


def study_view(study: Study) -> RenderableType:
    headings, rows, labels = comparison_rows(study, study.metrics, _MOST_ROWS)
    notes = [f"... and {len(study) - len(rows):,} more rows."] if len(study) > len(rows) else []
    if len(study) > 1:
        notes.append(
            f"Differences in {study.metrics[0]} are paired, with all else equal; ≈ marks one that may be zero."
        )
    if any(case.regret_is_bound for case in study):
        notes.append(BOUND_NOTE)
    heading = Text.assemble((study.name, "bold"), f": {runs_in_words(study)}\n")
    return Group(heading, _Tables(headings, rows, labels), *map(Text, (*notes, *told_notes(study))))


@dataclass
class _Tables:
    """As many tables as it takes to fit the terminal without folding a cell. Each starts with the labels."""

    headings: list[str]
    rows: list[list[str]]
    labels: int

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for columns in self._column_groups(options.max_width):
            table = new_table(*(self.headings[column] for column in columns), text_columns=self.labels)
            for row in self.rows:
                table.add_row(*(Text(row[column]) for column in columns))
            yield from (table, Text())

    def _column_groups(self, room: int) -> list[list[int]]:
        widths = [max(map(len, column)) + 2 for column in zip(self.headings, *self.rows, strict=True)]
        groups: list[list[int]] = []
        for column in range(self.labels, len(widths)):
            if not groups or sum(widths[other] for other in (*groups[-1], column)) > room:
                groups.append(list(range(self.labels)))
            groups[-1].append(column)
        return groups
