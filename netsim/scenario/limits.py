"""The sizes beyond which input is refused at once."""

from typing import Literal

from netsim.errors import InputError
from netsim.validation import MOST_SLOTS

Limit = Literal["channels", "users", "slots", "events", "runs", "bytes in a scenario file"]

LIMITS: dict[Limit, int] = {
    "channels": 4096,
    "users": 10_000,
    "slots": MOST_SLOTS,
    "events": 10**6,
    "runs": 10**6,
    "bytes in a scenario file": 16 * 2**20,
}


def check(what: Limit, amount: int) -> int:
    if amount > LIMITS[what]:
        shown = " (16 MB)" if what == "bytes in a scenario file" else ""
        raise InputError(f"{amount:,} is over the limit of {LIMITS[what]:,} {what}{shown}. Use fewer.")
    return amount
