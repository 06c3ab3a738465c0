"""The Orthogonalization phase (section 3.1): find a channel of one's own."""

from netsim import Radio, Steps


def orthogonalize(radio: Radio, slots: int, seat: int | None = None) -> Steps[int | None]:
    """Hop at random until a slot is free of collision, and then hold that channel, A, to the end of T_O slots.

    Returns A, or None if the node never locked. The first hop is to `seat`, if one is given.
    """
    radio.phase = "orthogonalize"
    for slots_left in reversed(range(slots)):
        channel = radio.random.integer(radio.channels) if seat is None else seat
        seat = None
        feedback = yield radio.transmit(channel)
        if not feedback.collided:
            radio.note("lock", channel)
            yield radio.transmit(channel, slots_left)
            return channel
    return None
