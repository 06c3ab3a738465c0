"""Reading a K7 connectivity trace, in which a row is the delivery ratio of a link on a channel at a time."""

import json
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netsim.scenario.cells import (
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
    share_in,
)
from netsim.scenario.lines import Lines
from netsim.scenario.measured.measurement import Floats, Measurement, check_size, cut_off, places_of, ratio
from netsim.scenario.measured.source import DataSource, Link

_COLUMNS = ("datetime", "src", "dst", "channel", "pdr")
_ANY = "*"
_EVERY_CHANNEL = -1

_Integers = NDArray[np.int64]


@dataclass
class _Trace:
    """The rows of a file by column. Links are numbered in order of appearance."""

    link_numbers: dict[Link, int] = field(default_factory=dict)
    times: "array[float]" = field(default_factory=lambda: array("d"))
    links: "array[int]" = field(default_factory=lambda: array("q"))
    channels: "array[int]" = field(default_factory=lambda: array("q"))
    ratios: "array[float]" = field(default_factory=lambda: array("d"))


def is_header(cells: list[str]) -> bool:
    return {"src", "dst", "pdr"} <= {cell.strip().lower() for cell in cells}


def read(lines: Lines, source: DataSource) -> Measurement:
    head, warnings = head_of(lines), list[str]()
    description = _description(head)
    trace = _read_rows(rows_of(lines, delimiter_of(head)), lines, warnings)
    times, ratios = np.array(trace.times), np.array(trace.ratios)
    links, channels = np.array(trace.links), np.array(trace.channels)

    numbers = _channel_numbers(channels, description, lines, warnings)
    if source.sample_seconds:
        count = (times.max() - times.min()) // source.sample_seconds + 1
        check_size(lines, [int(min(count, 1e18))], "Raise sample_seconds.")
        starts = times.min() + source.sample_seconds * np.arange(count)
    else:
        starts = _round_starts(times, links * (channels.max() + 2) + channels)
    samples = np.searchsorted(starts, times, side="right") - 1

    named = [source.link] if source.link else source.links or list(trace.link_numbers)
    chosen, order = np.unique([_link_number(link, trace, lines) for link in named], return_inverse=True)
    check_size(lines, (len(starts), len(named), len(numbers)), "Name a link, or set sample_seconds.")
    kept = np.isin(links, chosen) & ~np.isnan(ratios)
    cells = samples[kept] * len(chosen) + np.searchsorted(chosen, links[kept])
    grid = _averages(cells, channels[kept], ratios[kept], len(starts) * len(chosen), numbers)
    labels = [str(number) for number in numbers]
    places = places_of(source.channels or labels, labels, lines)
    values = grid.reshape(len(starts), len(chosen), -1)[:, order][:, :, places]

    if np.isnan(values).any() and not (ratios == 0).any():
        warnings.append("No row has a delivery ratio of 0, so the gaps may be total losses that were left out.")
    facts: dict[str, int | float | str] = {
        "rows": len(times),
        "nodes": len({node for link in trace.link_numbers for node in link} - {_ANY}),
        "links": len(trace.link_numbers),
        "hours": round(float(np.ptp(times)) / 3600, 2),
    }
    if isinstance(location := description.get("location"), str):
        facts["location"] = location
    in_use = tuple(labels[place] for place in places)
    return Measurement(lines.path, "k7", values, in_use, tuple(named), starts, facts, tuple(warnings))


def _description(head: list[str]) -> dict[str, Any]:
    """The JSON object that opens the file. The rows say all that is needed, so it may be absent."""
    try:
        found = json.loads(head[0]) if head else None
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def _read_rows(rows: Iterator[Row], lines: Lines, warnings: list[str]) -> _Trace:
    header = next((row for row in islice(rows, 200) if is_header(row.cells)), Row(0, []))
    names = [cell.strip().lower() for cell in header.cells]
    if absent := [name for name in _COLUMNS if name not in names]:
        problem = f"a K7 trace needs a header with {', '.join(_COLUMNS)}; there is no {', '.join(absent)}."
        raise lines.error(header.line, problem)
    places = [names.index(name) for name in _COLUMNS]
    width = max(place for place, name in enumerate(names) if name) + 1
    trace = _Trace()
    for line, cells in rows:
        if is_blank(cells) or is_comment(cells):
            continue
        if line == lines.open_line and (len(cells) < width or lines.broken_off):
            warnings.append(cut_off(line))
            break
        if len(cells) < width or not is_blank(cells[width:]):
            raise lines.error(line, f"this row has {len(cells)} cells but the header has {width} names.")
        time, sender, receiver, channel, delivered = (cells[place] for place in places)
        try:
            trace.times.append(_time_in(time))
            trace.channels.append(_channel_in(channel))
            trace.ratios.append(_ratio_in(delivered))
        except ValueError as error:
            raise lines.error(line, str(error)) from None
        link = (_node_in(sender), _node_in(receiver))
        trace.links.append(trace.link_numbers.setdefault(link, len(trace.link_numbers)))
    if not trace.times:
        raise lines.error(header.line, "no rows follow the header.")
    return trace


@lru_cache(4096)
def _time_in(cell: str) -> float:
    if (seconds := seconds_in(cell)) is None:
        raise ValueError(f"{quoted(cell)} is not a time with the year first, like 2018-01-11T16:32:22.")
    return seconds


@lru_cache(4096)
def _node_in(cell: str) -> str:
    if is_gap(cell):
        return _ANY
    return cell.strip().removesuffix(".0").removesuffix(",0")


@lru_cache(4096)
def _channel_in(cell: str) -> int:
    if is_gap(cell):
        return _EVERY_CHANNEL
    number = number_in(cell)
    if number is None or not 0 <= number < 10**9 or number % 1:
        raise ValueError(f"the channel {quoted(cell)} is not a whole number. Leave it empty for all channels.")
    return int(number)


@lru_cache(4096)
def _ratio_in(cell: str) -> float:
    share = np.nan if is_gap(cell) else share_in(cell)
    if share is None or share < 0 or share > 1:
        raise ValueError(f"the pdr {quoted(cell)} is not a ratio in [0, 1], or a percentage with its % sign.")
    return share


def _channel_numbers(channels: _Integers, description: dict[str, Any], lines: Lines, warnings: list[str]) -> _Integers:
    listed = description.get("channels")
    declared = {n for n in listed if type(n) is int and 0 <= n < 10**9} if isinstance(listed, list) else set()
    found = set(np.unique(channels).tolist())
    if _EVERY_CHANNEL in found:
        warnings.append("Rows with no channel stand for every channel that has no row of its own.")
        found = (found | declared) - {_EVERY_CHANNEL}
    if not found:
        raise lines.error(1, 'no row names a channel, and this line has no list of "channels".')
    if unseen := sorted(declared - found):
        warnings.append(f"The header's channels {', '.join(map(str, unseen))} never occur and are left out.")
    return np.array(sorted(found))


def _round_starts(times: Floats, subjects: _Integers) -> Floats:
    """When each round of the survey starts: as soon as a link is measured again on the same channel."""
    order = np.lexsort((times, subjects))
    earlier, later = times[order[:-1]], times[order[1:]]
    again = (np.diff(subjects[order]) == 0) & (earlier < later)
    earlier, later = earlier[again], later[again]
    by_time = np.argsort(later, kind="stable")
    starts = [float(times.min())]
    for before, now in zip(earlier[by_time].tolist(), later[by_time].tolist(), strict=True):
        if before >= starts[-1]:
            starts.append(now)
    return np.array(starts)


def _link_number(link: Link, trace: _Trace, lines: Lines) -> int:
    if link in trace.link_numbers:
        return trace.link_numbers[link]
    others = [other for other in trace.link_numbers if other[0] == link[0]] or list(trace.link_numbers)
    offered = ", ".join(f"{sender} to {receiver}" for sender, receiver in others[:12])
    raise lines.error(None, f"there is no link from {link[0]} to {link[1]}. Its links include {offered}.")


def _averages(cells: _Integers, channels: _Integers, ratios: Floats, size: int, numbers: _Integers) -> Floats:
    """The mean ratio by cell and channel. Rows with no channel fill what the others leave open."""
    width = len(numbers) + 1
    places = cells * width + np.searchsorted(numbers, channels, side="right")
    sums, counts = np.bincount(places, ratios, size * width), np.bincount(places, minlength=size * width)
    grid = ratio(sums.astype(float), counts).reshape(size, width)
    return np.where(np.isnan(grid[:, 1:]), grid[:, :1], grid[:, 1:])
