"""Musical Chairs: play at random to learn the means and, from the collisions, N; then take a seat among the best N.

Source: Rosenski, Shamir and Szlak, "Multi-Player Bandits: a Musical Chairs Approach", ICML 2016.
A node knows K and learns whether it collided. All users are assumed to start together.
Confirmed against the paper. The default T0 is that of its experiments, far below what its theorem asks for.
"""

import math
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from netsim import FOREVER, PlannedPhase, Protocol, Radio, Steps
from protocols.common.hopping import RandomHop, take_seat
from protocols.common.tally import Tally, best_first
from protocols.common.timetable import laid_out


def estimated_users(collisions: int, slots: int, channels: int) -> int:
    """The N at which uniform play collides this often: 1 + ln(1 - c / T0) / ln(1 - 1 / K), and at most K."""
    if collisions == slots or channels == 1:
        return channels
    return min(channels, round(1 + math.log(1 - collisions / slots) / math.log(1 - 1 / channels)))


def musical_chairs(radio: Radio, learn_slots: int, seated_slots: int) -> Steps[None]:
    radio.phase = "learn"
    tally = Tally(radio.channels)
    feedback = yield radio.follow(RandomHop(options=np.arange(radio.channels), tally=tally), learn_slots)
    users = estimated_users(feedback.collisions, feedback.slots, radio.channels)
    radio.note("users", users)
    radio.phase = "sit"
    yield from take_seat(radio, best_first(tally.means())[:users], seated_slots)


class MusicalChairs(Protocol):
    """Musical Chairs: learn the means and N by random play, then keep the first free seat among the best N."""

    assumes = "K, and that all users start together. A node cannot sense, and learns whether it collided."
    lockstep_phases = frozenset({"learn", "sit"})

    learn_slots: int = Field(3000, ge=1)
    """T0, the slots of uniformly random play. The default is that of the paper's experiments."""

    def run(self, radio: Radio) -> Steps[None]:
        yield from musical_chairs(radio, self.learn_slots, FOREVER)

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        return laid_out((("learn", self.learn_slots, "T0"), ("sit", FOREVER, "for good")), slots)
