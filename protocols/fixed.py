"""One channel for good, for checks by hand."""

from pydantic import Field

from netsim import FOREVER, InputError, Protocol, Radio, Steps


class Fixed(Protocol):
    """Always transmits on the same channel."""

    assumes = "Nothing."

    channel: int = Field(0, ge=0)
    """The channel, counting from 0."""

    def check(self, channels: int) -> None:
        if self.channel >= channels:
            raise InputError(f"channel = {self.channel} does not exist. Use 0 to {channels - 1}.")

    def run(self, radio: Radio) -> Steps[None]:
        yield radio.transmit(self.channel, FOREVER)
