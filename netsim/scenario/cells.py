"""Splitting lines into cells and cells into numbers and times, as spreadsheets and loggers write them."""

import csv
import math
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import NamedTuple

from netsim.scenario.lines import Lines

SPACE = " "
_DELIMITERS = ("\t", ";", "|", ",")
_HEAD_LINES = 200
_LINES_IN_A_CELL = 8
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([,. '\u2019\xa0\u202f])\d{3}(\1\d{3})*(?:(?!\1)[.,](\d+))?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T ]+(\d\d?):(.+))?")
_SHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
DATE = r"(\d+[-/.]\d+[-/.]\d+|\d\d?[-/. ][A-Za-z]{3,9}[-/. ]\d+|[A-Za-z]{3,9} \d\d?, \d{4})"
_GAPS = frozenset({"", "-", "?", "na", "n/a", "#n/a", "#nv", "nan", "-nan", "null", "none", "<na>", "\u2013"})


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_gap(cell: str) -> bool:
    """Whether the cell is empty or one of the usual ways to write that a value is missing."""
    return cell.strip().lower() in _GAPS


def number_in(cell: str, *, large: bool = False) -> float | None:
    """The number in a cell, with a decimal point or comma; None if it holds none.

    With `large`, for quantities that are never small fractions, `1,000` is a thousand and not one.
    """
    text = cell.strip().lstrip("'").replace("\u2212", "-")
    if large and (grouped := _GROUPED.fullmatch(text)):
        text = text.replace(grouped[1], "")
    number = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.inf
    return number if abs(number) < 1e100 else None


def share_in(cell: str) -> float | None:
    """The number in a cell, where a percentage counts as its fraction."""
    text = cell.strip()
    number = number_in(text.removesuffix("%"))
    # Rounding makes 7.3% the very number that 0.073 is.
    return round(number / 100, 14) if number is not None and text.endswith("%") else number


def seconds_in(cell: str) -> float | None:
    """The POSIX time of a date that starts with its year, in UTC unless it says otherwise; else None."""
    text = cell.strip()
    if not (parts := _YEAR_FIRST.fullmatch(text)):
        return None
    year, month, day, hour, rest = parts.groups()
    try:
        time = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour or 0:0>2}:{rest or '00'}")
    except ValueError:
        return None
    return time.replace(tzinfo=time.tzinfo or UTC).timestamp()


def quoted(cell: str) -> str:
    """A cell as messages quote it, cut short if it is long."""
    text = cell.strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")


def split(text: str, delimiter: str) -> list[str]:
    """The cells of a line. They may still have spaces round them."""
    if '"' not in text:
        return text.split(None if delimiter == SPACE else delimiter)
    try:
        bare = text.strip() if delimiter == SPACE else text
        return next(csv.reader([bare], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # an overlong cell, which the caller refuses as it would any other that is no value
        return [text]


def head_of(lines: Lines) -> list[str]:
    """The first lines that are not blank."""
    return list(islice((text for _, text in lines if text.strip()), _HEAD_LINES))


def delimiter_of(head: Iterable[str]) -> str:
    """The separator of a table that opens with these lines.

    Commas come last because they also stand in decimals, and spaces serve only when nothing else does.
    """
    body = [text for text in head if not text.lstrip().startswith("#")]
    counts = {mark: sum(mark in text for text in body) for mark in _DELIMITERS}
    counts[SPACE] = sum(_is_spaced_values(text) for text in body)
    most = max(counts.values())
    return next((mark for mark, count in counts.items() if count > most / 2), ",")


def _is_spaced_values(text: str) -> bool:
    cells = text.split()
    return len(cells) > 1 and all(
        share_in(cell) is not None or is_gap(cell) or cell.lower() in ("true", "false") for cell in cells
    )


def rows_of(lines: Lines, delimiter: str) -> Iterator[Row]:
    """The rows, less blank lines and Excel's `sep=` line. A quoted cell may run over a few lines."""
    opened = re.compile(rf'(^|{re.escape(delimiter)}) *"([^"]|"")*$')
    numbered = iter(lines)
    for line, text in numbered:
        if '"' in text and text.count('"') % 2 and opened.search(text):
            for _, more in islice(numbered, _LINES_IN_A_CELL):
                text += " " + more
                if text.count('"') % 2 == 0:
                    break
            else:
                if line != lines.open_line:
                    raise lines.error(line, "a quotation mark is never closed. Close or remove it.")
        if text and not text.isspace() and not (line == 1 and text.startswith("sep=")):
            yield Row(line, split(text, delimiter))


def is_blank(cells: list[str]) -> bool:
    return not any(map(str.strip, cells))


def is_comment(cells: list[str]) -> bool:
    """Whether the first cell starts with #, and is not a spreadsheet's error value such as #DIV/0!."""
    first = cells[0].strip()
    return first.startswith("#") and not (is_gap(first) or _SHEET_ERROR.fullmatch(first))
