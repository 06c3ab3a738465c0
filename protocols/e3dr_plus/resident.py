"""What a node with a seat does in each slot."""

import math

import numpy as np

from netsim import Floats, Ints, SlotRule, Transceiver
from netsim.compiled.forms import seldom
from protocols.e3dr_plus.owners import Owners
from protocols.e3dr_plus.rounds import called_at, is_trading_round, partner_of
from protocols.e3dr_plus.samples import Samples
from protocols.learning.divergence import kl

NOWHERE = -1

RESTS_AT = 1.5
SCOUTS_AT = 1.0
"""By how many standard errors its seat must lead another for a scout to rest, and for it to start again."""
EXPLORATION = 0.55
"""The share of ln(samples of the seat / samples of a rival) that rules the rival out."""
CLAIM_LEAD = 0.7
CLAIM_CHANCE = 0.6
FIRM_GRIP = 4
"""How many of its own calls in a row may collide before an owner thinks of giving way."""
POLL_PATIENCE = 2.0
LEAST_GAIN = 0.005
LEAST_DUTY = 0.002
STAND_IN_STAKE = 0.06
WATCH_PATIENCE = 50.0
WATCH_HEAD_START = 1000
WATCH_CREDIT = 0.3
LAZY = 8.0


class Resident(SlotRule):
    """Stops whenever there is something to report: a new seat, role or owner, or a change of the means."""

    trade: bool
    defer: bool
    poll: bool
    hints: bool
    watch: bool
    detect: bool

    samples: Samples
    owners: Owners
    seat: int
    scouting: bool
    worst: int
    """The other owner's seat that looks worst, if it looks worse than this one."""
    lead: float
    """By how many standard errors this seat leads the one that it leads most clearly."""
    changed: int = NOWHERE
    """The channel whose mean has just been found to have changed."""
    _channel: int
    _called: int
    _sensing: bool
    _grip: int
    _below: int
    _duty: float
    _patience: float
    _restarted: int
    _false_hints: int
    _strikes: Ints
    _visited_at: Ints
    _credits: Floats

    def __init__(self, channels: int, owners: Owners, **switches: bool) -> None:
        super().__init__(samples=Samples(channels), owners=owners, **switches)
        self._strikes, self._visited_at = np.zeros((2, channels), dtype=np.int64)
        self._credits = np.zeros(channels)

    def sit(self, channel: int) -> None:
        """Take a seat, which is not safe until its call has passed without a collision."""
        self.seat, self._grip, self.scouting, self.worst, self._duty = channel, 0, True, NOWHERE, 0.0

    def restart(self, slot: int) -> None:
        """Forget all samples, and keep the seat."""
        self.samples.forget()
        self._credits.fill(0.0)
        self._restarted, self.scouting, self.changed = slot, True, NOWHERE

    def choose(self, radio: Transceiver) -> int:
        called = self._called = called_at(radio.slot, radio.channels)
        self._channel, self._sensing = self.seat, False
        if called == self.seat or self.samples.counts[self.seat] == 0:
            return radio.transmit(self.seat)
        if called < radio.channels:
            self._sensing = self._wants_to_hear(called, radio.slot)
            if self._sensing or self._wants_to_claim(called, radio):
                self._channel = called
                return radio.sense(called) if self._sensing else radio.transmit(called)
        partner = partner_of(self.seat, called, radio.channels)
        if partner < radio.channels and self._wants_to_visit(partner, radio):
            self._channel = partner
        return radio.transmit(self._channel)

    def _wants_to_hear(self, channel: int, slot: int) -> bool:
        """Sensing costs a slot's reward, and an unnoticed vacancy costs its stake in every slot.

        The two are least together if the wait goes with the square root of cost x an owner's stay / stake.
        """
        if slot >= self.owners.check_at[channel]:
            return True
        if not (self.poll and self.owners.taken[channel]):
            return False
        own = self.samples.mean(self.seat)
        stake = self._duty * max(self.samples.mean(channel) - own, LEAST_GAIN)
        if channel == self.worst:  # if the scout has gone, somebody has to stand in
            stake = max(stake, STAND_IN_STAKE / max(self._below, 1) ** 2)
        return bool(float(slot - self.owners.heard_at[channel]) ** 2 * stake > own * self._patience)

    def _wants_to_claim(self, channel: int, radio: Transceiver) -> bool:
        samples = self.samples
        if self.owners.taken[channel] or samples.counts[channel] == 0:
            return False
        return (
            samples.mean(channel) > samples.mean(self.seat)
            and samples.lead(channel, self.seat) > CLAIM_LEAD
            and radio.random.uniform() < CLAIM_CHANCE
        )

    def _wants_to_visit(self, channel: int, radio: Transceiver) -> bool:
        if self.owners.taken[channel]:
            return self.trade and is_trading_round(radio.slot, radio.channels)
        if not self.scouting:
            return False
        if self._may_be_better(channel):
            return True
        quiet = radio.slot - self._restarted + WATCH_HEAD_START
        if self.watch and float(radio.slot - self._visited_at[channel]) ** 2 > WATCH_PATIENCE**2 * quiet:
            self._credits[channel] = WATCH_CREDIT
        return bool(self._credits[channel] > 0.0)

    def _may_be_better(self, channel: int) -> bool:
        """A kl-UCB test against the seat, with the smaller bonus of kl-UCB+."""
        samples = self.samples
        count, own = samples.counts[channel], samples.mean(self.seat)
        if samples.sums[channel] >= own * count:
            return True
        evidence = count * kl(samples.sums[channel] / count, own)
        return bool(evidence < EXPLORATION * math.log(samples.counts[self.seat] / count))

    def learn(self, radio: Transceiver) -> None:
        channel = self._channel
        if self._sensing:
            self._learn_owner(channel, radio.busy, radio)
            return
        if radio.sampled:
            self._learn_sample(channel, radio)
        if radio.collided:
            self._learn_collision(channel, radio)
        elif channel == self._called:
            if channel != self.seat:
                self.seat = channel
                radio.stop()
            self._grip = FIRM_GRIP
            self._review(radio)

    def _learn_sample(self, channel: int, radio: Transceiver) -> None:
        samples = self.samples
        samples.add(channel, radio.sample)
        self._visited_at[channel] = radio.slot
        if self._credits[channel] > 0.0:
            # A sequential test: the visits go on while they are nearer to the seat's mean than to the old one.
            self._credits[channel] += radio.sample - (samples.mean(channel) + samples.mean(self.seat)) / 2 - 0.02
        if self.detect and samples.has_changed(channel):
            self.changed = channel
            radio.stop()

    @seldom
    def _learn_owner(self, channel: int, present: bool, radio: Transceiver) -> None:
        owners, believed = self.owners, self.owners.taken[channel]
        if present:
            owners.hear(channel, radio.slot)
        else:
            owners.miss(channel, radio.slot)
        if self._sensing and not believed:
            self._false_hints = max(0, self._false_hints + (-1 if present else 1))
            if present and self.worst != NOWHERE:  # a new owner has usually come from the worst seat
                owners.check_at[self.worst] = radio.slot
        if owners.taken[channel] != believed:
            radio.stop()

    @seldom
    def _learn_collision(self, channel: int, radio: Transceiver) -> None:
        if channel != self.seat:
            if not self.owners.taken[channel]:
                self._learn_owner(channel, True, radio)
        elif channel == self._called:
            self._grip -= 1
            if self._grip < 0 and radio.random.uniform() < 0.7:
                self.seat = NOWHERE
                radio.stop()
        elif self.hints:
            self._take_hint(partner_of(self.seat, self._called, radio.channels), radio)

    def _take_hint(self, visitor: int, radio: Transceiver) -> None:
        """A collision at home names its cause: only the owner of the seat's partner can have come to visit.

        Where hints keep proving false, it takes several in trading rounds that follow each other.
        """
        if visitor == radio.channels or self.owners.taken[visitor]:
            return
        if self._false_hints < 6:
            self.owners.check_at[visitor] = radio.slot
        elif is_trading_round(radio.slot, radio.channels):
            if radio.slot - self._strikes[visitor] == 16 * (radio.channels | 1):
                self.owners.check_at[visitor] = radio.slot
            self._strikes[visitor] = radio.slot

    @seldom
    def _review(self, radio: Transceiver) -> None:
        """Once a round: is this the worst seat?"""
        samples, users, lowest = self.samples, 1, self.seat
        self.lead, self._below = -10.0, 0
        for channel in range(radio.channels):
            if self.owners.taken[channel]:
                users += 1
                if self.defer and samples.counts[channel] > 0:
                    lead = samples.lead(self.seat, channel)
                    self.lead = max(self.lead, lead)
                    self._below += lead > SCOUTS_AT
                    if samples.mean(channel) < samples.mean(lowest):
                        lowest = channel
        self.worst = NOWHERE if lowest == self.seat else lowest
        self._duty = max(0.5 * math.erfc(self.lead / math.sqrt(2.0)), LEAST_DUTY)
        self._patience = POLL_PATIENCE * users * self.owners.calm(radio.slot)
        scouting = self.lead < (RESTS_AT if self.scouting else SCOUTS_AT)
        if scouting != self.scouting:
            self.scouting = scouting
            radio.stop()
