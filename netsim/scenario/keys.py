"""A scenario's keys, and what follows from them."""

from collections.abc import Callable
from typing import Any

from pydantic import Field, field_validator

from netsim.errors import InputError, suggest
from netsim.scenario import limits
from netsim.scenario.channels import Channels
from netsim.scenario.measured import Replay
from netsim.scenario.tables import Event, Group, Jammer, Medium, ProtocolSpec, Table, Users
from netsim.scenario.topology import Layout, Topology
from netsim.validation import Positive, Whole

_NO_GROUP = Group()


class ScenarioKeys(Table):
    """Each key is checked on its own here. `Scenario` checks them against each other."""

    name: str = "scenario"
    description: str = ""
    slots: Positive
    runs: Positive = 1
    seed: Whole = 0
    channels: Channels
    users: Users = Users()
    groups: tuple[Group, ...] = ()
    protocol: ProtocolSpec = Field("e3dr", validate_default=True)
    medium: Medium = Medium()
    topology: Topology | None = None
    jammers: tuple[Jammer, ...] = ()
    events: tuple[Event, ...] = ()
    scripts: tuple[Callable[..., Any], ...] = ()
    parameters: dict[str, Any] = Field({})
    """Free values for scripts, which read them as `world.parameters`. Settings and sweeps can change them."""

    # What the files held when the scenario was made. It travels to workers, who need not have the files.
    _replay: Replay | None = None
    _layout: Layout | None = None

    @field_validator("slots", "runs")
    @classmethod
    def _check_size(cls, amount: int, field: Any) -> int:
        return limits.check(field.field_name, amount)

    @field_validator("events", mode="before")
    @classmethod
    def _check_event_count(cls, events: Any) -> Any:
        limits.check("events", len(events) if isinstance(events, list | tuple) else 0)
        return events

    @field_validator("topology", mode="before")
    @classmethod
    def _accept_bare_graph(cls, given: Any) -> Any:
        return {"graph": given} if hasattr(given, "is_multigraph") else given

    @field_validator("groups")
    @classmethod
    def _name_groups(cls, groups: tuple[Group, ...]) -> tuple[Group, ...]:
        return tuple(
            group if group.name else group.model_copy(update={"name": f"group{number}"})
            for number, group in enumerate(groups)
        )

    @property
    def replay(self) -> Replay | None:
        return self._replay

    @property
    def layout(self) -> Layout | None:
        return self._layout

    @property
    def channel_count(self) -> int:
        if self._replay:
            return len(self._replay.labels)
        means = self.channels.means or ()
        return self.channels.count or len(means[0] if isinstance(means[0], tuple) else means)

    @property
    def users_at_start(self) -> int:
        return self.users.count + sum(group.count for group in self.groups)

    def group_named(self, name: str | None) -> Group:
        """The settings of a group. Users of no group have the defaults."""
        if name is None:
            return _NO_GROUP
        for group in self.groups:
            if group.name == name:
                return group
        names = [group.name for group in self.groups]
        raise InputError(f"there is no group {name!r}. {suggest(name, names)}")

    def events_in_order(self) -> list[tuple[int, Event]]:
        """The events with their numbers, by slot and then as written."""
        return sorted(enumerate(self.events), key=lambda numbered: numbered[1].at)
