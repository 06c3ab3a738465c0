"""Figures of one run: a window of slots, E3DR's roll call, and the graph in one slot."""

import os
from collections.abc import Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

from netsim.engine.records import Note, Sense, Transmit
from netsim.errors import InputError
from netsim.scenario.loading import Source
from netsim.scenario.model import Scenario
from netsim.trace.recording import Recording
from netsim.trace.window import Window, load_variant
from netsim.views.style import save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Path = str | os.PathLike[str] | None
_MOST_DRAWN_PAIRS = 200_000


def plot_slots(
    scenario: Source,
    path: _Path = None,
    *,
    start: int = 0,
    stop: int | None = None,
    protocol: object = None,
    run: int = 0,
    settings: Mapping[str, Any] | None = None,
    title: str | None = None,
) -> "Figure":
    """Draw slots `start <= slot < stop` of one run, and save the figure if `path` is given.

    Above, each node has a lane with its phases and the channels that it uses. Below, each channel has a row with
    the nodes that transmit on it.
    """
    window = Window(load_variant(scenario, protocol, settings), run, start, stop)
    return _saved(_drawn(window, _title_of(window) if title is None else title), path)


def plot_signalling(
    path: _Path = None, *, channels: int = 8, users: int = 4, sensing: bool = True, seed: int = 0
) -> "Figure":
    """Draw E3DR's Estimate phase from a real run. The defaults are those of the paper's illustration."""
    settings = {"name": "signalling", "slots": 10**9, "seed": seed, "protocol": {"name": "e3dr", "sensing": sensing}}
    scenario = Scenario(channels=channels, users=users, **settings)
    planned = scenario.protocol.schedule(channels, users, scenario.slots)
    estimate = next((phase for phase in planned if phase.phase == "estimate"), None)
    if estimate is None:
        raise InputError(f"users = {users} leaves nobody to signal. Give 1 or more.")
    stop = estimate.start + estimate.length
    # A node reports what it found in the slot after the roll call.
    notes = (record for record in Window(scenario, start=stop + 1).approach() if isinstance(record, Note))
    found = {(note.node, note.name): note.value for note in notes}
    remarks = {
        node: f"counts {found[node, 'users']}\nrank {found[node, 'rank']}" for node, name in found if name == "rank"
    }
    title = f"Signalling in the Estimate phase: K = {channels}, N = {users}"
    return _saved(_drawn(Window(scenario, start=estimate.start, stop=stop), title, remarks), path)


def plot_graph(
    scenario: Source,
    path: _Path = None,
    *,
    slot: int = 0,
    protocol: object = None,
    run: int = 0,
    settings: Mapping[str, Any] | None = None,
) -> "Figure":
    """Draw who interferes with whom in one slot of one run, with each node's channel. Save it if `path` is given."""
    from netsim.views.graph import Doing, draw_graph

    window = Window(load_variant(scenario, protocol, settings), run, slot, slot + 1)
    simulation, network = window.simulation, window.simulation.network
    simulation.run(slot)
    acts: list[Transmit | Sense] = []
    simulation.subscribe(acts.append, Transmit, Sense)
    simulation.run(slot + 1)
    doing = {
        act.node: Doing("transmit", act.channel, act.collided)
        if isinstance(act, Transmit)
        else Doing("sense", act.channel)
        for act in acts
    }
    nodes, graphs = list(network.nodes), network.standing.graphs
    if graphs is None:
        if len(nodes) ** 2 > 2 * _MOST_DRAWN_PAIRS:
            raise InputError(f"all {len(nodes):,} nodes interfere, which is too many lines to draw. Use fewer users.")
        interference = hearing = list(combinations(nodes, 2))
    else:
        interference, hearing = (
            [(node, nodes[place]) for node, places in zip(nodes, graph, strict=True) for place in places]
            for graph in graphs
        )
    title = f"{_title_of(window)}, slot {slot:,}"
    return _saved(draw_graph(nodes, interference, hearing, network.links.positions or None, doing, title), path)


def _drawn(window: Window, title: str, remarks: Mapping[int, str] | None = None) -> "Figure":
    from netsim.trace.figure import draw_slots

    recording = Recording(window, "one figure")
    window.play()
    return draw_slots(recording, title, remarks)


def _title_of(window: Window) -> str:
    return "{scenario}: {protocol}, run {run}".format(**window.heading())


def _saved(figure: "Figure", path: _Path) -> "Figure":
    if path is not None:
        save_figure(figure, path)
    return figure
