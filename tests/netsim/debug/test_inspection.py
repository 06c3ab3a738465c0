import json
import math
from dataclasses import dataclass

import numpy as np
import pytest

from netsim import FOREVER, InputError, Scenario
from netsim.debug import Debugger
from netsim.views.debugging import node_view


@dataclass
class Seat:
    channel: int


def hold(radio, channel, slots):
    yield radio.transmit(channel, slots)


def homemade(radio):
    channel, seat = 1, Seat(2)
    estimates = np.array([0.5, math.nan, math.inf])
    turns, loop, tried = iter(range(3)), [], {2, 0}
    loop.append(loop)
    radio.note("tried", tried)
    tried.add(1)
    yield from hold(radio, seat.channel, 10)
    yield radio.transmit(next(turns) + channel + len(estimates) - 3, FOREVER)


def test_any_protocols_variables_are_shown_by_name_as_strict_json():
    debugger = Debugger(Scenario(slots=20, channels=[0.1, 0.2, 0.3], users=1, protocol=homemade))
    debugger.step(4)
    state = json.loads(json.dumps(debugger.node(0), allow_nan=False))
    variables = state["variables"]
    assert (variables["channel"], variables["hold.channel"], variables["seat"]) == (1, 2, {"channel": 2})
    assert (variables["tried"], state["notes"]) == ([0, 1, 2], {"tried": [0, 2]})
    assert state["by_channel"]["estimates"] == [0.5, None, "inf"]
    assert (state["slots_left"], state["true_means"]) == (6, [0.1, 0.2, 0.3])
    assert [frame["function"] for frame in state["stack"]] == ["homemade", "hold"]
    debugger.run()
    assert (debugger.air()[0]["channel"], debugger.node(0)["slots_left"]) == (1, None)


def test_a_learners_estimates_and_indices_stand_beside_the_true_means():
    channels = {"means": [0.25, 0.75], "reward": "constant"}
    debugger = Debugger(Scenario(slots=100, channels=channels, users=1, protocol="mctopm"))
    debugger.run()
    figures = debugger.node(0)["by_channel"]
    assert (figures["estimates"], sum(figures["counts"])) == ([0.25, 0.75], 100)
    pairs = zip((0.25, 0.75), figures["counts"], strict=True)
    assert figures["indices"] == pytest.approx([mean + math.sqrt(2 * math.log(100) / count) for mean, count in pairs])


def test_the_air_tells_who_reached_whom():
    def listen(radio):
        yield radio.sense(0, FOREVER)

    groups = [{"count": 3, "protocol": "fixed"}, {"count": 1, "protocol": listen}]
    debugger = Debugger(Scenario(slots=5, channels=[1.0], groups=groups, topology={"edges": [[0, 1], [2, 3]]}))
    debugger.step()
    assert [(row["action"], row["others"], row["observed"], row["reward"]) for row in debugger.air()] == [
        ("transmit", [1], True, 0),
        ("transmit", [0], True, 0),
        ("transmit", [], False, 1),
        ("sense", [2], True, 0),
    ]
    assert debugger.why(0, "collide") == "At slot 0, node 0 (in run) shared channel 0 with node 1 (in run)."
    assert debugger.why(2, "collide") == "At slot 0, node 2 did not collide."


def test_why_traces_a_restart_to_another_nodes_alarm_and_the_change_behind_it():
    # T_O = 68, so Detect runs from 2,072 to 2,446: two rounds of 185 + 2 slots. Channel 3 is the second of rank 2.
    channels = {"means": [0.2, 0.4, 0.6, 0.8], "reward": "constant"}
    events = [{"at": 2100, "channel": 3, "mean": 0.1}]
    debugger = Debugger(Scenario(slots=3000, channels=channels, users=2, events=events))
    debugger.go_to(100)
    first, second = sorted(debugger.nodes, key=lambda node: debugger.node(node)["notes"]["rank"])
    answer = debugger.why(first, "restart", 2999).splitlines()
    assert debugger.slot == 100
    assert answer[0] == f"Node {first} has no restart at slot 2,999. Its last was at slot 2,446."
    assert any(f"node {second} notes alarm: channel 3, learned 0.8" in line and "fresh 0.1" in line for line in answer)
    assert any(f"node {first} notes signal" in line for line in answer)
    assert answer[-1] == (
        f"Verdict: the restart was needed. It follows a true alarm at node {second}: "
        "channel 3 went from 0.8 to 0.1 at slot 2,100."
    )
    with pytest.raises(InputError, match="no note or phase 'restart' by slot 100"):
        debugger.why(first, "restart")


def test_a_list_of_channel_numbers_is_not_taken_for_a_figure_of_each_channel():
    def ranker(radio):
        counts, ranking, hop_order = [1, 0, 2], [2, 0, 1], [0, 2, 1]
        yield radio.transmit(ranking[0], sum(counts + hop_order))

    debugger = Debugger(Scenario(slots=5, channels=[0.1, 0.2, 0.3], users=1, protocol=ranker))
    debugger.step()
    assert debugger.node(0)["by_channel"] == {"counts": [1, 0, 2]}
    assert "ranking=[2, 0, 1]" in node_view(debugger, 0)
