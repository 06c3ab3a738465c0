"""The trace as JSON Lines, written as the run goes."""

import json
from typing import Any, TextIO

import numpy as np

from netsim.engine.records import Means, Record
from netsim.engine.tape import SlotBlock
from netsim.trace.records import as_json
from netsim.trace.window import Window

FORMAT_VERSION = 1
_TRUTH = ("false", "true")
_MISREAD = ("", ', "misread": true')


def write_json_lines(window: Window, stream: TextIO) -> None:
    """The first line also has the key `trace`, which says what is traced and what held before the window."""
    earlier = window.approach()
    before = [as_json(record) for record in earlier]
    heading: dict[str, Any] | None = {"version": FORMAT_VERSION, **window.heading(), "before": before}

    def write(lines: str) -> None:
        nonlocal heading
        if heading and lines:
            lines, heading = lines.replace("}\n", f', "trace": {json.dumps(heading)}}}\n', 1), None
        stream.write(lines)

    def write_record(record: Record) -> None:
        write(json.dumps(as_json(record)) + "\n")

    window.stream(write_record, lambda block: write(_lines_of(block)))
    if heading:  # nothing happened, so the heading rides on a line that restates the means
        means = next((record for record in earlier if isinstance(record, Means)), Means(0, ()))
        write_record(Means(window.start, means.means, means.node))


def _lines_of(block: SlotBlock) -> str:
    """Nearly all lines are these, and formatting them by hand is several times as quick as `json.dumps`."""
    rows, columns = cells = np.nonzero(block.channels >= 0)
    grids = (block.channels, block.transmitting, block.collided, block.observed, block.rewards)
    lists = [(rows + block.first_slot).tolist(), block.nodes[columns].tolist()]
    lists += [grid[cells].tolist() for grid in grids]
    return "".join(
        [
            f'{{"slot": {slot}, "kind": "transmit", "node": {node}, "channel": {channel}, '
            f'"collided": {_TRUTH[collided]}, "reward": {reward!r}{_MISREAD[collided != observed]}}}\n'
            if transmitting
            else f'{{"slot": {slot}, "kind": "sense", "node": {node}, "channel": {channel}, '
            f'"busy": {_TRUTH[observed]}}}\n'
            for slot, node, channel, transmitting, collided, observed, reward in zip(*lists, strict=True)
        ]
    )
