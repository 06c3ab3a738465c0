"""A graph as plain data, taken from a NetworkX object, an edge list or a GraphML file."""

import io
import math
import re
import warnings
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from netsim.scenario.cells import SPACE, Row, delimiter_of, head_of, is_blank, number_in, quoted, rows_of
from netsim.scenario.lines import Lines

MAX_EDGES = 5_000_000

_ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("from", "to"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("tx", "rx"),
    ("sender", "receiver"),
)
_WHOLE = re.compile(r"(\d+)(?:[.,]0+)?", re.ASCII)


class Graph(BaseModel):
    """Labelled nodes in order of appearance, edges between labels, and where each node is if all say so."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    nodes: tuple[str, ...]
    edges: tuple[tuple[str, str], ...]
    positions: tuple[tuple[float, float], ...] | None = None


def graph_of_edges(edges: list[tuple[str, str]]) -> Graph:
    """The graph of these edges. An edge from a node to itself only says that the node is there."""
    nodes = tuple(dict.fromkeys(chain.from_iterable(edges)))
    return Graph(nodes=nodes, edges=tuple((a, b) for a, b in edges if a != b))


def graph_of_networkx(graph: Any) -> Graph:
    """A copy of any NetworkX graph, without directions, parallel edges' keys or loops."""
    nodes = tuple(map(str, graph.nodes))
    if len(set(nodes)) < len(nodes):
        raise ValueError("two nodes of the graph have labels that read the same, like 1 and '1'")
    places = [place for _, attributes in graph.nodes(data=True) if (place := _place_of(attributes))]
    return Graph(
        nodes=nodes,
        edges=tuple((str(a), str(b)) for a, b in graph.edges() if a != b),
        positions=tuple(places) if places and len(places) == len(nodes) else None,
    )


def _place_of(attributes: dict[str, Any]) -> tuple[float, float] | None:
    try:
        x, y = map(float, attributes["pos"] if "pos" in attributes else (attributes["x"], attributes["y"]))
    except (KeyError, TypeError, ValueError):
        return None
    return (x, y) if math.isfinite(x + y) else None


def read_graph(path: Path) -> Graph:
    """The graph in a GraphML file or an edge list, told apart by their content."""
    lines = Lines(path)
    head = head_of(lines)
    if not head:
        raise lines.error(None, "the file is empty.")
    graph = _read_graphml(lines) if head[0].lstrip().startswith("<") else _read_edge_list(lines, head)
    if lines.broken_off:
        raise lines.error(None, "the gzip stream is cut off. Copy the file again.")
    return graph


def _read_graphml(lines: Lines) -> Graph:
    from xml.etree.ElementTree import ParseError

    import networkx

    text = io.StringIO()
    for number, line in lines:
        if "<!ENTITY" in line:
            raise lines.error(number, "XML entities are not accepted. Write their values out in full.")
        # The XML declaration must come first, and the text is already decoded.
        text.write(re.sub(r"^\s*<\?xml\s.*?\?>", "", line) + "\n")
    try:
        with warnings.catch_warnings(action="ignore"):  # about ports and attribute types, which are not used
            return graph_of_networkx(networkx.parse_graphml(text.getvalue()))
    except ParseError as error:
        raise lines.error(error.position[0], f"this is not well-formed XML: {error}.") from None
    except (
        networkx.NetworkXError,
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise lines.error(None, f"this is not a GraphML graph that can be read: {error}.") from None


def _read_edge_list(lines: Lines, head: list[str]) -> Graph:
    bare = [text.partition("{")[0] for text in head if not text.lstrip().startswith(("#", "%"))]
    delimiter = delimiter_of(bare)
    if sum(delimiter in text for text in bare) * 2 < sum(SPACE in text.strip() for text in bare):
        delimiter = SPACE
    rows = list(islice(filter(None, map(_without_remarks, rows_of(lines, delimiter))), MAX_EDGES + 1))
    if len(rows) > MAX_EDGES:
        raise lines.error(None, f"the list is over the limit of {MAX_EDGES:,} edges.")
    start, columns = _find_header(rows)
    edges = []
    for line, cells in rows[start:]:
        filled = [cell for cell in cells if cell]
        if columns is None and (len(filled) > 3 or (len(filled) == 3 and number_in(filled[2]) is None)):
            raise lines.error(
                line,
                f"{quoted(' '.join(filled))} is not two nodes and perhaps a weight. Write one edge a line, "
                "name the columns source and target, or start the line of a note with #.",
            )
        ends = (
            filled[:2] if columns is None else [cells[at] for at in columns if at < len(cells) and cells[at]]
        )
        if not ends:
            raise lines.error(line, "this row names no node.")
        labels = [whole[1].lstrip("0") or "0" if (whole := _WHOLE.fullmatch(end)) else end for end in ends]
        edges.append((labels[0], labels[-1]))
    if not edges:
        raise lines.error(None, "there are no edges. Write two nodes on each line.")
    if columns is None:
        _check_labels(edges, rows, lines)
    return graph_of_edges(edges)


def _without_remarks(row: Row) -> Row | None:
    """The row up to a comment or the attributes that NetworkX writes in braces; None if nothing is left."""
    cells = [cell.strip() for cell in row.cells]
    end = next((at for at, cell in enumerate(cells) if cell.startswith(("#", "%", "{"))), len(cells))
    kept = [cell.partition(" #")[0].strip() for cell in cells[:end]]
    return None if is_blank(kept) else Row(row.line, kept)


def _find_header(rows: list[Row]) -> tuple[int, tuple[int, int] | None]:
    """The place of the first edge, and the columns of its ends if a header names them."""
    for place, (_, cells) in enumerate(rows[:20]):
        names = [re.sub(r"[ _]", "", cell.lower()) for cell in cells]
        for first, second in _ENDS:
            if first in names and second in names:
                return place + 1, (names.index(first), names.index(second))
    return 0, None


def _check_labels(edges: list[tuple[str, str]], rows: list[Row], lines: Lines) -> None:
    """Refuse a line of words among numbered nodes that it does not touch: it is a title or a header."""
    worded = [at for at, edge in enumerate(edges) if not any(map(str.isdigit, edge))]
    joined = {end for edge in edges if any(map(str.isdigit, edge)) for end in edge}
    if joined and (stray := [at for at in worded if joined.isdisjoint(edges[at])]):
        line, cells = rows[stray[0]]
        raise lines.error(
            line,
            f"{quoted(' '.join(cells))} could be an edge, a header or a title. Start a title with #, and "
            "name the columns source and target.",
        )
