"""No learning at all, for checks by hand."""

from netsim import Protocol, Radio, SlotRule, Steps, Transceiver


class Hop(SlotRule):
    def choose(self, radio: Transceiver) -> int:
        return radio.transmit(radio.random.integer(radio.channels))


class Random(Protocol):
    """Transmits on a uniformly random channel in every slot."""

    assumes = "Nothing."

    def run(self, radio: Radio) -> Steps[None]:
        yield radio.follow(Hop())
