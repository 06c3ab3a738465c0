"""Who did what in the slot just played."""

from typing import Any

from netsim.engine.network import Network


def air_of(network: Network) -> list[dict[str, Any]]:
    """For each node: its action and channel, the `others` that reached it there, and what its radio made of it."""
    nodes, graphs = list(network.nodes.values()), network.standing.graphs
    transmitters: dict[int, list[int]] = {}
    for place, node in enumerate(nodes):
        if node.port.transmitting:
            transmitters.setdefault(node.port.channel, []).append(place)
    rows = []
    for place, node in enumerate(nodes):
        port, radio = node.port, node.port.radio
        active = port.transmitting or port.sensing
        others = [other for other in transmitters.get(port.channel, ()) if other != place] if active else []
        if graphs is not None:
            others = [other for other in others if other in graphs[port.sensing][place]]
        rows.append(
            {
                "node": node.number,
                "phase": node.phase,
                "action": "transmit" if port.transmitting else "sense" if port.sensing else "silent",
                "channel": port.channel if active else None,
                "mean": port.mean if active else None,
                "others": [nodes[other].number for other in others],
                "jammed": (port.clashed or port.heard) and not others,
                "collided": port.clashed,
                "observed": radio.collided or radio.busy,
                "reward": radio.reward,
            }
        )
    return rows
