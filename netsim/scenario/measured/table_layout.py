"""Finding a table's header, its first row of data and the columns that are channels."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from netsim.scenario.cells import DATE, Row, is_comment, is_gap, number_in, share_in
from netsim.scenario.lines import Lines

_TRUTHS = dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "vero", "waar"), 1.0)
_TRUTHS |= dict.fromkeys(("false", "no", "falsch", "faux", "falso", "onwaar"), 0.0)
_INDEX_NAME = re.compile(
    r"(|#|unnamed: \d+|index|idx|id|i|n|no\.?|nr\.?|row|sample|step|round|seq|asn|frame"
    r"|(time[ _]?)?slot|t|time(stamp)?|date(time)?|seconds)([ _](id|index|no|number|m?s)| ?[(\[].*)?",
    re.IGNORECASE,
)
_TIME = re.compile(rf"\s*({DATE}|\d+:\d\d).*")
_REMARK_NAME = re.compile(r"(remark|note|comment)s?", re.IGNORECASE)


@dataclass(frozen=True)
class TableLayout:
    """`start` is the line of the first row of data, and `names` has one entry per column."""

    start: int
    names: list[str]
    index_columns: list[int]
    channel_columns: list[int]
    remark_columns: list[int]


def value_in(cell: str) -> float | None:
    """The number, percentage or truth value in a cell; NaN for a gap, and None for anything else."""
    return math.nan if is_gap(cell) else _TRUTHS.get(cell.strip().lower(), share_in(cell))


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))


def find_layout(head: list[Row], header: bool | None, lines: Lines) -> TableLayout:
    """The layout of a table from its first rows, none of them blank. `header` is the user's word on it."""
    if not head:
        raise lines.error(None, "the file is empty.")
    widths = Counter(len(row.cells) for row in head if not is_comment(row.cells) and _has_value(row.cells))
    width = max(widths, key=lambda count: (widths[count], count), default=len(head[-1].cells))
    first = next((place for place, row in enumerate(head) if _is_data(row.cells, width)), len(head))
    at = _find_header(head, first, width, header)
    if at is None:
        start = next((place for place, row in enumerate(head[:first]) if not _is_title(row.cells)), first)
    else:
        start = at + 1
    body = [row.cells for row in head[start:] if not is_comment(row.cells)]
    if not body:
        raise lines.error(
            head[-1].line, "no row of data comes by this line. Each row needs a value in [0, 1] per channel."
        )
    columns = [[cells[column].strip() for cells in body if column < len(cells)] for column in range(width)]
    names = [""] * width if at is None else _names(head[at], columns, lines)
    used = [column for column in range(width) if names[column] or any(columns[column])]
    if at is None:
        # Only a delimiter at the edge of every row is no channel; an empty column between others is one.
        used = list(range(used[0], used[-1] + 1)) if used else []
    index = [
        column
        for column in used
        if _is_index(None if at is None else names[column], columns[column], leading=column == used[0])
    ]
    remarks = [column for column in used if _REMARK_NAME.fullmatch(names[column])]
    channels = [column for column in used if column not in index + remarks]
    return TableLayout(head[start].line, names, index, channels, remarks)


def _has_value(cells: list[str]) -> bool:
    return any(cell.strip() and value_in(cell) is not None for cell in cells)


def _is_word(cell: str) -> bool:
    return value_in(cell) is None and not is_time(cell)


def _filled(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def _is_title(cells: list[str]) -> bool:
    return is_comment(cells) or any(map(_is_word, cells)) or not _has_value(cells)


def _are_channel_numbers(cells: list[str]) -> bool:
    numbers = [number for cell in cells if (number := number_in(cell)) is not None]
    return len(set(numbers)) == len(cells) > 0 and max(numbers) > 1


def _is_data(cells: list[str], width: int) -> bool:
    filled = _filled(cells)
    if is_comment(cells) or (_is_word(filled[0]) and len(filled) <= 2 < width):  # such as "Runs, 1"
        return False
    if len(filled) > 1 and _INDEX_NAME.fullmatch(filled[0]) and (_is_word(filled[0]) or filled[0] == "No"):
        return filled[0] == "No" and not all(map(_is_word, filled[1:]))
    if len(filled) > 2 and _are_channel_numbers(filled[1:]) and _steps_evenly(filled[1:]):
        return False
    values = [value_in(cell) for cell in filled]
    return any(value is not None and not (value < 0 or value > 1) for value in values)


def _find_header(head: list[Row], first: int, width: int, header: bool | None) -> int | None:
    """The place in `head` of the row of names. The first row that looks like data is at `first`."""
    if header is False:
        return None
    in_use = max((len(_filled(row.cells)) for row in head[first:]), default=width)
    candidates: list[int] = []
    for place, (_, cells) in enumerate(head[:first]):
        filled = _filled(cells)
        fits = len(filled) == in_use if is_comment(cells) else len(filled) >= min(2, in_use)
        if fits and (any(map(_is_word, filled)) or (not candidates and _are_channel_numbers(filled))):
            candidates.append(place)
    if first < len(head) and _is_numbered_header(head[first:]):
        return first
    if candidates:
        last = candidates[-1]
        # A title with a comma in it may stand over a header of bare channel numbers.
        if last + 1 < first and len(head[last].cells) != width and _are_channel_numbers(head[last + 1].cells):
            return last + 1
        return last
    return first if header and first < len(head) else None


def _is_numbered_header(rows: list[Row]) -> bool:
    """Whether the first row is `,0,1` over an index column, as pandas writes columns without names."""
    names = [cell.strip() for cell in rows[0].cells]
    index = [row.cells[0].strip() for row in rows[1:]]
    counted = [str(number) for number in range(max(len(names), len(index)))]
    return names == ["", *counted[: len(names) - 1]] and len(index) > 1 and index == counted[: len(index)]


def _names(header: Row, columns: list[list[str]], lines: Lines) -> list[str]:
    names = [" ".join(cell.split()) for cell in header.cells]
    if names[0] == "#" and len(names) > len(columns):
        del names[0]
    elif names[0] != "#":
        names[0] = names[0].lstrip("# ")
    if len(names) == len(columns) - 1 and _counts(columns[0]):  # R gives its row numbers no name
        names.insert(0, "")
    if any(names[len(columns) :]) or any(map(any, columns[len(names) :])):
        raise lines.error(
            header.line,
            f"the header has {len(names)} names but the rows have {len(columns)} cells. Name every column, "
            "separate cells with semicolons if decimals have commas, or set header = false for a title.",
        )
    return (names + [""] * len(columns))[: len(columns)]


def _steps_evenly(cells: list[str]) -> bool:
    numbers = [number for cell in cells if (number := number_in(cell)) is not None]
    steps = [after - before for before, after in pairwise(numbers)]
    return len(numbers) == len(cells) and all(step > 0 and math.isclose(step, steps[0], rel_tol=1e-3) for step in steps)


def _counts(cells: list[str]) -> bool:
    """Whether the cells are distinct numbers that mostly rise evenly, and too large to be values."""
    numbers = [number for cell in cells if (number := number_in(cell)) is not None]
    steps = Counter(round(after - before, 6) for before, after in pairwise(numbers))
    if not steps or not _are_channel_numbers(cells):
        return False
    step, count = steps.most_common(1)[0]
    return step > 0 and 2 * count > steps.total() and (count > 1 or step == 1)


def _is_index(name: str | None, cells: list[str], *, leading: bool) -> bool:
    if cells and is_time(cells[0]):
        return True
    if name is not None and (name or leading) and _INDEX_NAME.fullmatch(name):
        # A channel may be called n or t, so the content must agree.
        numbers = [number for cell in cells if (number := number_in(cell, large=True)) is not None]
        return bool(numbers) and (max(numbers) > 1 or all(a < b for a, b in pairwise(numbers)))
    return leading and "%" not in (name or "") and _counts(cells)
