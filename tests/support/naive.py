"""The model's rules, slot by slot and by brute force, written with nothing from the engine."""

from itertools import combinations, product


def resolve(actions, jammed, interfere, hear):
    """For {node: (kind, channel)}: whether each transmitter collided, and whether each listener found it busy."""

    def has_company(node, channel, pairs):
        others = (other for other, action in actions.items() if other != node and action == ("transmit", channel))
        return channel in jammed or any(pairs is None or frozenset((node, other)) in pairs for other in others)

    return {
        node: has_company(node, channel, interfere if kind == "transmit" else hear)
        for node, (kind, channel) in actions.items()
        if kind != "silent"
    }


def best_total(means_of, jammed, interfere):
    """The most that any choice of a channel or silence for each node earns. `means_of` is {node: means}."""
    nodes, best = list(means_of), 0.0
    options = [[None, *(k for k in range(len(means_of[node])) if k not in jammed)] for node in nodes]
    for choice in product(*options):
        seated = [(node, channel) for node, channel in zip(nodes, choice, strict=True) if channel is not None]
        clashes = (
            one[1] == two[1] and (interfere is None or frozenset((one[0], two[0])) in interfere)
            for one, two in combinations(seated, 2)
        )
        if not any(clashes):
            best = max(best, sum(means_of[node][channel] for node, channel in seated))
    return best
