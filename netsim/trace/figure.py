"""A window of slots as a figure for a paper: a lane for each node over a row for each channel."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from netsim.engine.records import Join, Leave, Means, Phase
from netsim.trace import cells
from netsim.trace.recording import Lane, Recording
from netsim.trace.records import Jam
from netsim.views.regret import draw_markers
from netsim.views.style import COLOURS, new_figure, plain

# Each differs from the others in grey print too.
_DEEDS: dict[int, dict[str, Any]] = {
    cells.HEARS_FREE: {"label": "senses: free", "facecolor": "#F0F0F0", "edgecolor": "0.45"},
    cells.HEARS_BUSY: {"label": "senses: busy", "facecolor": "#F6D28B", "edgecolor": "#B9801A", "hatch": "..."},
    cells.TRANSMITS: {"label": "transmits", "facecolor": COLOURS[0], "edgecolor": COLOURS[0]},
    cells.COLLIDES: {"label": "collides", "facecolor": "#F5A47C", "edgecolor": COLOURS[1], "hatch": "xxxx"},
}
_JAMMED: dict[str, Any] = {"label": "jammed", "facecolor": "0.9", "edgecolor": "0.6", "hatch": "////", "linewidth": 0}
_PHASE_FILLS = ("#DCE6F5", "#CDE9D4", "#E4D6F3", "#E6E6E6", "#F9D5DF", "#C9EAF0", "#EFEFB5")
_PHASE_HATCHES = ("", "////", "....", "\\\\\\\\", "----", "||||")
_PHASE_HEIGHT = 0.34
_MOST_NAMED_ROWS = 25
_MOST_COLUMNS = 1000
_MOST_BOXES = 200_000
_MOST_VECTOR_BOXES = 2000


class _Box(NamedTuple):
    start: int
    length: int
    row: int
    label: str = ""


def draw_slots(recording: Recording, title: str, remarks: Mapping[int, str] | None = None) -> Figure:
    """`remarks` are written at the ends of the lanes, by node number."""
    window, channels = recording.window, recording.window.scenario.channel_count
    lanes = list(recording.lanes.values())
    heights = (min(0.46 * max(1, len(lanes)), 4.6), min(0.26 * max(2, channels), 4.0))
    figure = new_figure(min(9.0, max(5.6, 1.5 + 0.4 * (window.stop - window.start))), 1.6 + sum(heights))
    above, below = figure.subplots(2, sharex=True, height_ratios=heights)
    names = [f"node {lane.number}" if lane.name == f"node{lane.number}" else lane.name[:24] for lane in lanes]
    _set_up_rows(above, [plain(name) for name in names])
    _set_up_rows(below, [str(channel) for channel in range(channels)])
    below.set(xlim=(window.start - 0.5, window.stop - 0.5), xlabel="slot", ylabel="channel")
    below.xaxis.set_major_locator(MaxNLocator(12 if window.stop < 1000 else 8, integer=True, min_n_ticks=1))
    below.xaxis.set_major_formatter("{x:,.0f}")
    above.tick_params(bottom=False)
    if not lanes:
        above.text(0.5, 0.5, "nobody is present", transform=above.transAxes, ha="center", va="center", size="small")
    for row, lane in enumerate(lanes):
        if remarks and lane.number in remarks:
            above.text(
                1.015, row, remarks[lane.number], transform=above.get_yaxis_transform(), size="small", va="center"
            )
    above.set_title(plain(title), loc="left", fontsize="medium", pad=9)

    # Boxes thinner than a dot would cover one another, and overstate whatever is drawn last.
    slots = window.stop - window.start
    step = -(-slots // min(_MOST_COLUMNS, _MOST_BOXES // max(1, len(lanes)) + 1))
    canvas = _Canvas(figure, slots)
    by_node, by_channel = _radio_boxes(recording, lanes, step)
    handles = canvas.add(below, list(_jam_boxes(recording)), _JAMMED, (-0.5, 0.5))
    for deed, style in _DEEDS.items():
        handles += canvas.add(above, by_node[deed], style, (_PHASE_HEIGHT - 0.42, 0.42))
        canvas.add(below, by_channel[deed], style, (-0.42, 0.42))
    for place, (phase, boxes) in enumerate(_phase_boxes(recording, lanes).items()):
        fill, hatch = _PHASE_FILLS[place % len(_PHASE_FILLS)], _PHASE_HATCHES[place % len(_PHASE_HATCHES)]
        style = {"label": plain(phase), "facecolor": fill, "edgecolor": "0.7", "hatch": hatch}
        handles += canvas.add(above, boxes, style, (-0.46, _PHASE_HEIGHT - 0.46))
    draw_markers(above, _markers(recording))
    handles += above.lines
    if handles:
        key = "Numbers are channels in a node's lane, and nodes in a channel's row."
        key += f" The radios are drawn for one slot in {step:,}." * (step > 1)
        lettering = {"fontsize": "small", "title_fontsize": "small", "title": key}
        figure.legend(handles=handles[:30], loc="outside lower center", ncols=5, frameon=False, **lettering)
    canvas.write_labels()
    return figure


class _Canvas:
    """Draws boxes, and once the layout is known, the labels that fit in them."""

    def __init__(self, figure: Figure, slots: int) -> None:
        self._figure = figure
        self._roomy = slots <= 150
        self._labelled: list[tuple[Axes, list[_Box], str, tuple[float, float]]] = []

    def add(self, axes: Axes, boxes: list[_Box], style: dict[str, Any], extent: tuple[float, float]) -> list[Artist]:
        """`extent` is the boxes' top and bottom about their row. Returns their entry for the legend, if any."""
        if not boxes:
            return []
        starts, lengths, rows = np.array([box[:3] for box in boxes]).T
        gap = 0.05 * self._roomy
        lefts, rights, tops, bottoms = (
            starts - 0.5 + gap,
            starts + lengths - 0.5 - gap,
            rows + extent[0],
            rows + extent[1],
        )
        corners: Any = np.array([(lefts, tops), (rights, tops), (rights, bottoms), (lefts, bottoms)]).transpose(2, 0, 1)
        drawn = {"linewidth": 0.6 * self._roomy, **style}
        if len(boxes) > _MOST_VECTOR_BOXES:  # too small for a hatch to show, and too many for a PDF
            drawn |= {"hatch": None, "rasterized": True}
        axes.add_collection(PolyCollection(corners, **drawn), autolim=False)
        self._labelled.append((axes, boxes, style["facecolor"], extent))
        return [Patch(**{"linewidth": 0.6, **style})]

    def write_labels(self) -> None:
        self._figure.draw_without_rendering()
        for axes, boxes, fill, (top, bottom) in self._labelled:
            corners = axes.transData.transform([(0, top), (1, bottom)]) * 72 / self._figure.dpi
            slot_width, height = np.abs(corners[1] - corners[0])
            size = min(8.0, 0.75 * height)
            for start, length, row, label in boxes:
                if label and size >= 4.5 and length * slot_width >= 0.66 * size * len(label) + 2:
                    colour = "white" if fill == COLOURS[0] else "black"
                    backing = {"facecolor": fill, "edgecolor": "none", "pad": 0.4}
                    place = (start + (length - 1) / 2, row + (top + bottom) / 2)
                    text = axes.text(*place, plain(label), size=size, color=colour, ha="center", va="center_baseline")
                    text.set(bbox=backing, in_layout=False)


def _set_up_rows(axes: Axes, names: list[str]) -> None:
    step = -(-len(names) // _MOST_NAMED_ROWS) or 1
    axes.set_yticks(range(0, len(names), step), names[::step])
    axes.set_ylim(max(1, len(names)) - 0.5, -0.5)
    axes.tick_params(left=False, labelsize="small")
    axes.spines[["top", "right"]].set_visible(False)


def _radio_boxes(
    recording: Recording, lanes: list[Lane], step: int
) -> tuple[dict[int, list[_Box]], dict[int, list[_Box]]]:
    """By deed: the boxes in the lanes, which name channels, and those in the channels' rows, which name nodes."""
    by_node: defaultdict[int, list[_Box]] = defaultdict(list)
    changes: defaultdict[int, defaultdict[int, list[tuple[int, int]]]] = defaultdict(lambda: defaultdict(list))
    for row, lane in enumerate(lanes):
        first = max(lane.joined, recording.window.start)
        skipped = (recording.window.start - first) % step
        for place, length, cell in cells.stretches(lane.cells[skipped::step] & ~np.uint16(cells.MISREAD)):
            deed, channel = cell & cells.DEED_BITS, cell >> cells.CHANNEL_SHIFT
            if deed != cells.SILENT:
                start = first + skipped + place * step
                end = min(start + length * step, first + len(lane.cells))
                by_node[deed].append(_Box(start, end - start, row, str(channel)))
                for slot in (start, end):
                    changes[channel][slot].append((deed, lane.number))

    by_channel: defaultdict[int, list[_Box]] = defaultdict(list)
    for channel, toggles in changes.items():
        users: set[tuple[int, int]] = set()
        for start, end in pairwise(sorted(toggles)):
            for user in toggles[start]:
                users ^= {user}
            if users:
                # A row shows one thing at a time: a collision before a transmission, and that before listening.
                deed = max((deed for deed, _ in users), key=list(_DEEDS).index)
                senders = sorted(node for did, node in users if did == deed and did < cells.HEARS_FREE)
                by_channel[deed].append(_Box(start, end - start, channel, ",".join(map(str, senders))))
    return by_node, by_channel


def _phase_boxes(recording: Recording, lanes: list[Lane]) -> dict[str, list[_Box]]:
    """The phase that takes longest comes first, and so is drawn plain."""
    window, rows = recording.window, {lane.number: row for row, lane in enumerate(lanes)}
    ends = {lane.number: window.stop if lane.left is None else lane.left for lane in lanes}
    boxes: defaultdict[str, list[_Box]] = defaultdict(list)
    for record in reversed(recording.records):
        if isinstance(record, Phase):
            start = max(record.slot, window.start)
            if start < ends[record.node]:
                boxes[record.phase].append(_Box(start, ends[record.node] - start, rows[record.node], record.phase))
            ends[record.node] = start
    return dict(sorted(boxes.items(), key=lambda named: -sum(box.length for box in named[1])))


def _jam_boxes(recording: Recording) -> Iterator[_Box]:
    window = recording.window
    jams = [record for record in recording.records if isinstance(record, Jam)]
    for jam, following in pairwise([*jams, Jam(window.stop, [])]):
        start = max(jam.slot, window.start)
        yield from (_Box(start, following.slot - start, channel) for channel in jam.channels)


def _markers(recording: Recording) -> set[tuple[Any, str]]:
    """An event comes before its slot's actions, so its line stands at the slot's left edge."""
    window = recording.window
    marked = (Join, Leave) if window.means_keep_moving else (Join, Leave, Means)
    first = max(1, window.start)
    return {
        (record.slot - 0.5, record.kind)
        for record in recording.records
        if isinstance(record, marked) and record.slot >= first
    }
