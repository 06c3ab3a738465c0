"""The checks that concern several of a scenario's tables at once."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from netsim.errors import InputError, located, suggest
from netsim.radio.protocol import Protocol
from netsim.radio.told import FACT_WORDS
from netsim.scenario import limits
from netsim.scenario.keys import ScenarioKeys
from netsim.scenario.tables import NUMBERED_NAME, Event


def check_consistency(scenario: ScenarioKeys) -> None:
    channels = scenario.channel_count
    for protocol in (scenario.protocol, *(group.protocol for group in scenario.groups if group.protocol)):
        with _about(f"protocol {protocol._label!r}"):
            check_protocol(protocol, channels)
    for name, count in Counter(group.name for group in scenario.groups).items():
        if count > 1:
            raise InputError(f"groups: {count} groups are named {name!r}. Give each its own name.")
    for number, jammer in enumerate(scenario.jammers):
        with _about(f"jammers[{number}]"):
            _check_channel(jammer.channel, channels)

    cast = _Cast(scenario)
    with _about(f"users.count = {scenario.users.count}"):
        cast.join(scenario.users_at_start, scenario.users.names, placed=False)
    for number, event in scenario.events_in_order():
        with _about(f"events[{number}]"):
            _check_event(event, scenario, channels)
            if not scenario.scripts:  # with scripts, who is present is known only as the run unfolds
                cast.follow(event)


def check_protocol(protocol: Protocol, channels: int) -> None:
    """Have it check its parameters, and see that what it asks for can be told."""
    try:
        protocol.check(channels)
        facts = frozenset(protocol.asks_for())
    except InputError:
        raise
    except Exception as error:
        raise located(error, f"protocol {protocol._label!r}") from error
    if unknown := sorted(map(str, facts - FACT_WORDS.keys())):
        raise InputError(f"asks_for() lists {unknown[0]!r}, which is not a fact. {suggest(unknown[0], FACT_WORDS)}")


@contextmanager
def _about(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _check_channel(channel: int | None, channels: int) -> None:
    if channel is not None and channel >= channels:
        raise InputError(f"channel = {channel} does not exist. Use 0 to {channels - 1}.")


def _check_event(event: Event, scenario: ScenarioKeys, channels: int) -> None:
    if event.at >= scenario.slots:
        raise InputError(
            f"at = {event.at} is past the horizon: the run's slots are 0 to {scenario.slots - 1}. "
            "Move or remove the event, or raise slots."
        )
    scenario.group_named(event.group)
    _check_channel(event.channel, channels)
    if event.means is not None or event.mean is not None:
        scenario.channels.require_settable(per_user=event.user is not None)
    if isinstance(event.means, tuple) and len(event.means) != channels:
        raise InputError(f"means has {len(event.means)} numbers. Give one for each of the {channels} channels.")
    if event.position is not None and (scenario.layout is None or scenario.layout.range is None):
        raise InputError(f"position = {list(event.position)} needs a topology of positions. Give neighbours.")


class _Cast:
    """Follows the events on paper, to see that everyone they mention can be there."""

    def __init__(self, scenario: ScenarioKeys) -> None:
        self._scenario = scenario
        self._present = 0
        self._joined = 0
        self._names: set[str] = set()
        self._gone: set[str] = set()
        self._rows: int | None = None
        if scenario.channels.differ_per_user and not scenario.channels.count:
            self._rows = scenario.replay.values.shape[1] if scenario.replay else len(scenario.channels.means or ())

    def follow(self, event: Event) -> None:
        for who in (*(event.neighbours or ()), *(event.link or ()), *(event.cut or ()), event.user):
            if who is not None:
                self._check_known(who)
        if event.join is not None:
            placed = event.position is not None or event.neighbours is not None
            self.join(event.join, (event.name,) if event.name else (), placed)
        elif isinstance(event.leave, int):
            if event.leave > self._present:
                raise InputError(
                    f"leave = {event.leave}, but only {self._present} users are present at slot {event.at}. "
                    "Let fewer leave."
                )
            self._present -= event.leave
        elif event.leave is not None:
            for name in event.leave:
                self._check_known(name)
                if name in self._gone:
                    raise InputError(f"leave = {name!r}, who has already left. Remove one of the two events.")
                self._gone.add(name)
            self._present = max(0, self._present - len(event.leave))

    def join(self, count: int, names: tuple[str, ...], placed: bool) -> None:
        self._present = limits.check("users", self._present + count)
        self._joined += count
        for name in names:
            if (name in self._names and name not in self._gone) or re.fullmatch(NUMBERED_NAME, name):
                raise InputError(f"the name {name!r} is taken, by a user or by a node's number. Choose another.")
            self._names.add(name)
            self._gone.discard(name)
        layout = self._scenario.layout
        if layout and count and not placed and self._joined > layout.size:
            raise InputError(
                f"node {self._joined - 1} has no place: the topology has {layout.size} nodes. "
                "Add to it, or give a newcomer a position or neighbours."
            )
        if self._rows is not None and self._joined > self._rows:
            raise InputError(
                f"node {self._joined - 1} has no means: the channels have {self._rows} rows or links. "
                "Give one for every user who ever joins."
            )

    def _check_known(self, who: int | str) -> None:
        numbered = re.fullmatch(NUMBERED_NAME, who if isinstance(who, str) else f"node{who}")
        if who not in self._names and not (numbered and int(numbered[1]) < self._joined):
            known = [*self._names, *(f"node{number}" for number in range(min(self._joined, 30)))]
            raise InputError(f"no user {who!r} has joined by then. {suggest(str(who), known)}")
