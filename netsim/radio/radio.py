"""The radio: all that a protocol can see and do."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from netsim.compiled.stream import Stream
from netsim.errors import InputError
from netsim.radio.actions import FOREVER, SENSE, SILENT, TRANSMIT, checked_channel
from netsim.radio.rule import SlotRule
from netsim.radio.told import Told


class Action(NamedTuple):
    """What a protocol yields. Get one from the radio."""

    code: int
    slots: int
    rule: SlotRule | None = None


class Radio:
    """One node's view of the world. Yield an action, and receive its `Feedback` when it is over."""

    __slots__ = ("_clock", "_report", "_sensing", "_transmitting", "channels", "phase", "random", "told")

    def __init__(
        self, channels: int, random: Stream, told: Told, clock: Callable[[], int], report: Callable[[str, Any], None]
    ) -> None:
        self.channels = channels
        """The number of channels, K."""
        self.random = random
        """This node's own random stream."""
        self.told = told
        """For baselines only."""
        self.phase = "run"
        """Set it to name what the node is doing. Regret is split by it, and the debugger shows it."""
        self._clock = clock
        self._report = report
        self._transmitting = _single_slots(TRANSMIT, channels)
        self._sensing = _single_slots(SENSE, channels)

    @property
    def slot(self) -> int:
        """The slot in which the next action starts, by this node's clock."""
        return self._clock()

    def transmit(self, channel: int, slots: int = 1) -> Action:
        """Transmit on `channel` for `slots` slots."""
        if slots == 1 and type(channel) is int and 0 <= channel < self.channels:
            return self._transmitting[channel]
        return _action(TRANSMIT + checked_channel(channel, self.channels), slots)

    def sense(self, channel: int, slots: int = 1) -> Action:
        """Listen on `channel` for `slots` slots."""
        if slots == 1 and type(channel) is int and 0 <= channel < self.channels:
            return self._sensing[channel]
        return _action(SENSE + checked_channel(channel, self.channels), slots)

    def silent(self, slots: int = 1) -> Action:
        """Do nothing for `slots` slots."""
        return _action(SILENT, slots)

    def follow(self, rule: SlotRule, slots: int = FOREVER) -> Action:
        """Let `rule` act for `slots` slots, or until it calls `stop`."""
        if not isinstance(rule, SlotRule):
            raise InputError(f"cannot follow {rule!r}. Pass an instance of a SlotRule subclass.")
        return _action(SILENT, slots, rule)

    def note(self, name: str, value: Any = True) -> None:
        """Report something to traces, scripts and the debugger. It has no effect on the air."""
        self._report(name, value)


@cache
def _single_slots(kind: int, channels: int) -> tuple[Action, ...]:
    """Made once, because a plain-Python protocol asks for one in every slot."""
    return tuple(Action(kind + channel, 1) for channel in range(channels))


def _action(code: int, slots: int, rule: SlotRule | None = None) -> Action:
    if type(slots) is not int or not 0 <= slots <= FOREVER:
        if not hasattr(slots, "__index__") or slots < 0:
            raise InputError(f"an action cannot last {slots!r} slots. Use a whole number, 0 or more.")
        slots = min(operator.index(slots), FOREVER)
    return tuple.__new__(Action, (code, slots, rule))  # a third of the time of Action(...)
