"""A node's place on the air: what it has been asked to do, and how that is going."""

import numpy as np

from netsim.compiled.forms import call_for_effect, call_for_int, compiled_as
from netsim.compiled.state import Ints, State, bulk_access
from netsim.radio.actions import ABSENT
from netsim.radio.rule import SlotRule, Transceiver

BY_RULE = -1
_NOBODY = np.zeros(0, dtype=np.int64)


class Port(State):
    """The simulator's side of one radio. Protocols never see it."""

    # The current action, then its feedback so far. Python moves each group in one call, so keep their order.
    planned: int
    length: int
    slots: int
    collisions: int
    busy_slots: int
    samples: int
    sample: float
    reward: float

    # The rule to follow while `planned` is BY_RULE.
    rule: SlotRule | None
    rule_address: int
    choose_address: int
    learn_address: int

    # Who and where the node is.
    radio: Transceiver
    node: int
    phase: int
    clock_offset: int
    row: int
    sample_salt: int
    fault_key: int
    interferers: Ints
    audible: Ints
    due: float

    # What holds from slot to slot until somebody changes action.
    action: int = ABSENT
    channel: int
    transmitting: bool
    sensing: bool
    clashed: bool
    heard: bool
    mean: float
    sample_key: int
    gaussian_mean: float = -1.0
    gaussian_centre: float

    # Over the node's life.
    throughput: float
    last_channel: int = -1
    first_transmission: int = -1

    def __init__(self, radio: Transceiver, node: int, clock_offset: int, fault_key: int) -> None:
        super().__init__(radio=radio, node=node, clock_offset=clock_offset, fault_key=fault_key)
        self.interferers = self.audible = _NOBODY
        self.rule = None
        _, self.set_addresses = bulk_access(self, "rule_address", "choose_address", "learn_address")


class RuleFailure(Exception):
    """A slot rule raised while it ran as Python. The cause is the rule's own exception."""

    def __init__(self, node: int) -> None:
        super().__init__(node)
        self.node = node


def _ask_by_address(port: Port) -> int:
    return call_for_int(port.choose_address, port.rule_address, port.radio)


def _tell_by_address(port: Port) -> None:
    call_for_effect(port.learn_address, port.rule_address, port.radio)


@compiled_as(_ask_by_address)
def ask_rule(port: Port) -> int:
    """The action that the port's rule chooses for this slot."""
    assert port.rule is not None
    try:
        action = port.rule.choose(port.radio)
    except Exception as error:
        raise RuleFailure(port.node) from error
    return action if isinstance(action, int) else ABSENT


@compiled_as(_tell_by_address)
def tell_rule(port: Port) -> None:
    """Let the port's rule learn from this slot."""
    assert port.rule is not None
    try:
        port.rule.learn(port.radio)
    except Exception as error:
        raise RuleFailure(port.node) from error
