"""Where a node's seat stands among the owned ones, and so how much of the looking around is its job."""

import math

import numpy as np

from netsim import Floats, State
from netsim.compiled.forms import seldom
from protocols.e3dr_plus.owners import Owners
from protocols.e3dr_plus.rounds import trade_period
from protocols.e3dr_plus.samples import Samples

RESTS_AT = 1.5
SCOUTS_AT = 1.0
"""By how many standard errors its seat must lead another for a scout to rest, and for it to start again."""
LEAST_DUTY = 0.002
LEAST_GAIN = 0.0005
"""These two floors make every node poll every owner in the end, whatever it wrongly believes."""
STAND_IN_STAKE = 0.05
"""What a network loses per slot while it has no scout, as a share of the most that it could gain."""


class Standing(State):
    """Only the owner of the worst seat gains all that a better channel offers, so it is the scout.

    Nobody is elected: each node judges from its own samples, and a scout that leaves is missed like any owner.
    """

    defer: bool
    poll: bool
    scouting: bool
    worst: int
    """The seat that looks worst, which may be this node's."""
    duty: float
    """Roughly, the chance that this node's seat is the worst."""
    poll_intervals: Floats
    _samples: Samples
    _owners: Owners

    def __init__(self, samples: Samples, owners: Owners, defer: bool, poll: bool) -> None:
        self._samples, self._owners, self.defer, self.poll = samples, owners, defer, poll
        self.poll_intervals = np.full(len(samples.counts), np.inf)

    def wants_to_poll(self, channel: int, slot: int) -> bool:
        return bool(
            self._owners.taken[channel] and slot - self._owners.heard_at[channel] > self.poll_intervals[channel]
        )

    @seldom
    def review(self, seat: int, slot: int) -> None:
        samples = self._samples
        self.worst, clearest_lead, seats_below = seat, -math.inf, 0
        for channel in range(len(samples.counts)):
            if self.defer and self._owners.taken[channel] and samples.counts[channel] > 0:
                lead = samples.lead(seat, channel)
                clearest_lead = max(clearest_lead, lead)
                seats_below += lead > SCOUTS_AT
                if samples.mean(channel) < samples.mean(self.worst):
                    self.worst = channel
        self.scouting = clearest_lead < (RESTS_AT if self.scouting else SCOUTS_AT)
        self.duty = max(math.erfc(clearest_lead / math.sqrt(2.0)) / 2, LEAST_DUTY)
        if self.poll:
            self._plan_polls(seat, seats_below, slot)

    def _plan_polls(self, seat: int, seats_below: int, slot: int) -> None:
        """A poll costs a slot's reward, and an unnoticed vacancy costs its stake in every slot.

        The two are least together if polls are sqrt(2 x cost x an owner's usual stay / stake) slots apart.
        """
        samples, users = self._samples, self._owners.users()
        own, stay = samples.mean(seat), users * self._owners.calm(slot)
        for channel in range(len(samples.counts)):
            gain = samples.mean(channel) + math.sqrt(samples.variance(channel)) / 2 - own
            stake = self.duty * max(gain, LEAST_GAIN)
            if channel == self.worst:
                # Any departure empties this seat. Then trading with it is a loss, and the next in line must scout.
                stake += users * (own - samples.mean(channel)) / trade_period(len(samples.counts))
                stake += STAND_IN_STAKE * (1.0 - own) / seats_below**2 if seats_below else 0.0
            self.poll_intervals[channel] = math.sqrt(2.0 * own * stay / stake)
