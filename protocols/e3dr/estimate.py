"""The Estimate phase (Subroutine 1): a roll call, which gives the number of users and one's rank among them."""

from netsim import Radio, SlotRule, Steps, Transceiver


class RollCall(SlotRule):
    """K slots. In slot t the user on channel t transmits, and all others sense that channel."""

    own_channel: int
    sensing: bool
    channel: int
    users: int = 1
    rank: int = 1

    def choose(self, radio: Transceiver) -> int:
        if self.channel == self.own_channel or not self.sensing:
            return radio.transmit(self.channel)
        return radio.sense(self.channel)

    def learn(self, radio: Transceiver) -> None:
        if self.channel != self.own_channel and (radio.busy or radio.collided):
            self.users += 1
            self.rank += self.channel < self.own_channel
        self.channel += 1


def estimate(radio: Radio, own_channel: int, sensing: bool) -> Steps[tuple[int, int]]:
    """Returns N, and the rank I in 1..N: one more than the number of users on lower channels."""
    radio.phase = "estimate"
    channels, call = radio.channels, RollCall(own_channel=own_channel, sensing=sensing)
    if sensing:
        yield radio.follow(call, channels)
    else:
        # The footnote's K frames of K slots. A user holds its channel A, except in frame A, when it visits each.
        yield radio.transmit(own_channel, own_channel * channels)
        yield radio.follow(call, channels)
        yield radio.transmit(own_channel, (channels - 1 - own_channel) * channels)
    radio.note("users", call.users)
    radio.note("rank", call.rank)
    return call.users, call.rank
