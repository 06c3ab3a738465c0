"""What a reader found in a file, before any choice about replaying it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netsim.errors import suggest
from netsim.scenario.lines import Lines
from netsim.scenario.measured.source import Format, Link

Floats = NDArray[np.float64]

# A small file can describe a huge grid that is nearly all gaps. This many values take 2 GB.
MAX_VALUES = 250_000_000


@dataclass(frozen=True, eq=False)
class Measurement:
    """Values in [0, 1] by sample, link and channel, with NaN for gaps.

    A table's values are as written, whatever their polarity; otherwise 1 is good. `links` names the middle
    axis of a K7 trace and is empty for other formats, where that axis has length 1. `times` has the POSIX
    time of each sample, if the file tells it. `facts` has counts and settings that depend on the format.
    """

    path: Path
    format: Format
    values: Floats
    labels: tuple[str, ...]
    links: tuple[Link, ...] = ()
    times: Floats | None = None
    facts: dict[str, int | float | str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def average(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    """The mean of the values that are there; NaN where there are none."""
    there = ~np.isnan(values)
    return ratio(values.sum(axis, where=there), there.sum(axis))


def ratio(sums: Floats, counts: NDArray[np.number]) -> Floats:
    """Sums over counts; NaN where the count is zero."""
    ratios = np.full(np.shape(sums), np.nan)
    np.divide(sums, counts, out=ratios, where=counts > 0)
    return ratios


def check_size(lines: Lines, shape: Sequence[int], remedy: str) -> None:
    if np.prod(shape, dtype=float) > MAX_VALUES:
        size = " by ".join(f"{length:,}" for length in shape)
        raise lines.error(None, f"{size} values are over the limit of {MAX_VALUES:,}. {remedy}")


def places_of(wanted: Sequence[str], labels: Sequence[str], lines: Lines) -> list[int]:
    """Where the channels that the user named stand among the file's. Letter case counts only in a tie."""
    places = {label.casefold(): place for place, label in enumerate(labels)}
    exact = {label: place for place, label in enumerate(labels)}
    for name in wanted:
        if name.casefold() not in places:
            raise lines.error(None, f"there is no channel {name!r}. {suggest(name, labels)}")
    return [exact.get(name, places[name.casefold()]) for name in wanted]


def cut_off(line: int) -> str:
    return f"The file is cut off in line {line}, so that row is left out."
