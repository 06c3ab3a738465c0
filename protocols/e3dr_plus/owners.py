"""Which channels a node believes that others own, and when it wants to hear that again."""

import numpy as np

from netsim import FOREVER, Flags, Ints, State, Stream
from protocols.e3dr_plus.rounds import is_trading_round, round_length, trade_period

FIRST_PAUSE = 3
LAST_PAUSE = 15
PAUSE_GROWTH = 4
"""In rounds. A new owner often moves on, so it is checked again after pauses that grow from the first to the last."""
SETTLING_SLOTS = 1000
"""Changes of owner that are closer together than this count as one upheaval."""
PRIOR_SLOTS = 12_000
UPHEAVAL_WEIGHT = 0.3
"""A node starts out expecting a departure in 12,000 slots, and takes this share of upheavals for more of them."""
MOST_FALSE_HINTS = 6
"""By how many the false hints may outnumber the true ones before collision flags are distrusted."""


class Owners(State):
    taken: Flags
    heard_at: Ints
    check_at: Ints
    """When a belief that is new or in doubt is to be checked by sensing."""
    upheavals: int
    _joined: int
    _last_change: int
    _pauses: Ints
    _missed: Flags
    _suspected_at: Ints
    _false_hints: int
    _random: Stream

    def __init__(self, channels: int, slot: int, random: Stream) -> None:
        self.taken, self._missed = np.zeros((2, channels), dtype=np.bool_)
        self.heard_at, self._pauses, self._suspected_at = np.zeros((3, channels), dtype=np.int64)
        self.check_at = np.full(channels, FOREVER)
        self._joined = self._last_change = slot
        self._random = random

    def hear(self, channel: int, slot: int) -> None:
        """Somebody was on `channel`."""
        if not self.taken[channel]:
            self.taken[channel] = True
            self._pauses[channel] = FIRST_PAUSE
            self._count_change(slot)
        self.heard_at[channel], self._missed[channel] = slot, False
        self._plan_check(channel, slot)

    def sensed(self, channel: int, busy: bool, slot: int) -> None:
        """Take in the answer to a channel's call. Sensing can fail, so an owner has to be missed twice running."""
        if self.check_at[channel] <= slot and not self.taken[channel]:
            self._false_hints = max(0, self._false_hints + (-1 if busy else 1))
        if busy:
            self.hear(channel, slot)
        elif self.taken[channel] and not self._missed[channel]:
            self._missed[channel], self.check_at[channel] = True, slot
        else:
            if self.taken[channel]:
                self._count_change(slot)
            self.taken[channel], self.check_at[channel] = False, FOREVER

    def suspect(self, channel: int, slot: int) -> None:
        """A collision hints that `channel` has an owner. If hints keep proving false, wait for one to recur."""
        if self.taken[channel]:
            return
        recurs = slot - self._suspected_at[channel] == trade_period(len(self.taken))
        if recurs or self._false_hints < MOST_FALSE_HINTS:
            self.check_at[channel] = slot
        if is_trading_round(slot, len(self.taken)):
            self._suspected_at[channel] = slot

    def expect_moves(self, slot: int) -> None:
        """Treat every owner as new, because the means have changed."""
        self._last_change = slot
        for channel in np.flatnonzero(self.taken).tolist():
            self._pauses[channel] = FIRST_PAUSE
            self._plan_check(channel, slot)

    def users(self) -> int:
        """How many nodes have a seat, this one included."""
        return 1 + int(self.taken.sum())

    def calm(self, slot: int) -> float:
        """An estimate of the slots between one departure and the next."""
        return (slot - self._joined + PRIOR_SLOTS) / (1.0 + UPHEAVAL_WEIGHT * self.upheavals)

    def _plan_check(self, channel: int, slot: int) -> None:
        pause = self._pauses[channel]
        if pause > LAST_PAUSE:
            self.check_at[channel] = FOREVER
            return
        # Two nodes whose claims collided must not come back together.
        slots = pause * round_length(len(self.taken))
        self.check_at[channel] = slot + slots // 2 + self._random.integer(slots)
        self._pauses[channel] *= PAUSE_GROWTH

    def _count_change(self, slot: int) -> None:
        self.upheavals += slot - self._last_change > SETTLING_SLOTS
        self._last_change = slot
