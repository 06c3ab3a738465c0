"""Truths that a baseline may ask for by name, and that no real radio could observe."""

from collections.abc import Callable
from typing import Any, Literal, cast

from netsim.compiled.state import Floats
from netsim.errors import InputError

Fact = Literal["users_at_start", "users", "changes", "means", "assignment", "horizon", "controller"]

FACTS_ABOUT_MEANS: frozenset[Fact] = frozenset({"changes", "means", "assignment"})
"""Whoever asks for one of these is told when the means change."""

FACT_WORDS: dict[Fact, str] = {
    "users_at_start": "users at start",
    "users": "users",
    "changes": "change times",
    "means": "means",
    "assignment": "best assignment",
    "horizon": "horizon",
    "controller": "by a controller",
}


class Told:
    """The facts that a protocol lists in `asks_for`. Asking for any other is an error.

    When `users`, `changes`, `means`, `assignment` or `controller` may have changed, the node's current action
    ends early, so that it can look again.
    """

    def __init__(self, facts: frozenset[Fact], look_up: Callable[[Fact], Any]) -> None:
        self._facts = facts
        self._look_up = look_up

    def _ask(self, fact: Fact) -> Any:
        if fact not in self._facts:
            raise InputError(f"this protocol is not told {fact!r}. A baseline lists that in its asks_for().")
        return self._look_up(fact)

    @property
    def users_at_start(self) -> int:
        """How many users were present in this node's first slot."""
        return cast(int, self._ask("users_at_start"))

    @property
    def users(self) -> int:
        """How many users are present now."""
        return cast(int, self._ask("users"))

    @property
    def changes(self) -> int:
        """How many times the means have changed so far."""
        return cast(int, self._ask("changes"))

    @property
    def means(self) -> Floats:
        """This node's true means."""
        return cast(Floats, self._ask("means"))

    @property
    def assignment(self) -> int | None:
        """This node's channel in a best assignment, or None if it should be silent."""
        return cast(int | None, self._ask("assignment"))

    @property
    def horizon(self) -> int:
        """How many slots the run lasts."""
        return cast(int, self._ask("horizon"))

    @property
    def controller(self) -> tuple[dict[str, Any], int, int]:
        """A dict shared by all nodes that ask for it, this node's place among them, and their number."""
        return cast(tuple[dict[str, Any], int, int], self._ask("controller"))
