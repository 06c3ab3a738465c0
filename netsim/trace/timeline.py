"""The trace as one HTML page that needs no network or server. Its script and style are in `page/`."""

import base64
import html
import json
import zlib
from collections.abc import Iterable
from importlib import resources
from string import Template
from typing import Any, TextIO

from netsim.engine.records import Means, Record
from netsim.trace.recording import Recording
from netsim.trace.records import as_json
from netsim.trace.snapshots import play_with_snapshots
from netsim.trace.window import Window

FORMAT_VERSION = 1
_SCRIPTS = "recording view words brush strips lanes channels chart panel pointer keys main"


def write_timeline(window: Window, stream: TextIO) -> None:
    recording = Recording(window, "one page")
    snapshots = play_with_snapshots(window)
    lanes = recording.lanes.values()
    packed = {
        "facts": _packed([json.dumps(_facts_of(recording, snapshots), separators=(",", ":")).encode()]),
        "cells": _packed(lane.cells.astype("<u2").tobytes() for lane in lanes),
        "rewards": _packed(lane.rewards.astype("<f4").tobytes() for lane in lanes),
        "regret": _packed([recording.regret.astype("<f8").tobytes()]),
    }
    heading = window.heading()
    subtitle = "{protocol} · seed {seed}, run {run} · slots {from:,} to {last:,} of {slots:,}"
    page = Template(_source("page.html")).substitute(
        version=FORMAT_VERSION,
        title=_as_text(heading["scenario"]),
        subtitle=_as_text(subtitle.format(**heading, last=window.stop - 1)),
        style=_source("page.css"),
        script="\n".join(_source(f"{name}.js") for name in _SCRIPTS.split()),
        packed=json.dumps(packed),
    )
    stream.write(page)


def _facts_of(recording: Recording, snapshots: list[dict[str, Any]]) -> dict[str, Any]:
    window = recording.window
    described = ("number", "name", "group", "protocol", "joined", "left")
    return {
        **window.heading(),
        "regret_before": recording.regret_before,
        "collisions_before": recording.collisions_before,
        "regret_is_bound": not window.simulation.network.optimum_is_exact,
        "means_keep_moving": window.means_keep_moving,
        "nodes": [{key: getattr(lane, key) for key in described} for lane in recording.lanes.values()],
        "records": [*map(_briefly, recording.records), *snapshots],
    }


def _briefly(record: Record) -> dict[str, Any]:
    rounded = {"means": [round(mean, 4) for mean in record.means]} if isinstance(record, Means) else {}
    return as_json(record) | rounded


def _packed(parts: Iterable[bytes]) -> str:
    """Base64 has no character that could end a script, whatever the users' text holds."""
    return base64.b64encode(zlib.compress(b"".join(parts))).decode()


def _as_text(text: str) -> str:
    return html.escape(text).encode("ascii", "xmlcharrefreplace").decode()


def _source(name: str) -> str:
    return (resources.files("netsim.trace") / "page" / name).read_text(encoding="utf-8")
