"""The base of the index baselines that must be told the number of users."""

from typing import Literal

from netsim import Fact, Protocol, Radio, SlotRule, Steps
from protocols.learning.learner import Index, Learner
from protocols.learning.top import TopChannels

_FACTS: dict[str, frozenset[Fact]] = {
    "start": frozenset({"users_at_start"}),
    "users": frozenset({"users"}),
    "all": frozenset({"users", "changes"}),
}


class TopRule(SlotRule):
    """A slot rule that plays among its learner's top N channels."""

    top: TopChannels
    channel: int

    def restart(self, radio: Radio) -> None:
        """Forget everything. A subclass also makes its first choice here."""
        self.top.learner.reset()


class ToldUsers(Protocol):
    """A subclass supplies its slot rule. This keeps the rule's N up to date, and restarts it when it is told to."""

    assumes = "The number of users, N. A node cannot sense, and learns whether it collided."

    index: Index = "ucb"
    """How channels are ranked."""
    told: Literal["start", "users", "all"] = "start"
    """Told N on joining, every change of N, or also every change of the means (at which it restarts)."""

    def make_rule(self, top: TopChannels) -> TopRule:
        raise NotImplementedError

    def asks_for(self) -> frozenset[Fact]:
        return _FACTS[self.told]

    def run(self, radio: Radio) -> Steps[None]:
        radio.phase = "explore_exploit"
        rule = self.make_rule(TopChannels(Learner(radio.channels, self.index, radio.random), 1))
        changes_seen = None
        while True:
            rule.top.resize(radio.told.users_at_start if self.told == "start" else radio.told.users)
            changes = radio.told.changes if self.told == "all" else 0
            if changes != changes_seen:
                rule.restart(radio)
                changes_seen = changes
            yield radio.follow(rule)
