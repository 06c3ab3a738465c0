import io

import pytest

from netsim.views.graph import Doing, draw_graph

PLACES = {node: (node, node % 2) for node in range(5)}


def test_channels_collisions_and_hidden_pairs_are_drawn():
    doing = {0: Doing("transmit", 7, True), 1: Doing("transmit", 7, True), 2: Doing("sense", 7)}
    figure = draw_graph([0, 1, 2, 3], [(1, 0), (1, 2), (3, 4)], [(1, 2), (2, 3)], PLACES, doing, "Slot 5")
    (axes,) = figure.axes
    drawn = {collection.get_label(): collection for collection in axes.collections}

    def ends(label):
        return [segment[:, 0].tolist() for segment in drawn[label].get_segments()]

    assert ends("hidden: interfere, but cannot hear") == ends("share a channel") == [[0, 1]]
    assert (ends("interfere"), ends("hear, but do not interfere")) == ([[1, 2]], [[2, 3]])
    nodes = {name: drawn[name].get_offsets()[:, 0].tolist() for name in ("collides", "senses", "silent")}
    assert nodes == {"collides": [0, 1], "senses": [2], "silent": [3]}
    assert [text.get_text() for text in axes.texts] == ["7", "#0", "7", "#1", "7", "#2", "#3"]


@pytest.mark.parametrize(("count", "pairs"), [(0, []), (1, []), (2, [(0, 1)]), (5, [(0, 1), (1, 2), (3, 4)])])
def test_nodes_without_positions_are_set_apart(count, pairs):
    figure = draw_graph(range(count), pairs, pairs, None, {}, r"$\broken$")
    figure.savefig(io.BytesIO())
    places = {tuple(round(x, 1) for x in text.xy) for text in figure.axes[0].texts}
    assert len(places) == count
