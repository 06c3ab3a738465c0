"""Slot rules: decisions that are taken in every slot, and so run as machine code."""

from netsim.compiled.state import State
from netsim.compiled.stream import Stream
from netsim.radio.actions import SENSE, SILENT, TRANSMIT, checked_channel


class Transceiver(State):
    """The radio as a slot rule sees it: one slot at a time."""

    slot: int
    channels: int
    random: Stream
    collided: bool
    busy: bool
    reward: float
    sampled: bool
    """Whether `sample` holds the channel's sample: after a clean transmission, or any with `sample_on_collision`."""
    sample: float
    _stopped: bool

    def transmit(self, channel: int) -> int:
        return TRANSMIT + checked_channel(channel, self.channels)

    def sense(self, channel: int) -> int:
        return SENSE + checked_channel(channel, self.channels)

    def silent(self) -> int:
        return SILENT

    def stop(self) -> None:
        """Hand back to the protocol's generator when this slot ends."""
        self._stopped = True


class SlotRule(State):
    """A State that acts in every slot of `yield radio.follow(rule, slots)`, without waking Python.

    `choose`, `learn` and whatever they call are compiled by Numba, so they keep to numbers, arrays and `math`.
    """

    def choose(self, radio: Transceiver) -> int:
        """Return `radio.transmit(channel)`, `radio.sense(channel)` or `radio.silent()`."""
        raise NotImplementedError("a slot rule needs a method choose(self, radio)")

    def learn(self, radio: Transceiver) -> None:
        """Take in the slot's feedback, which is on `radio`. By default, ignore it."""
