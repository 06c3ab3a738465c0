"""Named random streams, which give the same numbers in Python and in compiled code.

A stream is SplitMix64 read as a function of a key and a counter. Any draw can be had without the ones before it,
so a channel's sample in a slot is the same whoever looks at it, and costs nothing if nobody does.
"""

import hashlib
import math

import numpy as np

from netsim.compiled.forms import compiled_as, seldom
from netsim.compiled.state import State

_GOLDEN = 0x9E3779B97F4A7C15
_FIRST_MIX = 0xBF58476D1CE4E5B9
_SECOND_MIX = 0x94D049BB133111EB
_ALL_BITS = 2**64 - 1


def stream_key(*name: int | str) -> int:
    """The key of the stream with this name, by convention (seed, run, purpose, entity)."""
    text = "/".join(map(str, name)).encode()
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest()) >> 1


def _scramble_with_wraparound(key: int, counter: int) -> np.int64:
    bits = np.uint64(key) + np.uint64(counter) * np.uint64(_GOLDEN)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(_FIRST_MIX)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(_SECOND_MIX)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))


@compiled_as(_scramble_with_wraparound)
def scramble(key: int, counter: int) -> int:
    """63 random bits: entry number `counter` of the stream with this key."""
    bits = (int(key) + int(counter) * _GOLDEN) & _ALL_BITS
    bits = ((bits ^ (bits >> 30)) * _FIRST_MIX) & _ALL_BITS
    bits = ((bits ^ (bits >> 27)) * _SECOND_MIX) & _ALL_BITS
    return (bits ^ (bits >> 31)) >> 1


def uniform_at(key: int, counter: int) -> float:
    """The same entry as a number in [0, 1)."""
    return (scramble(key, counter) >> 10) * 2.0**-53


class Stream(State):
    """A private sequence of random numbers."""

    _key: int
    _drawn: int

    def __init__(self, key: int) -> None:
        self._key = key

    def _restart(self, key: int) -> None:
        self._key = key
        self._drawn = 0

    def uniform(self) -> float:
        """A number in [0, 1)."""
        self._drawn += 1
        return uniform_at(self._key, self._drawn)

    def integer(self, count: int) -> int:
        """One of 0 to `count` - 1, each as likely."""
        return int(self.uniform() * count)

    @seldom
    def normal(self) -> float:
        """A standard normal number, by the Box-Muller transform."""
        radius = math.sqrt(-2.0 * math.log(1.0 - self.uniform()))
        return radius * math.cos(2.0 * math.pi * self.uniform())

    @seldom
    def beta(self, a: float, b: float) -> float:
        """A number from the Beta(a, b) distribution."""
        first = self._log_gamma_draw(a)
        second = self._log_gamma_draw(b)
        return 1.0 / (1.0 + math.exp(min(second - first, 700.0)))

    @seldom
    def _log_gamma_draw(self, shape: float) -> float:
        """Marsaglia and Tsang's method, in logarithms because a small shape underflows."""
        boost = 0.0
        if shape < 1.0:
            boost = math.log(1.0 - self.uniform()) / shape
            shape += 1.0
        scale = shape - 1.0 / 3.0
        while True:
            normal = self.normal()
            root = 1.0 + normal / math.sqrt(9.0 * scale)
            if root > 0.0:
                cube = root * root * root
                limit = 0.5 * normal * normal + scale * (1.0 - cube + math.log(cube))
                if math.log(1.0 - self.uniform()) < limit:
                    return math.log(scale * cube) + boost
