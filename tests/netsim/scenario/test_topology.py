import gzip
import itertools
import math
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pydantic import ValidationError

from netsim.errors import InputError
from netsim.scenario.topology import Topology, layout_of

LINE = ((0, 1), (1, 2), (2, 3))


def layout(**keys):
    return layout_of(Topology(**keys), Path())


@pytest.fixture
def from_file(tmp_path):
    def load(content, **keys):
        (tmp_path / "graph").write_bytes(content if isinstance(content, bytes) else content.encode())
        return layout_of(Topology(file="graph", **keys), tmp_path)

    return load


def test_numbered_nodes_keep_their_numbers():
    found = layout(edges=[[3, 2], [1, 2], [1, 0], [0, 1]])
    assert (found.size, found.labels, found.interference, found.hearing) == (4, tuple("0123"), LINE, LINE)
    assert pickle.loads(pickle.dumps(found)) == found


def test_other_labels_are_numbered_as_they_appear():
    found = layout(edges=[["roof", "lab"], [7, "roof"]], sensing_edges=[[7, "lab"]])
    assert found.labels == ("roof", "lab", "7")
    assert (found.interference, found.hearing) == (((0, 1), (0, 2)), ((1, 2),))


def test_a_node_without_neighbours_must_be_declared():
    with pytest.raises(InputError, match=r"no edge has node 2\. Set nodes = 5"):
        layout(edges=[[0, 1], [3, 4]])
    assert layout(edges=[[0, 1], [3, 4]], nodes=5).interference == ((0, 1), (3, 4))
    assert layout(edges=[], nodes=3).size == 3


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_networkx_graph_is_copied(kind):
    graph = kind([(2, 3), (1, 0), (0, 1), (1, 2), (2, 2)])
    graph.add_node(4)
    topology = Topology(graph=graph)
    graph.add_edge(0, 4)
    assert Topology.model_validate_json(topology.model_dump_json()) == topology
    found = layout_of(topology, Path())
    assert (found.size, found.interference) == (5, LINE)


def test_a_graph_keeps_its_labels_and_positions():
    assert layout(graph=nx.grid_2d_graph(1, 2)).labels == ("(0, 0)", "(0, 1)")
    graph = nx.Graph([(1, 0)])
    nx.set_node_attributes(graph, {0: (5, 6), 1: (7, 8)}, "pos")
    assert layout(graph=graph).positions == ((5, 6), (7, 8))


def test_ranges_equal_the_distance_formula():
    points = np.random.default_rng(1).random((60, 2))
    found = layout(positions=points, range=0.3, sensing_range=0.2)
    for pairs, reach in (found.interference, 0.3), (found.hearing, 0.2):
        every = itertools.combinations(range(60), 2)
        assert pairs == tuple((a, b) for a, b in every if math.dist(points[a], points[b]) <= reach)


def test_nodes_exactly_a_range_apart_are_neighbours():
    found = layout(positions=[[0.1 * step, 0] for step in range(4)], range=0.1)
    assert (found.interference, found.hearing, found.sensing_range) == (LINE, LINE, 0.1)


@pytest.mark.parametrize(
    "content",
    [
        "0 1\n1 2\n2 3",
        "sep=;\n00;1\n1,00E+00;2\n2;3",
        "# lab, first floor\n0\t1\n\n1  2 # a wall\n2 3\n",
        "0 1 {'weight': 2, 'kind': 'a'}\n1 2 {}\n2 3 {'a': 1, 'b': 2}\n",
        "0,1,0.5\r\n1,2,0.5\r\n2.0,3.0,1\r\n,,\r\n",
        "Our lab;;;\n;Source;Target;Wall\n0;0;1;brick\n1;1;2;none\n2;2;3;\n".encode("utf-16"),
        '"to","from"\n"1","0"\n"2","1"\n"3","2"\n'.encode("utf-8-sig"),
        gzip.compress(b"0 1\n1 2\n2 3\n"),
    ],
)
def test_edge_lists_as_people_save_them(from_file, content):
    found = from_file(content)
    assert (found.size, found.interference) == (4, LINE)


def test_a_lone_name_is_a_node_without_neighbours(from_file):
    found = from_file("Büro,lab two\nroof\n".encode("cp1252"))
    assert (found.labels, found.interference) == (("Büro", "lab two", "roof"), ((0, 1),))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1"])
def test_graphml(from_file, encoding):
    graph = nx.path_graph(["Büro", "b", "c", "d"])
    for place, node in enumerate(graph):
        graph.nodes[node].update(x=place, y=1.5)
    text = f'<?xml version="1.0" encoding="{encoding}"?>\n' + "\n".join(nx.generate_graphml(graph))
    found = from_file(text.replace("&#252;", "ü").encode(encoding))
    assert (found.labels[0], found.interference, found.positions[2]) == ("Büro", LINE, (2, 1.5))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("# nothing\n", "no edges"),
        ("0 1\n1 2 3 4\n", "line 2: '1 2 3 4' is not two nodes"),
        ("0,1\n,2\n", "line 2: '2' is not two nodes"),
        ("0,1\n#REF!,2\n", "line 2: '#REF! 2' is not two nodes"),
        ("from,to,metres\na,b,3\nTotal,,3\n", "line 3: 'Total 3' is not two nodes"),
        ("0 1\n1 2\n2 e\n", "line 3: '2 e' could be"),
        ("target,weight\na,1\n", "line 1: this header does not say"),
        ("left right\n0 1\n", "line 1: 'left right' could be an edge, a header or a title"),
        ('<!DOCTYPE g [\n<!ENTITY a "b">]><graphml>&a;</graphml>', "line 2: XML entities"),
        ("<graphml>\n<graph></graphml>", "line 2: this is not well-formed"),
        ("<html></html>", "not a GraphML graph"),
        (gzip.compress(b"0 1\n1 2\n")[:-6], "cut off"),
    ],
)
def test_bad_files_name_the_cause(from_file, content, message):
    with pytest.raises(InputError, match=message):
        from_file(content)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "exactly one"),
        ({"edges": [], "file": "a"}, "not edges and file"),
        ({"positions": [[0, 0]]}, "need a range"),
        ({"positions": [[0, math.nan]], "range": 1}, "positions"),
        ({"positions": [[0, 0]], "range": 1, "nodes": 2}, "remove nodes"),
        ({"positions": [[0, 0]], "range": 1, "sensing_range": 1, "sensing_edges": []}, "either"),
        ({"edges": [[0, 1]], "sensing_range": 1}, "need positions"),
        ({"edges": [[1, 1]]}, "to itself"),
        ({"edges": [[0, 1.5]]}, "neither the number nor the name"),
        ({"graph": "ring"}, "NetworkX graph"),
        ({"graph": nx.Graph([(1, "1")])}, "read the same"),
        ({"edge": []}, "Extra inputs"),
    ],
)
def test_bad_tables_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        Topology(**keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"edges": []}, "no nodes"),
        ({"edges": [[0, 5]], "nodes": 3}, "no node '5'. The nodes are 0 to 2"),
        ({"edges": [["lab", "roof"]], "sensing_edges": [["lab", "rof"]]}, "Did you mean 'roof'"),
        ({"graph": nx.empty_graph(10_001)}, "limit of 10,000"),
        ({"positions": [[0, 0]] * 4000, "range": 1}, "7,998,000 pairs, over the limit"),
    ],
)
def test_impossible_layouts_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        layout(**keys)
