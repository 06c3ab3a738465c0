"""Trekking: climbing one's ranking of the channels, one rank at a time, until the next is occupied."""

from netsim import FOREVER, Ints, SlotRule, Transceiver


def trek_slots(channels: int) -> int:
    """The longest trek, from the worst channel to the best: K (K - 1) / 2."""
    return channels * (channels - 1) // 2


class Trek(SlotRule):
    """Probes the channel one rank above `home`, and moves up if nobody is there. If somebody is, it locks on `home`.

    A probe from rank r (the best is 0) lasts r slots. That outlasts the probe of the user above, who is therefore
    back in time to be met. The rule stops when it locks on a new channel, and when it is `ousted`.
    """

    ranking: Ints
    home: int
    listens: bool
    """Whether a probe senses the channel. Otherwise it transmits there, and meets by collision."""
    lock_slots: int
    """How long a lock lasts before the next probe."""
    probing: bool
    slots_left: int
    seated: bool
    """Whether a slot has been free of collision since the last probe. A seated node ignores collisions."""
    ousted: bool
    _last_lock: int = -1

    def __init__(self, ranking: Ints, channel: int, listens: bool = False, lock_slots: int = FOREVER) -> None:
        super().__init__(ranking=ranking, listens=listens, lock_slots=lock_slots)
        self.home = ranking.tolist().index(channel)
        self._probe()

    @property
    def channel(self) -> int:
        return int(self.ranking[self.home])

    def choose(self, radio: Transceiver) -> int:
        channel = self.ranking[self.home - self.probing]
        return radio.sense(channel) if self.probing and self.listens else radio.transmit(channel)

    def learn(self, radio: Transceiver) -> None:
        self.slots_left -= 1
        if self.probing:
            if radio.busy or radio.collided:
                self._lock()
            elif self.slots_left == 0:
                self.home -= 1
                self._probe()
        elif radio.collided and not self.seated and self.listens and radio.random.integer(2):
            # Home was taken meanwhile. The coin parts two nodes that arrived in the same slot.
            self.ousted = True
            radio.stop()
        else:
            self.seated |= not radio.collided
            if self.slots_left == 0:
                self._probe()
        if not self.probing and self.home != self._last_lock:
            self._last_lock = self.home
            radio.stop()

    def _probe(self) -> None:
        if self.home == 0:
            self._lock()
        else:
            self.probing, self.slots_left = True, self.home

    def _lock(self) -> None:
        self.probing, self.seated, self.slots_left = False, False, self.lock_slots
