"""The commands that show the state of the run."""

import shutil
from collections.abc import Callable
from typing import TYPE_CHECKING

from netsim.cli.prompt.command import command
from netsim.cli.prompt.words import Words, whole_number
from netsim.debug import Debugger
from netsim.errors import InputError
from netsim.views import debugging as views

if TYPE_CHECKING:
    from netsim.cli.prompt.session import Session

_MOST_GRID_SLOTS = 10_000
_FILLERS = frozenset({"did", "does", "is", "was", "at", "in", "a", "an", "the", "enter", "note", "raise"})


def _width() -> int:
    return shutil.get_terminal_size((100, 24)).columns


def _view(view: Callable[[Debugger], str], session: "Session", words: Words) -> str:
    words.end()
    return view(session.debugger) if session.debugger.nodes else views.position_view(session.debugger)


@command("air", "a")
def _air(session: "Session", words: Words) -> str:
    """Show who is on which channel in this slot, and what each heard."""
    return _view(views.air_view, session, words)


@command("nodes")
def _nodes(session: "Session", words: Words) -> str:
    """Show every node's phase, lock, count and rank."""
    return _view(views.nodes_view, session, words)


@command("node NODE [VARIABLE]")
def _node(session: "Session", words: Words) -> str:
    """Show a node's notes, variables and estimates, or one variable in full."""
    who, name = words.who(), words.optional()
    words.end()
    if name:
        return views.variable_view(session.debugger, who, name)
    return views.node_view(session.debugger, who, _width())


@command("grid [SLOTS]")
def _grid(session: "Session", words: Words) -> str:
    """Show the last slots, with a row for each node."""
    slots = words.only_count(16)
    if slots > _MOST_GRID_SLOTS:
        raise InputError(f"a grid has at most {_MOST_GRID_SLOTS:,} slots, not {slots:,}. Use `netsim trace` for more.")
    return views.grid_view(session.debugger, slots, _width())


@command("log [LINES] [node NODE]", "l")
def _log(session: "Session", words: Words) -> str:
    """Show the last notes, changes of phase and events."""
    who, playback = words.node_option(), session.debugger._playback
    lines = words.only_count(20, "the number of lines")
    history = playback.history if who is None else playback.history.nodes[playback.node(who).number]
    return "\n".join(map(str, list(history.entries)[-lines:])) or "Nothing has happened yet."


@command("why NODE [WHAT] [SLOT]", "w")
def _why(session: "Session", words: Words) -> str:
    """Explain a note, a phase or a collision, with the simulator's verdict.

    `why 2 restart 4971` may also be put as `why did node 2 restart at slot 4,971?`. Without a slot it is the
    latest up to now, and without WHAT the node's latest note. It does not move the debugger.
    """
    asked = (word.rstrip("?") for word in words.left)
    words.left = [word for word in asked if word and word.lower() not in {*_FILLERS, "slot"}]
    who = words.who()
    what = words.optional() if words.left and whole_number(words.left[0]) is None else None
    slot = words.whole("the slot") if words.left else None
    words.end()
    return session.debugger.why(who, "users" if what == "count" else what, slot)


@command("status")
def _status(session: "Session", words: Words) -> str:
    """Show the regret, the diagnosis and the fingerprint so far."""
    words.end()
    return views.status_view(session.debugger)
