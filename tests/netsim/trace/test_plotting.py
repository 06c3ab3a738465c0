import pytest

from netsim import InputError, Scenario
from netsim.trace import plot_graph, plot_signalling, plot_slots
from tests.support.traced import walk


def boxes(axes, label):
    """(first slot, last slot, row) of each box that the legend calls `label`."""
    extents = [
        path.get_extents() for drawn in axes.collections if drawn.get_label() == label for path in drawn.get_paths()
    ]
    return sorted((round(box.x0 + 0.5), round(box.x1 - 0.5), round((box.y0 + box.y1) / 2)) for box in extents)


def texts(axes):
    return [text.get_text() for text in axes.texts]


def test_boxes_are_as_worked_out_by_hand():
    lanes, channels = plot_slots(walk(jammers=[{"channel": 0, "start": 10}]), start=1, stop=11).axes
    assert boxes(lanes, "collides") == [(2, 2, 0), (2, 2, 1), (7, 8, 0), (7, 8, 1)]
    assert boxes(lanes, "senses: busy") == [(3, 4, 0)]
    assert boxes(lanes, "start") == [(1, 2, 0), (2, 4, 1)]
    assert boxes(lanes, "stay") == [(5, 10, 0), (7, 8, 1)]
    assert boxes(channels, "transmits") == [(1, 1, 0), (3, 4, 0), (5, 6, 1), (9, 10, 1)]
    assert boxes(channels, "senses: free") == [(5, 6, 0)]
    assert boxes(channels, "jammed") == [(10, 10, 0)]
    assert texts(channels).count("0,1") == 2
    assert [label.get_text() for label in lanes.get_yticklabels()] == ["node 0", "late"]
    assert {line.get_label(): list(line.get_xdata()) for line in lanes.lines} == {
        "arrival": [1.5],
        "channels change": [7.5],
        "departure": [8.5],
    }


def test_the_signalling_illustration_shows_a_roll_call_of_four_users_on_eight_channels(tmp_path):
    lanes, channels = plot_signalling(tmp_path / "signalling.pdf").axes
    # T_O = ceil(ln(0.05 / 8) / ln(1 - 1 / 32)) = 160, and channel k is called in slot T_O + k.
    assert lanes.get_xlim() == (159.5, 167.5)
    called = boxes(channels, "transmits")
    assert len(called) == 4 and all(first == last == 160 + channel for first, last, channel in called)
    assert (len(boxes(lanes, "senses: busy")), len(boxes(lanes, "senses: free"))) == (4 * 3, 4 * 4)
    assert sorted(text for text in texts(lanes) if "rank" in text) == [
        f"counts 4\nrank {rank}" for rank in (1, 2, 3, 4)
    ]
    assert (tmp_path / "signalling.pdf").read_bytes().startswith(b"%PDF")


def test_signalling_without_sensing_takes_k_frames_of_k_slots():
    lanes, _ = plot_signalling(channels=3, users=2, sensing=False).axes
    assert lanes.get_xlim()[1] - lanes.get_xlim()[0] == 9
    with pytest.raises(InputError, match="nobody to signal"):
        plot_signalling(users=0)


def test_a_long_window_is_sampled_and_says_so():
    figure = plot_slots(walk(slots=5000))
    assert "one slot in 5" in figure.legends[0].get_title().get_text()
    assert boxes(figure.axes[0], "transmits") == [(0, 4, 0), (5, 4999, 0)]


def test_users_text_is_not_read_as_mathematics(tmp_path):
    scenario = walk(name=r"$\nonsense$", users={"names": ["$^$"]})
    assert plot_slots(scenario, tmp_path / "slots.png").axes[0].get_title("left").startswith(r"\$\nonsense\$")


def test_an_empty_network_is_drawn_as_such():
    assert texts(plot_slots(Scenario(slots=1, channels=2)).axes[0]) == ["nobody is present"]


def test_the_graph_shows_the_links_and_channels_of_its_slot():
    events = [{"at": 5, "cut": [0, 1]}]
    topology = {"positions": [[0, 0], [1, 0], [2, 0]], "range": 1}
    scenario = Scenario(slots=9, channels=3, users=3, protocol="fixed:channel=2", topology=topology, events=events)

    def drawn(slot):
        axes = plot_graph(scenario, slot=slot).axes[0]
        assert texts(axes).count("2") == 3
        return {shapes.get_label(): shapes for shapes in axes.collections}

    assert len(drawn(4)["collides"].get_offsets()) == 3
    after = drawn(5)
    assert after["transmits"].get_offsets().tolist() == [[0, 0]]
    assert [segment.tolist() for segment in after["interfere"].get_segments()] == [[[1, 0], [2, 0]]]


def test_with_no_topology_everyone_is_linked():
    labels = {shapes.get_label(): shapes for shapes in plot_graph(walk(), slot=3).axes[0].collections}
    assert len(labels["interfere"].get_segments()) == len(labels["senses"].get_offsets()) == 1
