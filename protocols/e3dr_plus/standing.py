"""Where a node's seat stands among the owned ones, and so how much of the looking around is its job."""

import math

from netsim import State
from netsim.compiled.forms import seldom
from protocols.e3dr_plus.owners import Owners
from protocols.e3dr_plus.samples import Samples

RESTS_AT = 1.5
SCOUTS_AT = 1.0
"""By how many standard errors its seat must lead another for a scout to rest, and for it to start again."""
POLL_PATIENCE = 2.0
LEAST_DUTY = 0.002
LEAST_GAIN = 0.0005
"""These two floors make every node poll every owner in the end, whatever it wrongly believes."""
STAND_IN_STAKE = 0.1
OPTIMISM = 0.5
BELOW_POWER = 2.0


class Standing(State):
    """Only the owner of the worst seat gains all that a better channel offers, so it is the scout.

    Nobody is elected: each node judges from its own samples, and a scout that leaves is replaced like any owner.
    """

    defer: bool
    poll: bool
    scouting: bool
    worst: int
    """The seat that looks worst, which may be this node's."""
    lead: float
    """The most standard errors by which this node's seat leads another."""
    duty: float
    """Roughly, the chance that this node's seat is the worst."""
    _seats_below: int
    _stay: float
    _samples: Samples
    _owners: Owners

    @seldom
    def review(self, seat: int, slot: int) -> None:
        samples = self._samples
        self.worst, self.lead, self._seats_below = seat, -math.inf, 0
        for channel in range(len(samples.counts)):
            if self.defer and self._owners.taken[channel] and samples.counts[channel] > 0:
                lead = samples.lead(seat, channel)
                self.lead = max(self.lead, lead)
                self._seats_below += lead > SCOUTS_AT
                if samples.mean(channel) < samples.mean(self.worst):
                    self.worst = channel
        self.scouting = self.lead < (RESTS_AT if self.scouting else SCOUTS_AT)
        self.duty = max(math.erfc(self.lead / math.sqrt(2.0)) / 2, LEAST_DUTY)
        self._stay = self._owners.users() * self._owners.calm(slot)

    def wants_to_poll(self, channel: int, seat: int, slot: int) -> bool:
        """Sensing costs a slot's reward, and an unnoticed vacancy costs its stake in every slot.

        The two are least together if polls are sqrt(2 x cost x an owner's usual stay / stake) slots apart.
        """
        if not (self.poll and self._owners.taken[channel]):
            return False
        samples = self._samples
        cost = samples.mean(seat)
        gain = samples.mean(channel) + OPTIMISM * math.sqrt(samples.variance(channel)) - cost
        stake = self.duty * max(gain, LEAST_GAIN)
        if channel == self.worst and self._seats_below > 0:  # if the scout has gone, the next in line stands in
            stake = max(stake, STAND_IN_STAKE * (1.0 - cost) / self._seats_below**BELOW_POWER)
        return float(slot - self._owners.heard_at[channel]) ** 2 * stake > POLL_PATIENCE * cost * self._stay
