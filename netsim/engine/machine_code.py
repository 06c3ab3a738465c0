"""The compiled forms of the slot loop and of slot rules, made on first use."""

import re
import sys
from collections.abc import Callable
from functools import cache

from netsim.compiled.digest import digest
from netsim.engine.air import Air
from netsim.engine.port import Port
from netsim.radio.rule import SlotRule, Transceiver

_addresses: dict[type[SlotRule], tuple[int, int]] = {}
_addresses_by_digest: dict[str, tuple[int, int]] = {}
_last_scenario: object = None


@cache
def slot_loop() -> Callable[[int, int], None]:
    """`Air.run_span`, taking the address of an Air."""
    from netsim.compiled.native import compile_function

    return compile_function(Air.run_span, None, Air, int).call


def notice_scenario(scenario: object) -> None:
    """Look afresh at a user's own rules for each scenario: in a notebook, what they call may have been redefined."""
    global _last_scenario
    if scenario is not _last_scenario:
        _last_scenario = scenario
        for rule in list(_addresses):
            if rule.__module__ == "__main__" or not getattr(sys.modules.get(rule.__module__), "__package__", None):
                del _addresses[rule]


def link_rule(port: Port) -> None:
    """Let the compiled loop call the port's rule."""
    if port.rule is not None:
        rule = type(port.rule)
        if rule not in _addresses:
            version = digest(rule)
            if version not in _addresses_by_digest:
                _addresses_by_digest[version] = _compile_rule(rule)
            _addresses[rule] = _addresses_by_digest[version]
        port.set_addresses(port.rule._address, *_addresses[rule])


def _compile_rule(rule: type[SlotRule]) -> tuple[int, int]:
    from netsim.compiled.native import compile_function

    try:
        choose = compile_function(rule.choose, int, rule, Transceiver)
        learn = compile_function(rule.learn, None, rule, Transceiver)
    except Exception as error:  # Numba raises many kinds
        raise TypeError(
            f"the slot rule {rule.__name__} cannot be compiled: {_gist(error)}\n"
            "Annotate every field (`count: int`, `sums: netsim.Floats`), return an action on every path of choose() "
            "and nothing from learn(), and keep to numbers, arrays and math. NUMBA_DISABLE_JIT=1 runs it as Python."
        ) from None
    return choose.address, learn.address


def _gist(error: Exception) -> str:
    """Numba's complaint and the line that it concerns, without its pipeline's steps or the digests in names."""
    text = re.sub(r"(Failed in nopython mode pipeline|- Resolution failure for).*\n|_[0-9a-f]{16}\b", "", str(error))
    return text.partition("During:")[0].strip() or type(error).__name__
