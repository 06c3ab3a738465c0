"""Messages that are written in collisions."""

import numpy as np

from netsim import Flags, Ints, Radio, SlotRule, Steps, Transceiver


class Itinerary(SlotRule):
    """Transmits on each of `channels` in turn, and remembers which slots collided."""

    channels: Ints
    collided: Flags
    step: int

    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(self.channels[self.step])

    def learn(self, radio: Transceiver) -> None:
        self.collided[self.step] = radio.collided
        self.step += 1


def visit(radio: Radio, channels: Ints) -> Steps[Flags]:
    """Spend a slot on each of `channels`, and return whether each collided."""
    itinerary = Itinerary(channels=channels, collided=np.zeros(len(channels), dtype=np.bool_))
    yield radio.follow(itinerary, len(channels))
    return itinerary.collided
