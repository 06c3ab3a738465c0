"""Which change of the means last moved each channel, and how many changes an alarm has pointed at."""

from dataclasses import dataclass, field

from netsim.engine.records import Means
from netsim.scenario.model import Scenario


def means_keep_moving(scenario: Scenario) -> bool:
    """Whether the means drift or are measured, so that they change all the time and not in a few steps."""
    return bool(scenario.channels.drift or scenario.channels.data)


@dataclass(slots=True)
class Change:
    """All that happened to the means in one slot."""

    slot: int
    awaits_alarm: bool = False


@dataclass(slots=True)
class _Row:
    means: tuple[float, ...]
    latest: dict[int, Change] = field(default_factory=dict)
    before: dict[int, float] = field(default_factory=dict)


class ChangeLog:
    """Keeps only each channel's latest change: for everyone, or for each node where means differ per user.

    A slot's changes are booked once it is over. No alarm in that slot can be due to them, and they may yet be undone.
    """

    def __init__(self) -> None:
        self.count = 0
        self.detected = 0
        self.total_delay = 0
        self._rows: dict[int | None, _Row] = {}
        self._pending: dict[int | None, tuple[tuple[float, ...], bool]] = {}
        self._pending_slot = 0

    def record(self, means: Means, matters: bool) -> None:
        """Take in new means. A change is counted only if it `matters`: somebody had samples that it outdates."""
        self.settle(means.slot)
        if means.node in self._rows:
            self._pending[means.node], self._pending_slot = (means.means, matters), means.slot
        else:
            self._rows[means.node] = _Row(means.means)

    def settle(self, slot: int) -> None:
        """Book what happened before `slot`."""
        if not self._pending or self._pending_slot >= slot:
            return
        change = Change(self._pending_slot)
        for owner, (means, matters) in self._pending.items():
            row = self._rows[owner]
            for channel, (before, after) in enumerate(zip(row.means, means, strict=True)):
                if before != after:
                    row.latest[channel], row.before[channel] = change, before
                    change.awaits_alarm |= matters
            row.means = means
        self.count += change.awaits_alarm
        self._pending.clear()

    def forget(self, node: int, slot: int) -> None:
        self.settle(slot)
        self._rows.pop(node, None)
        self._pending.pop(node, None)

    def detect(self, change: Change, slot: int) -> None:
        """An alarm in `slot` pointed at this change. Only the first counts."""
        if change.awaits_alarm:
            change.awaits_alarm = False
            self.detected += 1
            self.total_delay += slot - change.slot

    def latest(self, node: int) -> dict[int, Change]:
        """By channel, for those of this node's channels that have ever changed."""
        row = self._rows.get(node) or self._rows.get(None)
        return row.latest if row else {}

    def step_of(self, node: int, channel: int) -> tuple[float, float]:
        """The channel's mean before and after its latest change."""
        row = self._rows.get(node) or self._rows[None]
        return row.before.get(channel, row.means[channel]), row.means[channel]
