"""SIC-MMAB: explore in step, pool the samples by collisions, and accept or reject channels once the pool is sure.

Source: Boursier and Perchet, "SIC-MMAB: Synchronisation Involves Communication in Multiplayer Multi-Armed Bandits",
NeurIPS 2019.
A node knows K and the horizon, and learns whether it collided. All users are assumed to start together.
Confirmed against its authors' code, which takes rewards of 0 or 1. Other rewards are our addition: a phase's sum is
rounded at random, without bias, before it is sent.
"""

import itertools
import math

import numpy as np

from netsim import FOREVER, Fact, Flags, Floats, Ints, Protocol, Radio, Steps
from protocols.common.counting import count_users
from protocols.common.hopping import sequential_hop, take_seat
from protocols.common.signalling import visit


class SICMMAB(Protocol):
    """Users explore in step and tell each other their samples by collisions, until each is sure of a top channel."""

    assumes = "K, the horizon, and that all users start together. A node cannot sense, and learns whether it collided."
    lockstep_phases = frozenset({"orthogonalize", "estimate"})

    def asks_for(self) -> frozenset[Fact]:
        return frozenset({"horizon"})

    def run(self, radio: Radio) -> Steps[None]:
        horizon = radio.told.horizon
        radio.phase = "orthogonalize"
        seating_slots = max(1, math.ceil(math.e * radio.channels * math.log(horizon)))
        seat = yield from take_seat(radio, np.arange(radio.channels), seating_slots)
        if seat is None:
            radio.phase = "back_off"
            return
        users, rank = yield from count_users(radio, seat)
        channel = yield from _eliminate(radio, users, rank, horizon)
        radio.phase = "exploit"
        radio.note("lock", channel)
        yield radio.transmit(channel, FOREVER)


def _eliminate(radio: Radio, users: int, rank: int, horizon: int) -> Steps[int]:
    """Phases p of exploring, talking and deciding, until a channel is accepted for this user. Returns that channel."""
    active = np.arange(radio.channels)
    pooled, samples = np.zeros(radio.channels), 0
    for power in itertools.count(math.ceil(math.log2(users)) + 1):
        radio.phase = "explore"
        hop = sequential_hop(radio, active, rank)
        yield radio.follow(hop, len(active) * 2**power)
        successes = np.floor(hop.tally.sums[active] + radio.random.uniform()).astype(np.int64)
        pooled[active] += yield from _pool(radio, active, users, rank, successes, power + 1)
        samples += users * 2**power

        accepted, rejected = decide(pooled[active] / samples, math.sqrt(2 * math.log(horizon) / samples), users)
        taken = active[accepted]
        if rank < len(taken):
            break
        users, rank, active = users - len(taken), rank - len(taken), active[~(accepted | rejected)]
    return int(taken[rank])


def _pool(radio: Radio, active: Ints, users: int, rank: int, successes: Ints, width: int) -> Steps[Ints]:
    """Each user in turn sends every other its counts, `width` bits each. Returns their sum over all users.

    User r rests on the r-th active channel. A 1 is a slot on the receiver's channel, and a 0 is a slot at home.
    """
    radio.phase = "communicate"
    home, place_values = active[rank], 1 << np.arange(width)
    bits = (successes[:, None] & place_values).ravel() > 0
    total = successes.copy()
    for sender in range(users):
        if sender == rank:
            for receiver in range(users):
                if receiver != rank:
                    yield from visit(radio, np.where(bits, active[receiver], home))
            continue
        turn = rank - (rank > sender)
        yield radio.transmit(home, turn * len(bits))
        heard = yield from visit(radio, np.full(len(bits), home))
        total += heard.reshape(-1, width) @ place_values
        yield radio.transmit(home, (users - 2 - turn) * len(bits))
    return total


def decide(means: Floats, radius: float, users: int) -> tuple[Flags, Flags]:
    """Which channels are surely among the best `users`, and which surely not, if each mean is within `radius`."""
    ordered = np.sort(means)
    surely_worse = np.searchsorted(ordered + radius, means - radius, side="left")
    surely_better = len(means) - np.searchsorted(ordered - radius, means + radius, side="right")
    return surely_worse >= len(means) - users, surely_better >= users
