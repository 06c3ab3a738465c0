"""Random hopping, musical chairs and sequential hopping."""

import numpy as np

from netsim import FOREVER, Ints, Radio, SlotRule, Steps, Transceiver
from protocols.common.tally import Tally


class RandomHop(SlotRule):
    """A uniform draw from `options` in every slot."""

    options: Ints
    tally: Tally
    until_clean: bool
    channel: int

    def choose(self, radio: Transceiver) -> int:
        self.channel = self.options[radio.random.integer(len(self.options))]
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        self.tally.add(self.channel, radio)
        if self.until_clean and not radio.collided:
            radio.stop()


class SequentialHop(SlotRule):
    """Round and round `order`, whatever happens. Nodes that start from different places never meet."""

    order: Ints
    tally: Tally
    place: int
    """Where in `order` the next slot is spent."""

    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(self.order[self.place])

    def learn(self, radio: Transceiver) -> None:
        self.tally.add(self.order[self.place], radio)
        self.place = following(self.place, len(self.order))


def following(place: int, length: int) -> int:
    """The next place round a circle, without the cost of a division."""
    return place + 1 if place + 1 < length else 0


def find_seat(radio: Radio, options: Ints, slots: int = FOREVER) -> Steps[tuple[int | None, int]]:
    """Musical chairs: draw from `options` until a slot is free of collision.

    Returns that channel, or None if `slots` run out first, and how many of them are left.
    """
    hop = RandomHop(options=options, tally=Tally(radio.channels), until_clean=True)
    feedback = yield radio.follow(hop, slots)
    return hop.channel if feedback.collisions < feedback.slots else None, slots - feedback.slots


def take_seat(radio: Radio, options: Ints, slots: int) -> Steps[int | None]:
    """Find a seat and stay on it until `slots` are over. Returns it, or None if there was none."""
    seat, slots_left = yield from find_seat(radio, options, slots)
    radio.note("lock", seat)
    if seat is not None:
        yield radio.transmit(seat, slots_left)
    return seat


def sequential_hop(radio: Radio, order: Ints, place: int) -> SequentialHop:
    """The rule that goes round `order` from `place`, which may be any whole number."""
    return SequentialHop(order=order, place=place % len(order), tally=Tally(radio.channels))


def fall_into_step(radio: Radio, slots: int) -> Steps[SequentialHop | None]:
    """Hop at random until a slot is free of collision, and then sequentially over all channels.

    Returns the sequential hop with its samples, ready to carry on, or None if every slot collided.
    """
    channels = np.arange(radio.channels)
    seat, slots_left = yield from find_seat(radio, channels, slots)
    if seat is None:
        return None
    hop = sequential_hop(radio, channels, seat + 1)
    yield radio.follow(hop, slots_left)
    return hop
