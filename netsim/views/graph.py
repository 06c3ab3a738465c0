"""A picture of the interference graph in one slot: who is on which channel, who collides, who is hidden."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import networkx
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from netsim.views.style import new_figure, plain

Pair = tuple[int, int]
Places = Mapping[int, Sequence[float]]

_ALARM = "#c1121f"
_LINES: dict[str, dict[str, Any]] = {
    "interfere": {"color": "0.65", "linewidth": 1.0, "linestyle": "solid"},
    "hidden: interfere, but cannot hear": {"color": "0.1", "linewidth": 1.3, "linestyle": "dashed"},
    "hear, but do not interfere": {"color": "0.55", "linewidth": 1.0, "linestyle": "dotted"},
    "share a channel": {"color": _ALARM, "linewidth": 5.0, "linestyle": "solid", "alpha": 0.45},
}
_MARKS: dict[str, dict[str, Any]] = {
    "transmits": {"marker": "o", "markeredgecolor": "0.15", "markeredgewidth": 1.0},
    "collides": {"marker": "D", "markeredgecolor": _ALARM, "markeredgewidth": 2.5},
    "senses": {"marker": "s", "markeredgecolor": "0.15", "markeredgewidth": 1.0},
    "silent": {"marker": "o", "markeredgecolor": "0.6", "markeredgewidth": 1.0},
}
_WIDTHS = {"transmits": 1.0, "collides": 0.85, "senses": 0.85, "silent": 0.55}
# Pale, so that the channel's number can be read on them, and none near the red of a collision.
_FILLS = ("#8dd3c7", "#ffffb3", "#bebada", "#80b1d3", "#fdb462", "#b3de69", "#fccde5", "#d9d9d9")
_MOST_NUMBERED = 80
_MOST_LETTERED = 1500


class Doing(NamedTuple):
    """What a node does in the slot."""

    action: Literal["transmit", "sense", "silent"] = "silent"
    channel: int | None = None
    collided: bool = False


def draw_graph(
    nodes: Sequence[int],
    interference: Iterable[Pair],
    hearing: Iterable[Pair],
    positions: Places | None,
    doing: Mapping[int, Doing],
    title: str,
) -> Figure:
    """Draw `nodes` with their channels inside them. Pairs with an end that is not among them are left out.

    Unless every node has a position, the graph decides the layout. Nodes absent from `doing` are silent.
    """
    interfering, heard = _among(nodes, interference), _among(nodes, hearing)
    states = {node: Doing(*doing.get(node, ())) for node in nodes}
    on_air = {node: state.channel for node, state in states.items() if state.action == "transmit"}
    clashing = {(a, b) for a, b in interfering if a in on_air and on_air[a] == on_air.get(b)}

    side = min(14.0, 5.0 + 0.3 * math.sqrt(len(nodes)))
    figure = new_figure(side * 1.15, side)
    axes = figure.subplots()
    if positions is not None and all(node in positions for node in nodes):
        places = positions
        axes.set(xlabel="x", ylabel="y")
    else:
        places = _laid_out(nodes, interfering | heard)
        axes.set_axis_off()

    kinds = (interfering & heard, interfering - heard, heard - interfering, clashing)
    handles: list[Artist] = []
    for (label, style), pairs in zip(_LINES.items(), kinds, strict=True):
        if pairs:
            segments = [(places[a], places[b]) for a, b in sorted(pairs)]
            axes.add_collection(LineCollection(segments, label=label, zorder=1, **style))
            handles.append(Line2D([], [], label=label, **style))
    handles += _draw_nodes(axes, states, places)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.08)
    axes.set_title(plain(title))
    if handles:
        note = "A node shows its channel" + (", and its number beside it" * (len(nodes) <= _MOST_NUMBERED))
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, title=note)
    return figure


def _among(nodes: Sequence[int], pairs: Iterable[Pair]) -> set[Pair]:
    present = set(nodes)
    return {(min(a, b), max(a, b)) for a, b in pairs if a in present and b in present}


def _laid_out(nodes: Sequence[int], pairs: set[Pair]) -> Places:
    graph: networkx.Graph[int] = networkx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(sorted(pairs))
    if len(pairs) in (0, math.comb(len(nodes), 2)):
        places = networkx.circular_layout(graph)
    elif len(nodes) <= 300:
        # Separate parts are set close together, so that none is squeezed.
        hops = dict(networkx.all_pairs_shortest_path_length(graph))
        apart = 1 + 0.6 * max(max(lengths.values()) for lengths in hops.values())
        distances = {a: {b: float(hops[a].get(b, apart)) for b in nodes} for a in nodes}
        places = networkx.kamada_kawai_layout(graph, dist=distances)
    else:
        places = networkx.spring_layout(graph, seed=0)
    return {node: tuple(place) for node, place in places.items()}


def _state_name(state: Doing) -> str:
    if state.action == "transmit":
        return "collides" if state.collided else "transmits"
    return "senses" if state.action == "sense" else "silent"


def _draw_nodes(axes: Axes, states: dict[int, Doing], places: Places) -> list[Artist]:
    """Draw the nodes, and return the legend's entries for them."""
    size = min(22.0, max(11.0, 130 / math.sqrt(len(states) or 1))) if len(states) <= _MOST_LETTERED else 6.0
    handles: list[Artist] = []
    for name, style in _MARKS.items():
        if group := [node for node, state in states.items() if _state_name(state) == name]:
            channels = [states[node].channel for node in group]
            axes.scatter(
                [places[node][0] for node in group],
                [places[node][1] for node in group],
                s=(size * _WIDTHS[name]) ** 2,
                color=["white" if one is None else _FILLS[one % len(_FILLS)] for one in channels],
                marker=style["marker"],
                edgecolors=style["markeredgecolor"],
                linewidths=style["markeredgewidth"] * max(0.5, size / 22),
                label=name,
                zorder=2,
            )
            marks = {"markerfacecolor": "white", "markersize": 9 * _WIDTHS[name], **style}
            handles.append(Line2D([], [], label=name, linestyle="", **marks))
    halo = [withStroke(linewidth=3, foreground="white")]
    for node, state in states.items():
        x, y = places[node]
        if state.channel is not None and len(states) <= _MOST_LETTERED:
            axes.text(x, y, str(state.channel), ha="center", va="center_baseline", size=size / 2, weight="bold")
        if len(states) <= _MOST_NUMBERED:
            offset = (size * 0.5, size * 0.45)
            axes.annotate(f"#{node}", (x, y), offset, textcoords="offset points", size=8, path_effects=halo)
    return handles
