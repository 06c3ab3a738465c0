"""`write_trace`: from a scenario to a trace in one of the three formats."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from netsim.errors import InputError, suggest
from netsim.scenario.loading import Source
from netsim.trace.json_lines import write_json_lines
from netsim.trace.output import Destination, opened_for_writing
from netsim.trace.perfetto import write_perfetto
from netsim.trace.timeline import write_timeline
from netsim.trace.window import Window, load_variant

FIGURE = "figure"
_WRITERS = {"jsonl": write_json_lines, "html": write_timeline, "perfetto": write_perfetto}
_ENDINGS = {".html": "html", ".htm": "html", ".json": "perfetto", ".png": FIGURE, ".pdf": FIGURE, ".svg": FIGURE}


def write_trace(
    scenario: Source,
    out: Destination,
    format: str | None = None,
    *,
    start: int = 0,
    stop: int | None = None,
    protocol: object = None,
    run: int = 0,
    settings: Mapping[str, Any] | None = None,
) -> None:
    """Write slots `start <= slot < stop` of one run to `out`, which is a path or a text stream.

    `format` is "jsonl", "html" or "perfetto". By default a path ending in .html gets a page, one in .json gets
    Perfetto's format, and all else JSON Lines. If the run fails, a file that was at `out` stays as it was.
    """
    chosen = format_for(out, format)
    if chosen == FIGURE:
        raise InputError("write_trace writes text, not a figure. Call plot_slots.")
    window = Window(load_variant(scenario, protocol, settings), run, start, stop)
    with opened_for_writing(out) as stream:
        _WRITERS[chosen](window, stream)


def format_for(out: Destination | None, asked: str | None) -> str:
    """The format that was asked for, or else the one that the file's ending suggests."""
    if asked is None:
        name = os.fspath(out).lower().removesuffix(".gz") if isinstance(out, str | os.PathLike) else ""
        return _ENDINGS.get(Path(name).suffix, "jsonl")
    if asked.lower() not in (known := (*_WRITERS, FIGURE)):
        raise InputError(f"there is no trace format {asked!r}. {suggest(asked, known)}")
    return asked.lower()
