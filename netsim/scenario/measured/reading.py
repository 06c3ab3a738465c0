"""Recognising a file's format and handing the file to its reader."""

import dataclasses
from pathlib import Path

from netsim.scenario.cells import delimiter_of, head_of, split
from netsim.scenario.lines import Lines, located
from netsim.scenario.measured import k7, power, power_rows, table
from netsim.scenario.measured.measurement import Measurement
from netsim.scenario.measured.source import FORMATS_OF_KEY, DataSource, Format

_READERS = {"table": table.read, "k7": k7.read, "power": power.read}


def format_of(path: Path) -> Format:
    """The format that a file's first lines show: K7's column names, a sweep's fields, or else a table."""
    lines = Lines(path)
    if not (head := head_of(lines)):
        raise lines.error(None, "the file is empty.")
    delimiter = delimiter_of(head)
    rows = [split(text, delimiter) for text in head]
    if any(map(k7.is_header, rows)):
        return "k7"
    return "power" if any(map(power_rows.is_hop, rows)) else "table"


def read_measurement(source: DataSource, folder: Path) -> Measurement:
    """Read the source's file, which is relative to `folder`. Raises InputError if it cannot be understood."""
    lines = Lines(located(source.file, folder))
    kind = source.format or format_of(lines.path)
    for key, formats in FORMATS_OF_KEY.items():
        if getattr(source, key) is not None and kind not in formats:
            raise lines.error(
                None, f"{key} applies to {' and '.join(formats)} data, but this is {kind} data. Remove it."
            )
    measurement = _READERS[kind](lines, source)
    if lines.broken_off:
        warning = "The gzip stream is cut off; what came before the cut was read."
        return dataclasses.replace(measurement, warnings=(warning, *measurement.warnings))
    return measurement
