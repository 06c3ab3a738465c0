"""Small scenarios whose traces are known by hand, and a reader of JSON Lines."""

import io
import json

from netsim import Protocol, Scenario
from netsim.trace import write_trace


class Walker(Protocol):
    """Transmits on channel 0 for 3 slots, senses it for 2, and then stays on channel 1."""

    def run(self, radio):
        radio.phase = "start"
        radio.note("lock", 0)
        yield radio.transmit(0, 3)
        radio.phase = "listen"
        yield radio.sense(0, 2)
        radio.phase = "stay"
        estimates, turns = [0.25, None], 0
        while True:
            if radio.slot in (6, 10):
                radio.note("alarm", {"channel": 1, "fresh": estimates[0]})
            turns += 1
            yield radio.transmit(1)


def walk(**changes):
    """With x for a collision, S for sensing busy and s for sensing free:

    slot    0  1  2  3  4  5  6  7  8  9  10 11
    node 0  T0 T0 x0 S0 S0 T1 T1 x1 x1 T1 T1 T1
    node 1        x0 T0 T0 s0 s0 x1 x1
    """
    events = [{"at": 2, "join": 1, "name": "late"}, {"at": 8, "means": [1.0, 0.5]}, {"at": 9, "leave": "late"}]
    channels = {"means": [0.75, 0.25], "reward": "constant"}
    return Scenario(**{"slots": 12, "channels": channels, "users": 1, "protocol": Walker, "events": events, **changes})


def text_of(scenario, format="jsonl", **choices):
    stream = io.StringIO()
    write_trace(scenario, stream, format, **choices)
    return stream.getvalue()


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def lines_of(scenario, **choices):
    return [strict_json(line) for line in text_of(scenario, **choices).splitlines()]
