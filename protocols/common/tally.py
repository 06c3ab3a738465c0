"""Plain averages of each channel's samples, for protocols that learn first and then commit."""

from typing import Any

import numpy as np

from netsim import Floats, Ints, State, Transceiver


class Tally(State):
    counts: Ints
    sums: Floats

    def __init__(self, channels: int) -> None:
        self.counts = np.zeros(channels, dtype=np.int64)
        self.sums = np.zeros(channels)

    def add(self, channel: int, radio: Transceiver) -> None:
        """Count this slot's sample, if the radio saw one."""
        if radio.sampled:
            self.counts[channel] += 1
            self.sums[channel] += radio.sample

    def means(self) -> Floats:
        """The averages, with 0 for a channel that has no sample."""
        return self.sums / np.maximum(self.counts, 1)

    def describe(self) -> dict[str, Any]:
        return {"counts": self.counts, "estimates": np.where(self.counts > 0, self.means(), np.nan)}


def best_first(values: Floats) -> Ints:
    """The channels in order of value. Ties go to the lower number, so that nodes with equal values agree."""
    return np.argsort(-values, kind="stable")
