from collections import defaultdict
from itertools import pairwise

import pytest

from netsim import load_scenario
from netsim.results.measure import measure
from tests.support.traced import strict_json, text_of, walk


def tracks_of(scenario, **choices):
    """The events by the name of their thread, or of their counter."""
    trace = strict_json(text_of(scenario, "perfetto", **choices))
    assert trace["otherData"]["version"] == 1
    events, tracks = trace["traceEvents"], defaultdict(list)
    threads = {event["tid"]: event["args"]["name"] for event in events if event["name"] == "thread_name"}
    for event in sorted(events, key=lambda event: event["ts"]):
        assert event["pid"] > 0 and event["tid"] > 0 and event["ph"] in "MXiC"
        if event["ph"] != "M":
            tracks[event["name"] if event["ph"] == "C" else threads[event["tid"]]].append(event)
    return tracks


def slices(events):
    return [(event["ts"], event["dur"], event["name"]) for event in events]


def test_slices_and_counters_are_as_worked_out_by_hand():
    tracks = tracks_of(walk())
    assert slices(tracks["node 1 (late): phase"]) == [(2, 3, "start"), (5, 2, "listen"), (7, 2, "stay")]
    assert slices(tracks["node 0: radio"]) == [
        (0, 2, "transmit on 0"),
        (2, 1, "collide on 0"),
        (3, 2, "sense 0: busy"),
        (5, 2, "transmit on 1"),
        (7, 2, "collide on 1"),
        (9, 3, "transmit on 1"),
    ]
    assert tracks["node 0: radio"][-1]["args"] == {"channel": 1, "reward": 1.5}
    assert [(event["ts"], event["args"]["value"]) for event in tracks["users"]] == [(0, 1), (2, 2), (9, 1)]
    assert [(event["ts"], event["name"]) for event in tracks["events"][2:]] == [(2, "join"), (8, "means"), (9, "leave")]
    assert [event["args"].get("correct") for event in tracks["node 0: notes"]] == [None, False, True]


def test_a_window_cuts_its_slices_and_tells_when_a_phase_began():
    tracks = tracks_of(walk(), start=4, stop=6)
    assert slices(tracks["node 0: phase"]) == [(4, 1, "listen"), (5, 1, "stay")]
    assert tracks["node 0: phase"][0]["args"] == {"since": 3}
    assert {event["name"] for event in tracks["events"]} == {"join (earlier)", "means (earlier)"}


def test_slices_never_overlap_and_add_up_to_the_run():
    scenario = load_scenario("leave-in-estimate", {"slots": 11_000})
    tracks, metrics = tracks_of(scenario), measure(scenario, 0).metrics
    for name, events in tracks.items():
        if name.endswith(("phase", "radio")):
            assert all(one["ts"] + one["dur"] <= other["ts"] for one, other in pairwise(events))
    radio = [event for name, events in tracks.items() if name.endswith("radio") for event in events]
    assert sum(event["dur"] for event in radio if "collide" in event["name"]) == metrics["collisions"]
    assert sum(event["args"]["reward"] for event in radio) == metrics["throughput"]
    assert tracks["regret"][-1]["args"]["value"] == pytest.approx(metrics["regret"])
