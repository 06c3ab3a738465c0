"""The timetable that all nodes work out from the slot clock.

A round calls each channel once. In the slot that calls a channel, only its owner transmits there, or a node that
claims it. So one slot of sensing tells whether it is owned, and a claim without a collision has succeeded.

The other channels are paired off, as in a round-robin tournament, and a node may visit its seat's partner. No two
visitors ever meet, and two owners who visit each other trade channels for a slot at no cost.
"""

ROUNDS_PER_TRADE = 16


def round_length(channels: int) -> int:
    """K, made odd so that the pairing works. With an even K, the last number stands for no channel."""
    return channels | 1


def called_at(slot: int, channels: int) -> int:
    return slot % round_length(channels)


def partner_of(channel: int, called: int, channels: int) -> int:
    """The mirror image of `channel` in the called one. In a round, it is each channel once."""
    return (2 * called - channel) % round_length(channels)


def trade_period(channels: int) -> int:
    return ROUNDS_PER_TRADE * round_length(channels)


def is_trading_round(slot: int, channels: int) -> bool:
    return slot % trade_period(channels) < round_length(channels)
