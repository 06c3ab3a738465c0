"""Parsing the rows of an rtl_power or hackrf_sweep capture: `date, time, low, high, step, samples, dB...`."""

import math
import re
from array import array
from dataclasses import dataclass, field
from itertools import chain, pairwise

from netsim.scenario.cells import (
    DATE,
    Row,
    delimiter_of,
    head_of,
    is_blank,
    is_comment,
    is_gap,
    number_in,
    quoted,
    rows_of,
    seconds_in,
)
from netsim.scenario.lines import Lines
from netsim.scenario.measured.measurement import cut_off

_FIELDS = 6
# rtl_power repeats its last level, and rounds the edges of a cropped hop inwards by up to a bin each.
_SPARE_LEVELS = 3
_DATE = re.compile(rf"\s*({DATE}|\d{{5}})\s*")  # or a spreadsheet's day number
_NO_LEVEL = re.compile(r"[+-]?(inf|nan(\(ind\))?|1\.#[a-z]+0*)", re.IGNORECASE)


@dataclass
class Hop:
    """All readings of one stretch of spectrum: `bins` levels for each of its sweeps."""

    low: float
    high: float
    bins: int
    width: int
    sweeps: "array[int]" = field(default_factory=lambda: array("q"))
    levels: "array[float]" = field(default_factory=lambda: array("f"))


@dataclass
class Capture:
    """`times` has the POSIX time of each sweep, or NaN where its date does not start with the year."""

    hops: dict[tuple[float, float], Hop] = field(default_factory=dict)
    times: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_hop(cells: list[str]) -> bool:
    """Whether a row opens as a hop does."""
    if len(cells) <= _FIELDS or not _DATE.fullmatch(cells[0]) or ":" not in cells[1]:
        return False
    return (number_in(cells[3], large=True) or 0) > 100


def read_capture(lines: Lines) -> Capture:
    capture = Capture()
    known: dict[tuple[str, ...], Hop] = {}
    rows = (row for row in rows_of(lines, delimiter_of(head_of(lines))) if not is_blank(row.cells))
    for row, following in pairwise(chain(rows, [None])):
        assert row is not None
        cells = row.cells
        if is_comment(cells) or not (capture.hops or is_hop(cells) or _DATE.fullmatch(cells[0])):
            continue
        while not cells[-1].strip():
            cells.pop()
        try:
            key = tuple(cells[2:5])
            hop = known.get(key) or _hop_of(cells, capture)
            levels = _levels(cells, hop)
            if row.line == lines.open_line and hop.bins == hop.width and _ends_early(cells):
                raise ValueError("the last level is cut short.")
        except ValueError as error:
            if following is None and capture.hops and _is_cut(row, capture, lines):
                capture.warnings.append(cut_off(row.line))
                break
            raise lines.error(row.line, str(error)) from None
        known[key] = capture.hops[hop.low, hop.high] = hop
        if not capture.times or (hop.sweeps and hop.sweeps[-1] == len(capture.times) - 1):
            capture.times.append(seconds_in(f"{cells[0].strip()} {cells[1].strip()}") or math.nan)
        hop.sweeps.append(len(capture.times) - 1)
        hop.levels.extend(levels)
    if not capture.hops:
        raise lines.error(None, "no row has the form date, time, hz_low, hz_high, hz_step, samples, dB, ...")
    return capture


def _is_cut(row: Row, capture: Capture, lines: Lines) -> bool:
    """Whether a last row that cannot be read is the start of a hop, as when a capture is interrupted."""
    short = len(row.cells) < _FIELDS + min(hop.width for hop in capture.hops.values())
    return row.cells[0].strip()[:1].isdigit() and (short or row.line == lines.open_line)


def _hop_of(cells: list[str], capture: Capture) -> Hop:
    if not is_hop(cells):
        raise ValueError("a row needs date, time, hz_low, hz_high, hz_step, samples and then levels in dB.")
    low, high, step = (number_in(cell, large=True) for cell in cells[2:5])
    if low is None or high is None or step is None or not 0.01 <= step <= 2 * (high - low):
        written = ", ".join(map(quoted, cells[2:5]))
        raise ValueError(f"{written} are not a lower and a higher frequency in Hz and a step between them.")
    bins, width = max(1, round((high - low) / step)), len(cells) - _FIELDS
    slack = int(bins * 0.005 / step)  # the step is written to two decimals
    if not bins - slack <= width <= bins + slack + _SPARE_LEVELS:
        raise ValueError(f"{low:.0f} to {high:.0f} Hz in steps of {step:g} needs {bins} levels, not {width}.")
    return capture.hops.get((low, high)) or Hop(low, high, min(bins, width), width)


def _levels(cells: list[str], hop: Hop) -> list[float]:
    if len(cells) - _FIELDS != hop.width:
        raise ValueError(f"the row has {len(cells) - _FIELDS} levels, but this hop had {hop.width} before.")
    written = cells[_FIELDS : _FIELDS + hop.bins]
    try:
        return list(map(float, written))
    except ValueError:
        return list(map(_level_in, written))


def _level_in(cell: str) -> float:
    if is_gap(cell) or _NO_LEVEL.fullmatch(cell.strip()):
        return math.nan
    if (level := number_in(cell)) is None:
        raise ValueError(f"the level {quoted(cell)} is not a number of decibels.")
    return level


def _ends_early(cells: list[str]) -> bool:
    """Whether the last level has fewer decimals than all the others, the step included, agree on."""
    numbers = [cells[4], *cells[_FIELDS:]]
    *others, last = (len(cell.strip().replace(",", ".").partition(".")[2]) for cell in numbers)
    return min(others) == max(others) > last
