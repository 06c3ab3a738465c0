"""How a node without a seat gets one: a roll call, random hopping among the free channels, or backing off."""

import numpy as np

from netsim import Radio, Steps
from protocols.e3dr_plus.owners import Owners
from protocols.e3dr_plus.rounds import called_at, round_length

_LONGEST_BACK_OFF = 16
"""In rounds."""
_QUIET_SLOTS = 4


def find_seat(radio: Radio, owners: Owners) -> Steps[int]:
    """Returns a channel on which the node has just transmitted without a collision."""
    if radio.slot > 0:  # before that, nobody can own anything
        yield from _roll_call(radio, owners)
    while True:
        if owners.taken.all():
            yield from _back_off(radio, owners)
        radio.phase = "orthogonalize"
        free = np.flatnonzero(~owners.taken)
        channel = int(free[radio.random.integer(len(free))])
        if not (yield radio.transmit(channel)).collided:
            return channel
        if radio.random.uniform() < 0.5:  # or else all who collide would give the channel up
            owners.hear(channel, radio.slot)


def _roll_call(radio: Radio, owners: Owners) -> Steps[None]:
    """Sense each channel as it is called."""
    radio.phase = "estimate"
    for _ in range(round_length(radio.channels)):
        channel = called_at(radio.slot, radio.channels)
        if channel == radio.channels:
            yield radio.silent()
        else:
            owners.sensed(channel, (yield radio.sense(channel)).busy, radio.slot)


def _back_off(radio: Radio, owners: Owners) -> Steps[None]:
    """Keep off the air until some channel is free, and listen less and less often."""
    radio.phase = "back_off"
    rounds = 1
    while True:
        yield radio.silent(radio.random.integer(rounds * round_length(radio.channels)))
        rounds = min(2 * rounds, _LONGEST_BACK_OFF)
        for channel in range(radio.channels):
            # Its owner may be away for a slot, or go unheard, but hardly for several.
            if not (yield radio.sense(channel)).busy and not (yield radio.sense(channel, _QUIET_SLOTS)).busy:
                owners.taken[channel] = False
                return
