"""What E3DR's repair options add. None of this is in the paper, and by default none of it has any effect."""

import math
from collections.abc import Iterator

from netsim import Radio, Steps
from protocols.e3dr.detect import Signalling, signal
from protocols.e3dr.orthogonalize import orthogonalize
from protocols.e3dr.timing import Timing

HOPS_PER_CHECK = 4
MOST_ROUNDS_PER_DETECT = 8


def hoeffding_margin(fresh_samples: int, risk: float, samples: int) -> float:
    """The gap that two averages of the same channel exceed with a chance of at most `risk`."""
    return math.sqrt(math.log(2 / risk) / 2 * (1 / samples + 1 / fresh_samples))


def orthogonalize_briefly(radio: Radio, slots: int, seat: int | None, sensing: bool) -> Steps[int | None]:
    """Orthogonalize a few slots at a time, until a check finds that all have locked or T_O slots have passed."""
    end, channel = radio.slot + slots, None
    check_slots = 1 if sensing else radio.channels
    while radio.slot < end:
        checking = radio.slot + HOPS_PER_CHECK + check_slots <= end
        hops = HOPS_PER_CHECK if checking else end - radio.slot
        if channel is None:
            channel = yield from orthogonalize(radio, hops, seat)
            seat = None
        else:
            yield radio.transmit(channel, hops)
        if checking and not (yield from _anyone_unlocked(radio, channel, sensing)):
            break
    return channel


def _anyone_unlocked(radio: Radio, channel: int | None, sensing: bool) -> Steps[bool]:
    """The unlocked transmit on channel 0 while the rest sense it. Without sensing, they visit every channel."""
    if channel is None:
        for visited in range(1 if sensing else radio.channels):
            yield radio.transmit(visited)
        return True
    if sensing:
        return (yield radio.sense(0)).busy
    return (yield radio.transmit(channel, radio.channels)).collided


class DetectPace:
    """Which rounds end in Detect: all of them or, with `backoff`, those whose number is a multiple of a stride.

    The stride is a power of two and rounds are numbered by the shared clock, so nodes that a missed signal has
    set apart fall back into step.
    """

    def __init__(self, backoff: bool) -> None:
        self._backoff = backoff
        self._stride = 1
        self._last_epoch: int | None = None

    def record(self, changed: bool) -> None:
        """Take in the outcome of a Detect phase."""
        if self._backoff:
            self._stride = 1 if changed else min(2 * self._stride, MOST_ROUNDS_PER_DETECT)

    def agree(self, radio: Radio, epoch: int, users: int, rank: int, sensing: bool) -> Steps[None]:
        """A node that missed the last epoch cannot know the stride, so it signals, and all go back to 1."""
        if self._backoff:
            new = self._last_epoch != epoch - 1
            turns = Signalling(rank=rank, rounds=1, heard=[False] * users)
            heard = yield from signal(radio, turns, range(users), new, sensing)
            if new or heard:
                self._stride = 1
            self._last_epoch = epoch

    def rounds(self, timing: Timing, epoch: int, users: int, extra_slots: int = 0) -> Iterator[tuple[int, bool]]:
        """`timing.rounds`, with `extra_slots` and those of each Detect that is skipped given to Explore-Exploit."""
        rounds = list(timing.rounds(users))
        first_number = epoch * sum(then_detect for _, then_detect in rounds)
        playing = extra_slots
        for number, (slots, then_detect) in enumerate(rounds, start=first_number):
            playing += slots
            if then_detect and number % self._stride == 0:
                yield playing, True
                playing = 0
            elif then_detect:
                playing += timing.detect(users)
        if playing:
            yield playing, False
