"""A graph as plain data, taken from a NetworkX object, an edge list or a GraphML file."""

import io
import math
import re
import warnings
from collections import Counter
from itertools import chain, islice
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from netsim.scenario.cells import (
    SPACE,
    Row,
    delimiter_of,
    head_of,
    is_blank,
    is_comment,
    is_gap,
    number_in,
    quoted,
    rows_of,
)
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
_WHOLE = re.compile(r"\d+[.,]0+|[\d.,]+[eE]\+\d+")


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
    start, columns = _find_header(rows, lines)
    edges = [_edge_in(row, columns, lines) for row in rows[start:]]
    if not edges:
        raise lines.error(None, "there are no edges. Write two nodes on each line.")
    if columns is None:
        _check_labels(edges, rows, lines)
    return graph_of_edges(edges)


def _edge_in(row: Row, columns: tuple[int, int] | None, lines: Lines) -> tuple[str, str]:
    """The ends of a row's edge. A row with nothing but one label is a node, and gives that label twice."""
    cells, filled = row.cells, [cell for cell in row.cells if cell]
    first, second = (cells[at] if at < len(cells) else "" for at in columns or (0, 1))
    ends = (first, first if len(filled) == 1 else second)
    weighted = columns or len(filled) < 3 or (len(filled) == 3 and number_in(filled[2]) is not None)
    if not weighted or any(is_gap(end) or end.startswith(("#", "`")) for end in ends):
        raise lines.error(
            row.line,
            f"{quoted(' '.join(filled))} is not two nodes and perhaps a weight. Write one edge a line, "
            "name the columns source and target, or start the line of a note with #.",
        )
    return _label(ends[0]), _label(ends[1])


def _label(cell: str) -> str:
    """A whole number in its plain form, so that 07 and 7.0 are node 7; any other label as it is."""
    if cell.isdecimal() and len(cell) < 100:
        return str(int(cell))
    number = number_in(cell) if _WHOLE.fullmatch(cell) else None
    return str(int(number)) if number is not None and number.is_integer() else cell


def _without_remarks(row: Row) -> Row | None:
    """The row up to a comment or the attributes that NetworkX writes in braces; None if nothing is left."""
    cells = [cell.strip() for cell in row.cells]
    end = next((at for at, cell in enumerate(cells) if cell.startswith(("%", "{")) or is_comment([cell])), len(cells))
    kept = [cell.partition(" #")[0].strip() for cell in cells[:end]]
    return None if is_blank(kept) else Row(row.line, kept)


def _find_header(rows: list[Row], lines: Lines) -> tuple[int, tuple[int, int] | None]:
    """The place of the first edge, and the columns of its ends if a header names them."""
    for place, (_, cells) in enumerate(rows[:20]):
        names = [re.sub(r"[ _]", "", cell.lower()) for cell in cells]
        for first, second in _ENDS:
            if first in names and second in names:
                return place + 1, (names.index(first), names.index(second))
    if rows and "weight" in map(str.lower, rows[0].cells):
        raise lines.error(rows[0].line, "this header does not say where edges end. Name two columns source and target.")
    return 0, None


def _check_labels(edges: list[tuple[str, str]], rows: list[Row], lines: Lines) -> None:
    """Refuse a word that stands just once among numbered nodes: it may be a title, a header or a slip."""
    uses = Counter(end for edge in edges for end in set(edge))
    numbered = sum(count for label, count in uses.items() if label.isdecimal())
    if 2 * numbered < uses.total():
        return
    for edge, (line, cells) in zip(edges, rows, strict=True):
        if any(uses[end] == 1 and not end.isdecimal() for end in edge):
            raise lines.error(
                line,
                f"{quoted(' '.join(cells))} could be an edge, a header or a title. Start a title with #, "
                "and name the columns source and target.",
            )
