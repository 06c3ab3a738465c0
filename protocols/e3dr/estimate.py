"""The Estimate phase (Subroutine 1): a roll call, which gives the number of users and one's rank among them."""

from netsim import Radio, Steps


def estimate(radio: Radio, own_channel: int, sensing: bool) -> Steps[tuple[int, int]]:
    """Returns N, and the rank I in 1..N: one more than the number of users on lower channels."""
    radio.phase = "estimate"
    occupied = yield from (_listen if sensing else _sweep)(radio, own_channel)
    users = 1 + len(occupied)
    rank = 1 + sum(channel < own_channel for channel in occupied)
    radio.note("users", users)
    radio.note("rank", rank)
    return users, rank


def _listen(radio: Radio, own_channel: int) -> Steps[list[int]]:
    """K slots. In slot t, the user on channel t transmits and all others sense that channel."""
    occupied = []
    for channel in range(radio.channels):
        if channel == own_channel:
            yield radio.transmit(channel)
        elif (yield radio.sense(channel)).busy:
            occupied.append(channel)
    return occupied


def _sweep(radio: Radio, own_channel: int) -> Steps[list[int]]:
    """The footnote's K frames of K slots. A user holds its channel A, except in frame A, when it visits each."""
    channels, occupied = radio.channels, []
    yield radio.transmit(own_channel, own_channel * channels)
    for channel in range(channels):
        if (yield radio.transmit(channel)).collided and channel != own_channel:
            occupied.append(channel)
    yield radio.transmit(own_channel, (channels - 1 - own_channel) * channels)
    return occupied
