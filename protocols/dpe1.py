"""DPE1, decentralised parsimonious exploration: one leader explores, and the others follow its list of N channels.

Source: Wang, Proutiere, Ariu, Jedra and Russo, "Optimal Algorithms for Multiplayer Multi-Armed Bandits",
AISTATS 2020.
A node knows K and learns whether it collided. All users are assumed to start together, and to number less than K.
Confirmed against its authors' code. That its regret meets the centralised bound is recalled, not confirmed.
"""

import math

import numpy as np

from netsim import FOREVER, Flags, Floats, Ints, Protocol, Radio, SlotRule, Steps, Stream, Transceiver
from netsim.compiled.forms import seldom
from protocols.common.counting import count_users
from protocols.common.hopping import following
from protocols.common.signalling import visit
from protocols.common.tally import Tally
from protocols.learning.divergence import kl


class Lead(SlotRule):
    """Goes round the list, sometimes exploring in place of its weakest channel. It stops when a swap is due."""

    listed: Ints
    tally: Tally
    clock: int
    place: int
    channel: int
    weakest: int
    """The place in the list of the channel with the lowest mean."""
    challenger: int
    """The unlisted channel with the highest mean."""
    _means: Floats
    _is_listed: Flags
    _hopefuls: Ints

    def __init__(self, channels: int, users: int) -> None:
        self.listed, self.tally = np.arange(users), Tally(channels)
        self._means, self._hopefuls = np.zeros(channels), np.zeros(channels, dtype=np.int64)
        self._is_listed = np.arange(channels) < users

    def choose(self, radio: Transceiver) -> int:
        self.channel = self.listed[self.place]
        if self.place == self.weakest and radio.random.integer(2):
            self._explore(radio.random)
        return radio.transmit(self.channel)

    def learn(self, radio: Transceiver) -> None:
        tally, channel = self.tally, self.channel
        tally.add(channel, radio)
        self._means[channel] = tally.sums[channel] / max(tally.counts[channel], 1)
        self.clock += 1
        self.place = following(self.place, len(self.listed))
        if self.place == 0 and self.swap_is_due():
            radio.stop()

    def swap_is_due(self) -> bool:
        lowest, highest = math.inf, -math.inf
        for place in range(len(self.listed)):
            if self._means[self.listed[place]] < lowest:
                self.weakest, lowest = place, self._means[self.listed[place]]
        for channel in range(len(self._means)):
            if self._means[channel] > highest and not self._is_listed[channel]:
                self.challenger, highest = channel, self._means[channel]
        return highest > lowest

    def swap(self) -> None:
        self._is_listed[self.listed[self.weakest]], self._is_listed[self.challenger] = False, True
        self.listed[self.weakest] = self.challenger

    @seldom
    def _explore(self, random: Stream) -> None:
        """Turn to one of the unlisted channels whose kl-UCB index reaches the weakest listed mean, if there is any."""
        log_clock = math.log(max(self.clock, 3))
        budget = log_clock + 4.0 * math.log(log_clock)
        target, hopefuls = self._means[self.channel], 0
        for channel in range(len(self._means)):
            if not self._is_listed[channel] and reaches(
                self._means[channel], self.tally.counts[channel], budget, target
            ):
                self._hopefuls[hopefuls] = channel
                hopefuls += 1
        if hopefuls:
            self.channel = self._hopefuls[random.integer(hopefuls)]


def reaches(mean: float, count: int, budget: float, target: float) -> bool:
    """Whether the kl-UCB index of `count` samples with this mean is at least `target`."""
    return count == 0 or mean >= target or (target < 1.0 and count * kl(mean, target) <= budget)


class Follow(SlotRule):
    """Goes round the list. It stops at a collision on the last channel, which is how the leader calls."""

    listed: Ints
    place: int

    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(self.listed[self.place])

    def learn(self, radio: Transceiver) -> None:
        self.place = following(self.place, len(self.listed))
        if radio.collided and self.place == 0:
            radio.stop()


class DPE1(Protocol):
    """All users rotate over a list of N channels. Only a leader explores, and it announces changes by collisions."""

    assumes = "K, that all users start together, and N < K. A node cannot sense, and learns whether it collided."
    lockstep_phases = frozenset({"orthogonalize", "estimate"})

    def run(self, radio: Radio) -> Steps[None]:
        if radio.channels == 1:  # no channel to spare for the checks, and no choice to make
            radio.phase = "exploit"
            yield radio.transmit(0, FOREVER)
        seat = yield from _orthogonalize(radio)
        users, rank = yield from count_users(radio, seat)
        yield from _lead(radio, users) if rank == 0 else _follow(radio, users, rank)


def _orthogonalize(radio: Radio) -> Steps[int]:
    """Blocks of K + 1 slots: one to try a seat, then K checks, in which the unseated occupy the last channel.

    Each seated user goes there for the check with its seat's number, and so learns whether anyone is still unseated.
    """
    radio.phase = "orthogonalize"
    channels, spare = radio.channels, radio.channels - 1
    while (yield radio.transmit(seat := radio.random.integer(spare))).collided:
        yield radio.transmit(spare, channels)
    radio.note("lock", seat)
    checks = np.where(np.arange(channels) == seat, spare, seat)
    while (yield from visit(radio, checks))[seat]:
        yield radio.transmit(seat)
    return seat


def _lead(radio: Radio, users: int) -> Steps[None]:
    """A swap takes 2N + K - 1 slots: on the last listed channel, then on the outgoing one, then on the incoming."""
    leader, lengths = Lead(radio.channels, users), (users - 1, users, radio.channels)
    while True:
        radio.phase = "explore_exploit"
        yield radio.follow(leader)
        while leader.swap_is_due():
            outgoing, incoming = int(leader.listed[leader.weakest]), leader.challenger
            radio.note("swap", {"out": outgoing, "in": incoming})
            if users > 1:
                radio.phase = "communicate"
                yield from visit(radio, np.array((leader.listed[-1], outgoing, incoming)).repeat(lengths))
            leader.swap()


def _follow(radio: Radio, users: int, rank: int) -> Steps[None]:
    follower = Follow(listed=np.arange(users))
    # The call reaches this user with rank - 1 of its N - 1 slots to go. It rotates on through those and N more.
    places = np.arange(rank - 1 + users) % users
    sweep = (np.arange(radio.channels) + rank) % radio.channels
    while True:
        radio.phase = "exploit"
        follower.place = rank
        yield radio.follow(follower)
        radio.phase = "communicate"
        collided = yield from visit(radio, np.concatenate((follower.listed[places], sweep)))
        outgoing, incoming = collided[: len(places)], collided[len(places) :]
        if outgoing.any() and incoming.any():
            follower.listed[places[outgoing.argmax()]] = sweep[incoming.argmax()]
