"""The optimum itself, for checks by hand."""

from netsim import FOREVER, Fact, Protocol, Radio, Steps


class Oracle(Protocol):
    """Sits on its channel of the best assignment, so its regret is zero."""

    assumes = "A controller that knows the true means and who is present, in every slot."

    def asks_for(self) -> frozenset[Fact]:
        return frozenset({"assignment"})

    def run(self, radio: Radio) -> Steps[None]:
        while True:
            channel = radio.told.assignment
            yield radio.silent(FOREVER) if channel is None else radio.transmit(channel, FOREVER)
