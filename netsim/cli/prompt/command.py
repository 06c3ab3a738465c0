"""The table of commands. Each reads all its words before it acts, and returns what to print."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from netsim.cli.prompt.words import Words
from netsim.errors import InputError, suggest

Action = Callable[[Any, Words], str]
"""A function of the Session, which itself looks commands up here."""


@dataclass(frozen=True)
class Command:
    """`action`'s docstring is the help: a summary, and then any details."""

    usage: str
    short: str | None
    repeats: bool
    action: Action

    @property
    def summary(self) -> str:
        return (self.action.__doc__ or "").partition("\n")[0]


COMMANDS: dict[str, Command] = {}


def command(usage: str, short: str | None = None, *, repeats: bool = False) -> Callable[[Action], Action]:
    def register(action: Action) -> Action:
        COMMANDS[usage.split()[0]] = Command(usage, short, repeats, action)
        return action

    return register


def find_command(word: str) -> Command:
    """By its name, its short form, or a beginning that only it has."""
    word = word.lower()
    named = [one for name, one in COMMANDS.items() if word in (name, one.short)]
    begun = [name for name in COMMANDS if name.startswith(word)]
    if named or len(begun) == 1:
        return named[0] if named else COMMANDS[begun[0]]
    hint = f"Did you mean {' or '.join(map(repr, begun))}?" if begun and word else suggest(word, COMMANDS)
    raise InputError(f"there is no command {word!r}. {hint} `help` lists them all.")
