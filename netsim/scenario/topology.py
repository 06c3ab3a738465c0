"""The scenario table `[topology]`: who interferes with whom, and who hears whom."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictInt, StrictStr, model_validator

from netsim.errors import InputError, suggest
from netsim.scenario.graphs import MAX_EDGES, Graph, graph_of_edges, graph_of_networkx, read_graph
from netsim.scenario.limits import LIMITS
from netsim.scenario.lines import FileName, located

_MAX_NODES = LIMITS["users"]
# Nodes exactly one range apart are neighbours, however their coordinates were rounded.
RANGE_TOLERANCE = 1e-9

Pairs = tuple[tuple[int, int], ...]


def _copied(graph: object) -> object:
    if hasattr(graph, "is_multigraph"):
        return graph_of_networkx(graph)
    if not isinstance(graph, Graph | dict):
        raise ValueError("graph takes a NetworkX graph, in Python. In a TOML file use edges, file or positions.")
    return graph


def _plain(label: object) -> object:
    if isinstance(label, str):
        return label
    if isinstance(label, bool) or not hasattr(label, "__index__"):
        raise ValueError("this is neither the number nor the name of a node.")
    return label.__index__()


_Node = Annotated[StrictInt | StrictStr, BeforeValidator(_plain)]
_Edges = tuple[tuple[_Node, _Node], ...]
_Coordinate = Annotated[float, Field(ge=-1e15, le=1e15)]


class Topology(BaseModel):
    """An interference graph, given by exactly one of `graph`, `edges`, `file` or `positions` with `range`.

    `graph` takes any NetworkX graph and keeps a copy. Edges have no direction. Nodes hear those they
    interfere with, unless `sensing_range` or `sensing_edges` says whom they hear instead. `nodes` declares
    nodes 0 to `nodes - 1`, so that a list of edges may leave some without a neighbour.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    graph: Annotated[Graph, BeforeValidator(_copied)] | None = None
    edges: _Edges | None = None
    file: FileName | None = None
    nodes: StrictInt | None = Field(None, ge=1, le=_MAX_NODES)
    positions: tuple[tuple[_Coordinate, _Coordinate], ...] | None = Field(None, min_length=1)
    range: float | None = Field(None, ge=0)
    sensing_range: float | None = Field(None, ge=0)
    sensing_edges: _Edges | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [key for key in ("graph", "edges", "file", "positions") if getattr(self, key) is not None]
        if len(given) != 1:
            found = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give exactly one of graph, edges, file or positions{found}.")
        if self.positions and self.range is None:
            raise ValueError("positions need a range: the distance up to which nodes interfere.")
        if not self.positions and (self.range is not None or self.sensing_range is not None):
            raise ValueError(f"range and sensing_range need positions; with {given[0]}, use sensing_edges.")
        if self.sensing_range is not None and self.sensing_edges is not None:
            raise ValueError("give either sensing_range or sensing_edges.")
        if self.positions and self.nodes:
            raise ValueError("positions already say how many nodes there are; remove nodes.")
        for a, b in (*(self.edges or ()), *(self.sensing_edges or ())):
            if str(a) == str(b):
                raise ValueError(f"the edge [{a!r}, {b!r}] joins a node to itself; remove it.")
        return self


@dataclass(frozen=True)
class Layout:
    """A topology over vertices 0 to `size - 1`. Pairs (a, b) have a < b and are sorted.

    `range` and `sensing_range` are the distances that the pairs follow from, or None where they were
    listed. A graph whose nodes say where they are has `positions` but no range.
    """

    size: int
    labels: tuple[str, ...]
    interference: Pairs
    hearing: Pairs
    positions: tuple[tuple[float, float], ...] | None = None
    range: float | None = None
    sensing_range: float | None = None


def layout_of(topology: Topology, folder: Path) -> Layout:
    """Number the nodes and list the pairs. A file is relative to `folder`.

    Nodes labelled 0 to n - 1 keep their numbers, and others are numbered in order of appearance.
    """
    positions, sensing_range = topology.positions, topology.sensing_range
    if positions and topology.range is not None:
        numbers = _numbered(_counted(len(positions)), "topology.positions")
        interference = _pairs_within(positions, topology.range, "range")
    else:
        graph, where = _graph_of(topology, folder)
        numbers = _numbered(_counted(topology.nodes) if topology.nodes else graph.nodes, where)
        _check_known(graph.nodes, numbers, where)
        interference = _pairs_of(graph.edges, numbers, where)
        if graph.positions and len(graph.positions) == len(numbers):
            places = dict(zip(graph.nodes, graph.positions, strict=True))
            positions = tuple(places[label] for label in numbers)

    if topology.sensing_edges is not None:
        hearing = _pairs_of(_labelled(topology.sensing_edges), numbers, "topology.sensing_edges")
    elif positions and sensing_range is not None:
        hearing = _pairs_within(positions, sensing_range, "sensing_range")
    else:
        hearing, sensing_range = interference, topology.range
    return Layout(len(numbers), tuple(numbers), interference, hearing, positions, topology.range, sensing_range)


def _graph_of(topology: Topology, folder: Path) -> tuple[Graph, str]:
    """The graph, and what messages call it."""
    if topology.graph is not None:
        return topology.graph, "topology.graph"
    if topology.file is not None:
        path = located(topology.file, folder)
        return read_graph(path), str(path)
    graph = graph_of_edges(_labelled(topology.edges or ()))
    if not topology.nodes and "0" in graph.nodes and all(map(str.isdecimal, graph.nodes)):
        size = max(map(int, graph.nodes)) + 1
        if size > len(graph.nodes):
            absent = next(label for label in map(str, range(size)) if label not in graph.nodes)
            raise InputError(f"topology.edges: no edge has node {absent}. Set nodes = {size} if it has no neighbours.")
    return graph, "topology.edges"


def _labelled(edges: _Edges) -> list[tuple[str, str]]:
    return [(str(a), str(b)) for a, b in edges]


def _counted(size: int) -> tuple[str, ...]:
    return tuple(map(str, range(size)))


def _numbered(labels: tuple[str, ...], where: str) -> dict[str, int]:
    if not labels:
        raise InputError(f"{where}: there are no nodes. Add edges, or set nodes to their number.")
    if len(labels) > _MAX_NODES:
        raise InputError(f"{where}: {len(labels):,} nodes are over the limit of {_MAX_NODES:,}.")
    counted = _counted(len(labels))
    return {label: number for number, label in enumerate(counted if set(labels) == set(counted) else labels)}


def _check_known(labels: Iterable[str], numbers: dict[str, int], where: str) -> None:
    for label in labels:
        if label not in numbers:
            counted = tuple(numbers) == _counted(len(numbers))
            hint = f"The nodes are 0 to {len(numbers) - 1}." if counted else suggest(label, numbers)
            raise InputError(f"{where}: there is no node {label!r}. {hint}")


def _pairs_of(edges: Iterable[tuple[str, str]], numbers: dict[str, int], where: str) -> Pairs:
    pairs = set()
    for edge in edges:
        _check_known(edge, numbers, where)
        a, b = numbers[edge[0]], numbers[edge[1]]
        pairs.add((min(a, b), max(a, b)))
    return tuple(sorted(pairs))


def _pairs_within(positions: tuple[tuple[float, float], ...], distance: float, key: str) -> Pairs:
    from scipy.spatial import KDTree

    tree, reach = KDTree(positions), distance * (1 + RANGE_TOLERANCE)
    if (count := (int(tree.count_neighbors(tree, reach)) - len(positions)) // 2) > MAX_EDGES:
        raise InputError(
            f"topology.{key}: {distance:g} joins {count:,} pairs, over the limit of {MAX_EDGES:,}. Shorten "
            "it, or leave the topology out if all nodes are in range of each other."
        )
    return tuple(sorted(tree.query_pairs(reach)))
