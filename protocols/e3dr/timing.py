"""How long each phase lasts, and how they fill an epoch."""

from collections.abc import Iterator
from dataclasses import dataclass

from protocols.e3dr.formulas import detect_length


@dataclass(frozen=True)
class Timing:
    """The lengths in slots, for one number of channels."""

    channels: int
    orthogonalize: int
    estimate: int
    exploit: int
    sampling: int
    epoch: int
    greeting: bool
    """Whether Estimate ends with N more slots, in which newcomers make themselves known."""

    def lead_in(self, users: int) -> int:
        """The slots of an epoch before its first round."""
        return self.orthogonalize + self.estimate + self.greeting * users

    def detect(self, users: int) -> int:
        return detect_length(self.channels, users, self.sampling)

    def rounds(self, users: int) -> Iterator[tuple[int, bool]]:
        """An epoch's Explore-Exploit rounds: how long each is, and whether Detect follows it.

        Where a whole pair no longer fits, Explore-Exploit fills the rest.
        """
        pairs, rest = divmod(self.epoch - self.lead_in(users), self.exploit + self.detect(users))
        for _ in range(pairs):
            yield self.exploit, True
        if rest:
            yield rest, False
