"""What a node can do in a slot, and what it learns from it."""

import operator
from typing import NamedTuple

from netsim.compiled.forms import compiled_as
from netsim.errors import InputError

# One slot's action is a single integer, a kind plus a channel, so that compiled code can return and compare it.
CHANNEL_BITS = 0xFFFFF
ABSENT = 0
TRANSMIT = 1 << 20
SENSE = 2 << 20
SILENT = 3 << 20

FOREVER = 2**62
"""A number of slots that outlasts any run."""


def kind_of(action: int) -> int:
    return action & ~CHANNEL_BITS


def channel_of(action: int) -> int:
    return action & CHANNEL_BITS


def _checked_briefly(channel: int, channels: int) -> int:
    if not 0 <= channel < channels:
        raise InputError("no such channel")  # the engine replays the slot in Python for the full message
    return channel | 0  # does not compile for a float


@compiled_as(_checked_briefly)
def checked_channel(channel: int, channels: int) -> int:
    """`channel` as a plain int, if it exists."""
    if hasattr(channel, "__index__") and 0 <= channel < channels:
        return operator.index(channel)
    raise InputError(f"channel {channel} does not exist. Use a whole number from 0 to {channels - 1}.")


class Feedback(NamedTuple):
    """What the radio observed during one action, summed over its slots."""

    slots: int
    """How many slots passed: fewer than asked if a rule stopped or the node was told news."""
    collisions: int
    busy_slots: int
    samples: int
    """In how many slots the node saw the channel's sample."""
    sample: float
    """The sum of those samples. It equals `reward` unless `medium.sample_on_collision` is on."""
    reward: float

    @property
    def collided(self) -> bool:
        """Whether any transmission collided."""
        return self.collisions > 0

    @property
    def busy(self) -> bool:
        """Whether sensing heard anyone."""
        return self.busy_slots > 0
