"""Finds nodes that should be in step and are not."""

from collections import defaultdict
from collections.abc import Iterable

from netsim.debug.playback import Playback
from netsim.debug.wording import node_words, value_words
from netsim.engine.network import Network
from netsim.engine.node import Node


def disagreements(playback: Playback) -> dict[str, str]:
    """In words, under "phases" and "counts". Empty if all agree.

    Nodes should be in step if they run the same protocol, are connected by interference, and are in one of its
    `lockstep_phases`. Of a protocol that names none, only the counts are compared.
    """
    parties: defaultdict[object, list[Node]] = defaultdict(list)
    for node, component in zip(playback.network.nodes.values(), _components(playback.network), strict=True):
        if node.phase in node.protocol.lockstep_phases or not node.protocol.lockstep_phases:
            parties[node.protocol._label, component].append(node)
    found = {}
    for party in parties.values():
        if party[0].protocol.lockstep_phases and (split := _split((node.number, node.phase) for node in party)):
            found["phases"] = f"phases differ: {split}"
        if split := _split((node.number, playback.history.nodes[node.number].count) for node in party):
            found["counts"] = f"counts differ: {split}"
    return found


def _split(held: Iterable[tuple[int, object]]) -> str:
    sides: defaultdict[str, list[int]] = defaultdict(list)
    for number, value in held:
        if value is not None:
            sides[value_words(value)].append(number)
    return "; ".join(f"{value} at {node_words(numbers)}" for value, numbers in sides.items()) * (len(sides) > 1)


def _components(network: Network) -> list[int]:
    """For each node present, a number that it shares with all that it is connected to."""
    if network.standing.graphs is None:
        return [0] * len(network.nodes)
    import networkx as nx

    graph = nx.from_dict_of_lists(dict(enumerate(network.standing.graphs[0])))
    labels = {place: label for label, places in enumerate(nx.connected_components(graph)) for place in places}
    return [labels[place] for place in range(len(network.nodes))]
