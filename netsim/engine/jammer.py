"""A transmitter that is nobody's user: it collides with whoever shares its channel, and everyone hears it."""

from netsim.compiled.state import State
from netsim.compiled.stream import uniform_at
from netsim.radio.actions import FOREVER
from netsim.scenario.tables import Jammer

_FIXED, _SWEEP, _RANDOM = range(3)


class JammerPath(State):
    """Where one jammer is in any slot."""

    kind: int
    first_channel: int
    dwell: int
    start: int
    stop: int
    key: int

    def __init__(self, jammer: Jammer, key: int) -> None:
        self.kind = {"fixed": _FIXED, "sweep": _SWEEP, "random": _RANDOM}[jammer.kind]
        self.first_channel = jammer.channel or 0
        self.dwell = jammer.dwell
        self.start = jammer.start
        self.stop = FOREVER if jammer.stop is None else jammer.stop
        self.key = key

    def channel_at(self, slot: int, channels: int) -> int:
        """The jammed channel, or -1 while the jammer is off."""
        if not self.start <= slot < self.stop:
            return -1
        hops = (slot - self.start) // self.dwell
        if self.kind == _RANDOM:
            return int(uniform_at(self.key, hops) * channels)
        return (self.first_channel + hops) % channels if self.kind == _SWEEP else self.first_channel

    def next_move(self, slot: int) -> int:
        if slot < self.start:
            return self.start
        if slot >= self.stop:
            return FOREVER
        if self.kind == _FIXED:
            return self.stop
        return min(self.stop, slot + self.dwell - (slot - self.start) % self.dwell)
