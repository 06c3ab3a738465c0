"""The tables of a scenario, other than its channels and topology. Each checks what it can on its own."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    TypeAdapter,
    field_validator,
    model_validator,
)

from netsim.radio.protocol import Protocol
from netsim.scenario.registry import resolve_protocol
from netsim.validation import MOST_SLOTS, Count, Probability, SlotCount, SlotNumber, Whole, as_list, lower_case

NUMBERED_NAME = r"node(0|[1-9][0-9]*)"
ProtocolSpec = Annotated[Protocol, PlainValidator(resolve_protocol)]

_COUNT = TypeAdapter(Count)
_NAMES = TypeAdapter(tuple[str, ...])
_MEANS = TypeAdapter(tuple[Probability, ...])


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Users(Table):
    """Those present at slot 0 who run the scenario's protocol."""

    count: Count = 0
    names: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("names"), list | tuple):
            return {"count": len(given["names"]), **given}
        return {"count": given} if hasattr(given, "__index__") else given

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if len(self.names) > self.count:
            raise ValueError(f"there are {len(self.names)} names for count = {self.count}. Raise the count.")
        return self


class Group(Table):
    """Users with a protocol or a clock of their own."""

    name: str = ""
    count: Count = 0
    protocol: ProtocolSpec | None = None
    clock_offset: Annotated[Whole, Field(ge=-MOST_SLOTS, le=MOST_SLOTS)] = 0


class Medium(Table):
    """What radios learn from the air, and how often they get it wrong."""

    sample_on_collision: bool = False
    sensing_false_alarm: Probability = 0.0
    sensing_miss: Probability = 0.0
    collision_false_alarm: Probability = 0.0
    collision_miss: Probability = 0.0

    @property
    def has_faults(self) -> bool:
        return any((self.sensing_false_alarm, self.sensing_miss, self.collision_false_alarm, self.collision_miss))


class Jammer(Table):
    """Occupies one channel at a time in slots `start <= slot < stop`, and moves every `dwell` slots."""

    kind: Annotated[Literal["fixed", "sweep", "random"], BeforeValidator(lower_case)] = "fixed"
    channel: Count | None = None
    dwell: SlotCount = 1
    start: SlotNumber = 0
    stop: SlotCount | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.kind == "fixed" and self.channel is None:
            raise ValueError("a fixed jammer has no channel. Add channel = 0, for example.")
        if self.kind == "random" and self.channel is not None:
            raise ValueError(f"a random jammer draws its channels. Remove channel = {self.channel}.")
        if self.stop is not None and self.stop <= self.start:
            raise ValueError(f"stop = {self.stop} is not after start = {self.start}. Raise it.")
        return self


def _who(given: Any) -> Any:
    if isinstance(given, bool) or not isinstance(given, int | str):
        raise ValueError("use a node number or a user's name.")
    return given


Who = Annotated[int | str, PlainValidator(_who)]
_EXTRAS = {
    "join": {"name", "group", "position", "neighbours"},
    "leave": set(),
    "means": {"user"},
    "mean": {"channel", "user"},
    "link": set(),
    "cut": set(),
}


class Event(Table):
    """One change, in force from slot `at`."""

    at: Count
    join: Count | None = None
    name: str | None = None
    group: str | None = None
    position: tuple[float, float] | None = None
    neighbours: tuple[Who, ...] | None = None
    leave: int | tuple[str, ...] | None = None
    means: tuple[float, ...] | Literal["redraw"] | None = None
    mean: Probability | None = None
    channel: Count | None = None
    user: Who | None = None
    link: tuple[Who, Who] | None = None
    cut: tuple[Who, Who] | None = None

    @field_validator("leave", mode="plain")
    @classmethod
    def _count_or_names(cls, given: Any) -> Any:
        if isinstance(given, str | list | tuple):
            return _NAMES.validate_python([given] if isinstance(given, str) else given)
        return _COUNT.validate_python(given)

    @field_validator("means", mode="plain")
    @classmethod
    def _means_or_redraw(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return _MEANS.validate_python(as_list(given))
        if given.strip().lower() != "redraw":
            raise ValueError('use a list of means, or "redraw".')
        return "redraw"

    @model_validator(mode="after")
    def _check_one_change(self) -> Self:
        given = {key for key in self.model_fields_set if getattr(self, key) is not None} - {"at"}
        changes = sorted(given & _EXTRAS.keys())
        if len(changes) != 1:
            found = " and ".join(changes) or "no change"
            raise ValueError(f"it has {found}. Give each event exactly one of {', '.join(_EXTRAS)}.")
        if strays := sorted(given - {changes[0]} - _EXTRAS[changes[0]]):
            raise ValueError(f"{strays[0]} does not go with {changes[0]}. Remove it.")
        if self.mean is not None and self.channel is None:
            raise ValueError(f"mean = {self.mean} does not say of which channel. Add channel = 0, for example.")
        if self.name is not None and self.join != 1:
            raise ValueError(f"name = {self.name!r} is one user's, but join = {self.join}. Write an event for each.")
        if self.position is not None and self.neighbours is not None:
            raise ValueError("a newcomer has both a position and neighbours. Give one of them.")
        if self.means == "redraw" and self.user is not None:
            raise ValueError('means = "redraw" draws everyone\'s means. Remove user, or give a list.')
        return self
