"""The compiled forms of the slot loop and of slot rules, made on first use."""

from collections.abc import Callable
from functools import cache

from netsim.engine.air import Air
from netsim.engine.port import Port
from netsim.radio.rule import SlotRule, Transceiver

_addresses: dict[type[SlotRule], tuple[int, int]] = {}


@cache
def slot_loop() -> Callable[[int, int], None]:
    """`Air.run_span`, taking the address of an Air."""
    from netsim.compiled.native import compile_function

    return compile_function(Air.run_span, None, Air, int).call


def link_rule(port: Port) -> None:
    """Let the compiled loop call the port's rule."""
    if port.rule is not None:
        rule = type(port.rule)
        if rule not in _addresses:
            _addresses[rule] = _compile_rule(rule)
        port.rule_address = port.rule._address
        port.choose_address, port.learn_address = _addresses[rule]


def _compile_rule(rule: type[SlotRule]) -> tuple[int, int]:
    from netsim.compiled.native import compile_function

    choose = compile_function(rule.choose, int, rule, Transceiver)
    learn = compile_function(rule.learn, None, rule, Transceiver)
    return choose.address, learn.address
