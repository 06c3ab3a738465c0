"""Reading a table of outcomes or means with a row per sample and a column per channel."""

import math
from array import array
from collections import Counter
from itertools import islice

import numpy as np

from netsim.errors import InputError
from netsim.scenario.cells import (
    Row,
    delimiter_of,
    head_of,
    is_blank,
    is_comment,
    number_in,
    quoted,
    rows_of,
    seconds_in,
)
from netsim.scenario.lines import Lines
from netsim.scenario.measured.measurement import Floats, Measurement, check_size, cut_off, places_of
from netsim.scenario.measured.source import DataSource
from netsim.scenario.measured.table_layout import TableLayout, find_layout, is_time, value_in

_HEAD_ROWS = 200
_REMEMBERED_CELLS = 1 << 16


class _Values(dict[str, float]):
    """The values of cells by their text, which most tables repeat. A cell that is no value is a KeyError."""

    def __init__(self, *, percent: bool) -> None:
        self.percent = percent

    def __missing__(self, cell: str) -> float:
        value = value_in(f"{cell}%" if self.percent and number_in(cell) is not None else cell)
        if value is None or value < 0 or value > 1:
            raise KeyError(cell)
        if len(self) < _REMEMBERED_CELLS:
            self[cell] = value
        return value


class _Index:
    """Follows the column that counts or times the rows."""

    def __init__(self, layout: TableLayout, lines: Lines) -> None:
        self.column = layout.index_columns[0]
        self.lines = lines
        self.marks = array("d")
        self.dated = self.whole = False

    def add(self, row: Row) -> None:
        cell = row.cells[self.column].strip()
        if not self.marks:
            self.dated, self.whole = is_time(cell), cell.isdigit()
        if self.dated and is_time(cell):
            mark = seconds_in(cell) or math.nan
        elif not self.dated and (number := number_in(cell, large=self.whole)) is not None:
            mark = number
        else:
            raise self.lines.error(
                row.line,
                f"{quoted(cell)} does not belong in column {self.column + 1}, which counts or times the "
                "rows. Remove totals and notes, or start their lines with #.",
            )
        self.marks.append(mark)

    def arrange(self, values: Floats, warnings: list[str]) -> tuple[Floats, Floats | None]:
        """The values, with gaps for the rows that a count skips, and their times if those are known."""
        marks = np.array(self.marks)
        steps = np.diff(marks)
        if (steps < 0).any():
            warnings.append(
                f"Column {self.column + 1} goes backwards at row {int(np.argmax(steps < 0)) + 2} of the "
                "data. The rows are used in the order of the file."
            )
        elif self.whole and steps.size and steps.min() == np.median(steps) == 1 and steps.max() > 1:
            shape = (int(marks[-1] - marks[0]) + 1, values.shape[1])
            check_size(self.lines, shape, f"Look for a wrong number in column {self.column + 1}.")
            spread = np.full(shape, np.nan)
            spread[(marks - marks[0]).astype(np.intp)] = values
            warnings.append(f"The count skips {len(spread) - len(values):,} rows, which are read as gaps.")
            values = spread
        return values, marks if self.dated and not np.isnan(marks).any() else None


def read(lines: Lines, source: DataSource) -> Measurement:
    delimiter = delimiter_of(head_of(lines))
    head = list(islice((row for row in rows_of(lines, delimiter) if not is_blank(row.cells)), _HEAD_ROWS))
    layout = find_layout(head, source.header, lines)
    columns, labels = _channels(layout, source, lines)
    width = len(layout.names)
    unused = sorted(set(range(width)) - {*layout.index_columns, *layout.channel_columns, *layout.remark_columns})
    needed = 1 + max(layout.index_columns + layout.channel_columns)
    plain, percent = _Values(percent=False), _Values(percent=True)
    readers = [(column, percent if "%" in layout.names[column] else plain) for column in columns]
    index = _Index(layout, lines) if layout.index_columns else None
    numbers, warnings = array("d"), []
    blanks = blanks_within = 0

    for row in rows_of(lines, delimiter):
        line, cells = row
        if line < layout.start or is_comment(cells):
            continue
        if is_blank(cells):
            blanks += 1
            continue
        if line == lines.open_line and numbers and (len(cells) < needed or lines.broken_off):
            warnings.append(cut_off(line))
            break
        if len(cells) < needed or not is_blank(cells[width:]):
            raise lines.error(
                line,
                f"this row has {len(cells)} cells where the others have {width}. Leave a cell empty for a "
                "missing value, and start the line of a note with #.",
            )
        if unused and not is_blank([cells[column] for column in unused if column < len(cells)]):
            raise lines.error(line, "there is a value in a column that has no name. Name it in a header.")
        if index:
            index.add(row)
        try:
            numbers.extend([values[cells[column]] for column, values in readers])
        except KeyError as error:
            raise _refusal(error.args[0], row, columns, labels, lines) from None
        blanks_within = blanks

    values, times = np.frombuffer(numbers).reshape(-1, len(columns)), None
    facts: dict[str, int | float | str] = {"rows": len(values), "first_data_line": layout.start}
    if index:
        values, times = index.arrange(values, warnings)
        facts["index_columns"] = ", ".join(layout.names[at] or str(at + 1) for at in layout.index_columns)
    elif blanks_within:
        warnings.append(f"Rows of empty cells were skipped ({blanks_within:,}). Write NA for missing values.")
    return Measurement(lines.path, "table", values[:, None, :], labels, (), times, facts, tuple(warnings))


def _channels(layout: TableLayout, source: DataSource, lines: Lines) -> tuple[list[int], tuple[str, ...]]:
    columns = layout.channel_columns
    labels = [layout.names[column] or str(place) for place, column in enumerate(columns)]
    if not columns:
        raise lines.error(layout.start, "no column holds a channel's values; they all count or time the rows.")
    if len(columns) > 1 and "channel" in map(str.lower, labels):
        raise lines.error(
            None, "a column is named 'channel', as in a row per channel. Give each channel its own column."
        )
    for label, count in Counter(labels).items():
        if count > 1:
            raise lines.error(None, f"{count} columns are named {label!r}. Give each its own name.")
    places = places_of(source.channels, labels, lines) if source.channels else range(len(columns))
    return [columns[place] for place in places], tuple(labels[place] for place in places)


def _refusal(cell: str, row: Row, columns: list[int], labels: tuple[str, ...], lines: Lines) -> InputError:
    label = next(label for column, label in zip(columns, labels, strict=True) if row.cells[column] == cell)
    if value_in(cell) is None:
        problem = "is not a number, a percentage or TRUE/FALSE. Leave the cell empty if the value is missing"
    else:
        problem = "is outside [0, 1]. Write a percentage with its % sign, or put (%) in the column's name"
    return lines.error(
        row.line,
        f"{quoted(cell)} in column {label!r} {problem}; if the column is no channel, list those that are "
        "under channels.",
    )
