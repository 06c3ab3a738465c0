"""Game of Thrones: for means that differ per user. Explore, play a game that favours the best assignment, exploit.

Source: Bistritz and Leshem, "Distributed Multi-Player Bandits: a Game of Thrones Approach".
A node knows K and N, and learns whether it collided. All users are assumed to start together.
Confirmed only against a third party's code and a summary in Besson's thesis; the paper could not be had. That every
game starts discontent is our choice.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from pydantic import Field

from netsim import Fact, Floats, Ints, PlannedPhase, Protocol, Radio, SlotRule, Steps, Transceiver
from protocols.common.hopping import RandomHop
from protocols.common.tally import Tally
from protocols.common.timetable import Stretch, laid_out


class Game(SlotRule):
    """A content user repeats its channel, but for rare experiments. A discontent one plays at random."""

    contentment: Floats
    """The chance that a clean slot on each channel makes the user content."""
    experiment: float
    content: bool
    channel: int
    content_slots: Ints
    _repeated: bool

    def __init__(self, means: Floats, epsilon: float, exponent: float) -> None:
        best = means.max()
        self.contentment = means / (best or 1.0) * epsilon ** (best - means)
        self.experiment = epsilon**exponent
        self.content_slots = np.zeros(len(means), dtype=np.int64)

    def choose(self, radio: Transceiver) -> int:
        random = radio.random
        self._repeated = self.content and random.uniform() >= self.experiment
        if not self.content:
            self.channel = random.integer(radio.channels)
        elif not self._repeated:
            self.channel = (self.channel + 1 + random.integer(radio.channels - 1)) % radio.channels
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        self.content = not radio.collided and (
            self._repeated or radio.random.uniform() < self.contentment[self.channel]
        )
        self.content_slots[self.channel] += self.content


class GameOfThrones(Protocol):
    """For means that differ per user: explore, settle on an assignment by a game of moods, and exploit it."""

    assumes = "K, N, and that all users start together. A node cannot sense, and learns whether it collided."
    lockstep_phases = frozenset({"explore", "game", "exploit"})

    explore_slots: int = Field(100, ge=1, le=10**10)
    """c1. Epoch j explores for c1 j^d slots. The defaults of c1, c2 and c3 are the best of a scan at K = 10."""
    game_slots: int = Field(1000, ge=1, le=10**10)
    """c2. Epoch j plays the game for c2 j^d slots."""
    exploit_slots: int = Field(3000, ge=1, le=10**10)
    """c3. Epoch j exploits for c3 2^j slots."""
    growth: float = Field(1.5, ge=0, le=10)
    """d, how fast exploring and the game lengthen."""
    epsilon: float = Field(0.01, gt=0, lt=1)
    """The lower it is, the less a user is content with a channel that is not its best."""
    exponent: float | None = Field(None, gt=0)
    """c. A content user experiments with probability epsilon^c. By default 1.2 N, for which it is told N."""

    def asks_for(self) -> frozenset[Fact]:
        return frozenset() if self.exponent else frozenset({"users_at_start"})

    def run(self, radio: Radio) -> Steps[None]:
        exponent = self.exponent or 1.2 * radio.told.users_at_start
        hop = RandomHop(options=np.arange(radio.channels), tally=Tally(radio.channels))
        for epoch in itertools.count(1):
            explore_slots, game_slots, exploit_slots = (length for _, length, _ in self._epoch(epoch))
            radio.phase = "explore"
            yield radio.follow(hop, explore_slots)
            radio.phase = "game"
            game = Game(hop.tally.means(), self.epsilon, exponent)
            yield radio.follow(game, game_slots // 2)
            game.content_slots[:] = 0  # only the second half counts
            yield radio.follow(game, game_slots - game_slots // 2)
            radio.phase = "exploit"
            channel = int(game.content_slots.argmax()) if game.content_slots.any() else game.channel
            radio.note("lock", channel)
            yield radio.transmit(channel, exploit_slots)

    def _epoch(self, epoch: int) -> tuple[Stretch, ...]:
        return (
            ("explore", math.ceil(self.explore_slots * epoch**self.growth), f"c1 j^d, j = {epoch}"),
            ("game", math.ceil(self.game_slots * epoch**self.growth), f"c2 j^d, j = {epoch}"),
            ("exploit", self.exploit_slots * 2**epoch, f"c3 2^j, j = {epoch}"),
        )

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        return laid_out(itertools.chain.from_iterable(map(self._epoch, itertools.count(1))), slots)
