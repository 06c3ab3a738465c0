"""What a node with a seat does in each slot."""

from netsim import SlotRule, Transceiver
from netsim.compiled.forms import seldom
from protocols.e3dr_plus.owners import Owners
from protocols.e3dr_plus.rounds import called_at, is_trading_round, partner_of, trade_period
from protocols.e3dr_plus.samples import Samples
from protocols.e3dr_plus.scout import Scout
from protocols.e3dr_plus.standing import Standing

NOWHERE = -1

CLAIM_LEAD = 0.7
"""By how many standard errors a free channel must lead the seat."""
CLAIM_CHANCE = 0.6
YIELD_CHANCE = 0.7
"""Both are below 1 so that two nodes in the same position soon act differently."""
FIRM_GRIP = 4
"""How many calls of its seat in a row may collide before an owner thinks of giving way."""


class Resident(SlotRule):
    """Stops whenever there is something to report: a new seat, role or owner, or a change of the means."""

    trade: bool
    hints: bool
    detect: bool
    seat: int
    changed: int = NOWHERE
    """The channel whose mean has just been found to have changed."""
    news_at: int
    """When the rule last stopped. Reviews grow rarer from then on, which saves only computing time."""
    samples: Samples
    owners: Owners
    standing: Standing
    scout: Scout
    _called: int
    _channel: int
    _sensing: bool
    _grip: int
    _reviewed_at: int

    def sit(self, channel: int, slot: int) -> None:
        """Take a seat, which is not safe until its call has passed without a collision."""
        self.seat, self._grip = channel, 0
        self.standing.review(channel, slot)

    def restart(self, slot: int) -> None:
        """Forget all samples, and keep the seat."""
        self.changed = NOWHERE
        self.samples.forget()
        self.scout.restart(slot)
        self.owners.expect_moves(slot)
        self.standing.review(self.seat, slot)

    def choose(self, radio: Transceiver) -> int:
        """Answer the seat's call; or else sense or claim the called channel; or else visit the partner; or stay."""
        called = self._called = called_at(radio.slot, radio.channels)
        self._channel, self._sensing = self.seat, False
        if called == self.seat or self.samples.counts[self.seat] == 0:
            return radio.transmit(self.seat)
        partner = partner_of(self.seat, called, radio.channels)
        if called < radio.channels and self._wants_to_sense(called, radio.slot):
            self._channel, self._sensing = called, True
            return radio.sense(called)
        if called < radio.channels and self._wants_to_claim(called, radio):
            self._channel = called
        elif partner < radio.channels and self._wants_to_visit(partner, radio):
            self._channel = partner
        return radio.transmit(self._channel)

    def _wants_to_sense(self, channel: int, slot: int) -> bool:
        return bool(slot >= self.owners.check_at[channel]) or self.standing.wants_to_poll(channel, slot)

    def _wants_to_claim(self, channel: int, radio: Transceiver) -> bool:
        samples = self.samples
        if (
            self.owners.taken[channel]
            or samples.counts[channel] == 0
            or samples.mean(channel) < samples.mean(self.seat)
        ):
            return False
        return samples.lead(channel, self.seat) > CLAIM_LEAD and radio.random.uniform() < CLAIM_CHANCE

    def _wants_to_visit(self, channel: int, radio: Transceiver) -> bool:
        if self.owners.taken[channel]:
            return self.trade and is_trading_round(radio.slot, radio.channels)
        return self.standing.scouting and self.scout.wants_to_visit(channel, self.seat, radio.slot)

    def learn(self, radio: Transceiver) -> None:
        channel = self._channel
        if radio.sampled:
            self.samples.add(channel, radio.sample)
            self.scout.record(channel, self.seat, radio.slot, radio.sample)
            if self.detect and self.samples.has_changed(channel):
                self.changed = channel
                radio.stop()
        if self._sensing:
            self._learn_by_sensing(channel, radio)
        elif radio.collided:
            self._learn_from_collision(channel, radio)
        elif channel == self._called:
            self._hold(channel, radio)

    @seldom
    def _learn_by_sensing(self, channel: int, radio: Transceiver) -> None:
        owners, believed = self.owners, self.owners.taken[channel]
        owners.sensed(channel, radio.busy, radio.slot)
        if owners.taken[channel] != believed:
            radio.stop()
            if radio.busy and self.standing.worst != self.seat:  # a new owner has often come from the worst seat
                owners.check_at[self.standing.worst] = radio.slot

    @seldom
    def _learn_from_collision(self, channel: int, radio: Transceiver) -> None:
        if channel != self.seat:
            if not self.owners.taken[channel]:
                self.owners.hear(channel, radio.slot)
                radio.stop()
        elif channel == self._called:
            self._grip -= 1
            if self._grip < 0 and radio.random.uniform() < YIELD_CHANCE:
                self.seat = NOWHERE
                radio.stop()
        elif self.hints:
            visitor = partner_of(self.seat, self._called, radio.channels)  # nobody else may come in this slot
            if visitor < radio.channels:
                self.owners.suspect(visitor, radio.slot)

    def _hold(self, channel: int, radio: Transceiver) -> None:
        """The node was alone on a channel at its call, and so owns it."""
        seat, scouting = self.seat, self.standing.scouting
        self.seat, self._grip = channel, FIRM_GRIP
        pause = min((self._reviewed_at - self.news_at) // 4, trade_period(radio.channels))
        if channel != seat or radio.slot - self._reviewed_at >= pause:
            self._reviewed_at = radio.slot
            self.standing.review(channel, radio.slot)
        if channel != seat or self.standing.scouting != scouting:
            radio.stop()
