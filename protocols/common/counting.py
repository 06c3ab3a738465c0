"""Counting the users, and ranking them, by collisions alone."""

import numpy as np

from netsim import Radio, Steps
from protocols.common.hopping import sequential_hop


def sweep_slots(channels: int) -> int:
    return 2 * channels


def count_users(radio: Radio, seat: int) -> Steps[tuple[int, int]]:
    """Wait on channel `seat` for twice that many slots, then step to the next channel in every slot.

    Users who start together from different seats meet exactly once each, while the one with the higher seat still
    waits. Returns N and the rank in 0..N-1. The note `rank` counts from 1, as E3DR's does.
    """
    radio.phase = "estimate"
    channels = radio.channels
    rank = (yield radio.transmit(seat, 2 * seat)).collisions
    sweep = sequential_hop(radio, np.arange(channels), seat + 1)
    later = (yield radio.follow(sweep, sweep_slots(channels) - 2 * seat)).collisions
    users = min(1 + rank + later, channels)  # jammers and strangers add collisions
    rank = min(rank, users - 1)
    radio.note("users", users)
    radio.note("rank", rank + 1)
    return users, rank
