"""The base class of all protocols."""

from collections.abc import Generator, Iterator
from typing import Any, ClassVar, NamedTuple, TypeAlias, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from netsim.errors import InputError
from netsim.radio.actions import Feedback
from netsim.radio.radio import Action, Radio
from netsim.radio.told import Fact
from netsim.validation import explain

_Result = TypeVar("_Result")
Steps: TypeAlias = Generator[Action, Feedback, _Result]
"""A protocol or a part of one: it yields actions, receives feedback, and may return a result."""


class PlannedPhase(NamedTuple):
    """One stretch of a protocol's timetable, and the formula behind its length."""

    phase: str
    start: int
    length: int
    formula: str


class Protocol(BaseModel):
    """Subclass this and write `run`. Annotated class attributes are the protocol's parameters.

    One instance serves all nodes and runs, so it cannot be changed: a node's own state is `run`'s local variables.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    assumes: ClassVar[str] = ""
    """What a node is assumed to know or be able to do, for `netsim list`."""
    lockstep_phases: ClassVar[frozenset[str]] = frozenset()
    """Phases that all nodes should be in together. The debugger calls anything else a disagreement."""

    _label: str = ""

    def __init__(self, /, **parameters: Any) -> None:
        try:
            super().__init__(**parameters)
        except ValidationError as error:
            raise InputError(explain(error, type(self))) from None

    def __setattr__(self, name: str, value: Any) -> None:
        if name != "_label":
            raise InputError(
                f"cannot set self.{name}: all nodes share one protocol object. Use a local variable of run(), "
                f"or declare a parameter in the class body, as in `{name}: float = 0.1`."
            )
        super().__setattr__(name, value)

    def run(self, radio: Radio) -> Steps[None]:
        """One node's life, from the slot in which it joins. If this returns, the node stays silent."""
        raise NotImplementedError

    def asks_for(self) -> frozenset[Fact]:
        """The truths that a baseline reads from `radio.told`. Output labels it with them."""
        return frozenset()

    def check(self, channels: int) -> None:
        """Raise InputError if the parameters do not suit this many channels. Called before any run."""

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        """The timetable of `users` nodes that all start at slot 0. Empty if the protocol has none."""
        return iter(())
