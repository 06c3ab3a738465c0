"""A user's rules in a notebook, where names are redefined between runs."""

import pytest

import netsim
from netsim.results.batches import measure_batch, netsim_version
from netsim.results.packing import pack
from tests.support.watching import actions_of

CELL = """
import netsim

CHANNEL = 0

class Chooser(netsim.State):
    def best(self):
        return self.favourite()

    def favourite(self):
        return CHANNEL

class Rule(netsim.SlotRule):
    chooser: Chooser

    def choose(self, radio):
        return radio.transmit(self.chooser.best())

def mine(radio):
    yield radio.follow(Rule(chooser=Chooser()))
"""


def lone(protocol):
    return netsim.Scenario(slots=2, channels=3, users=1, protocol=protocol)


def test_a_rule_follows_a_global_that_changes_between_runs():
    notebook = {"__name__": "notebook"}
    exec(CELL, notebook)
    for channel in (0, 2, 0):
        notebook["CHANNEL"] = channel
        assert actions_of(lone(notebook["mine"])) == [f"T{channel} T{channel}"]


def test_a_rule_that_cannot_be_compiled_is_named_with_the_cause_and_a_remedy():
    class Undeclared(netsim.SlotRule):
        channel = 1

        def choose(self, radio):
            return radio.transmit(self.channel)

    def mine(radio):
        yield radio.follow(Undeclared())

    words = r"(?s)node 0.*Undeclared cannot be compiled: .*'channel' of type Undeclared\b.*Annotate every field"
    with pytest.raises(netsim.SimulationError, match=words):
        actions_of(lone(mine))


def test_so_does_a_worker_that_has_met_the_same_classes_before():
    notebook = {"__name__": "__main__"}
    exec(CELL, notebook)
    packed = {}
    for channel in (0, 1):
        notebook["CHANNEL"] = channel
        packed[channel] = pack(netsim.Scenario(slots=1, channels=[0.25, 1.0], users=1, protocol=notebook["mine"]))
    regrets = [measure_batch(packed[channel], [0], netsim_version())[0].metrics["regret"] for channel in (0, 1, 0)]
    assert regrets == [0.75, 0.0, 0.75]
