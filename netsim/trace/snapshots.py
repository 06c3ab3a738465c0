"""What the nodes knew, taken as often as a page has room for."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from netsim.debug.inspection import is_by_channel, leaves, node_state
from netsim.engine.node import Node
from netsim.engine.records import Note, Phase
from netsim.trace.window import Window

# In characters of JSON, before compression.
_ROOM_FOR_ROUNDS = 4_000_000
_ROOM_FOR_MOMENTS = 2_000_000
_LEAST_SIZE = 400
"""Taking a snapshot costs time even if there is little in it."""
_MOST_VARIABLES = 80
_LONGEST_LIST = 32


def play_with_snapshots(window: Window) -> list[dict[str, Any]]:
    """Play the window, and return records of the kind `state`, each of one node after one slot.

    All nodes are taken at even steps, which in a short window is after every slot. While room lasts, a node is also
    taken after the first slot of each of its phases, and after the slot of each of its alarms.
    """
    simulation, nodes = window.simulation, window.simulation.network.nodes
    snapshots: list[dict[str, Any]] = []
    due: set[int] = set()
    room_for_rounds, room_for_moments = _ROOM_FOR_ROUNDS, _ROOM_FOR_MOMENTS

    def notice(record: Phase | Note) -> None:
        if room_for_moments > 0 and (isinstance(record, Phase) or record.name == "alarm"):
            due.add(record.node)
            simulation.pause()

    def take(chosen: Iterable[Node], room: int) -> int:
        used = 0
        for node in chosen:
            if used < room:
                snapshots.append({"slot": simulation.slot - 1, "kind": "state", "node": node.number, **_state_of(node)})
                used += max(_LEAST_SIZE, len(json.dumps(snapshots[-1])))
        return used

    simulation.subscribe(notice, Phase, Note)
    next_round = window.start + 1
    while simulation.slot < window.stop:
        window.play(next_round)
        if simulation.slot < next_round:
            room_for_moments -= take((nodes[number] for number in due if number in nodes), room_for_moments)
        else:
            size = take(nodes.values(), _ROOM_FOR_ROUNDS) or _LEAST_SIZE
            room_for_rounds -= size
            next_round += max(1, math.ceil((window.stop - simulation.slot) * size / max(room_for_rounds, 1)))
        due.clear()
    return snapshots


def _state_of(node: Node) -> dict[str, Any]:
    state = node_state(node)
    others = [leaf for leaf in leaves(state["variables"]) if not is_by_channel(*leaf, node.radio.channels)]
    # The page may be passed on, so it does not tell where the files lie.
    places = [f"{frame['function']} ({Path(frame['file']).name}:{frame['line']})" for frame in state["stack"]]
    return {
        "place": " > ".join(places),
        "by_channel": {name: [_brief(value) for value in values] for name, values in state["by_channel"].items()},
        "variables": {name: _brief(value) for name, value in others[:_MOST_VARIABLES]},
    }


def _brief(value: object) -> object:
    if isinstance(value, float):
        return round(value, 3) if abs(value) > 0.1 else float(f"{value:.3g}")
    if isinstance(value, list):
        return [_brief(item) for item in value[:_LONGEST_LIST]] + ["..."] * (len(value) > _LONGEST_LIST)
    return value
