"""Who interferes with whom and who hears whom, as nodes come, go and move."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from netsim.errors import InputError
from netsim.scenario.topology import RANGE_TOLERANCE, Layout

Neighbours = defaultdict[int, set[int]]
Graphs = tuple[list[list[int]], list[list[int]]]


class Links:
    """Two graphs on node numbers. With no layout they are complete, less the links that were cut."""

    def __init__(self, layout: Layout | None) -> None:
        self._layout = layout
        self._interfering = _neighbours(layout.interference if layout else ())
        self._hearing = _neighbours(layout.hearing if layout else ())
        self._cut: Neighbours = defaultdict(set)
        self.positions: dict[int, tuple[float, float]] = {}
        if layout and layout.positions is not None:
            self.positions = {node: (x, y) for node, (x, y) in enumerate(layout.positions)}

    def place(
        self, node: int, position: Sequence[float] | None, neighbours: Collection[int] | None, present: Iterable[int]
    ) -> None:
        """Give a newcomer the position or neighbours asked for, or else its own vertex of the layout."""
        layout = self._layout
        if position is not None:
            self._move(node, position)
        elif neighbours is not None:
            for other in {*present, *self._interfering[node], *self._hearing[node]}:
                self.set_link(node, other, other in neighbours)
        elif layout and node >= layout.size:
            raise InputError(
                f"node {node} has no place: the topology has {layout.size} nodes. "
                "Add one to it, or give the newcomer a position or neighbours."
            )

    def _move(self, node: int, position: Sequence[float]) -> None:
        layout = self._layout
        if layout is None or layout.range is None:
            raise InputError(f"position = {position} needs a topology of positions with a range. Give neighbours.")
        if len(position) != 2 or not all(map(math.isfinite, position)):
            raise InputError(f"position = {position} is not a place. Give [x, y].")
        sensing_range = layout.range if layout.sensing_range is None else layout.sensing_range
        self.positions.pop(node, None)
        for other, place in self.positions.items():
            distance = math.dist(position, place) / (1 + RANGE_TOLERANCE)
            _set(self._interfering, node, other, distance <= layout.range)
            _set(self._hearing, node, other, distance <= sensing_range)
        self.positions[node] = (position[0], position[1])

    def remove(self, node: int) -> None:
        """Forget a node that has left, so that later arrivals are not compared with it."""
        self.positions.pop(node, None)
        for graph in (self._interfering, self._hearing, self._cut):
            for other in graph.pop(node, set()) - {node}:
                graph[other].discard(node)

    def set_link(self, node: int, other: int, linked: bool) -> bool:
        """Make two nodes interfere with and hear each other, or do neither. Says whether that is a change."""
        if self._layout is None:
            return _set(self._cut, node, other, not linked)
        return _set(self._interfering, node, other, linked) | _set(self._hearing, node, other, linked)

    def among(self, nodes: Sequence[int]) -> Graphs | None:
        """For each of `nodes`, the places in that list of those it interferes with and of those it hears.

        None if everybody does both with everybody.
        """
        if self._layout is None and not self._cut:
            return None
        places = {node: place for place, node in enumerate(nodes)}

        def listed(graph: Neighbours) -> list[list[int]]:
            if self._layout is None:
                return [
                    [places[other] for other in nodes if other != node and other not in self._cut[node]]
                    for node in nodes
                ]
            return [sorted(places[other] for other in graph[node] if other in places) for node in nodes]

        graphs = listed(self._interfering), listed(self._hearing)
        complete = all(len(others) == len(nodes) - 1 for graph in graphs for others in graph)
        return None if complete else graphs


def _neighbours(pairs: Iterable[tuple[int, int]]) -> Neighbours:
    graph: Neighbours = defaultdict(set)
    for node, other in pairs:
        _set(graph, node, other, True)
    return graph


def _set(graph: Neighbours, node: int, other: int, joined: bool) -> bool:
    changed = (other in graph[node]) != joined
    for one, two in ((node, other), (other, node)):
        if joined:
            graph[one].add(two)
        else:
            graph[one].discard(two)
    return changed
