"""The commands that change the scenario, and save it."""

import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netsim.cli.prompt.command import command
from netsim.cli.prompt.words import Words
from netsim.errors import InputError
from netsim.scenario.saving import needs_python

if TYPE_CHECKING:
    from netsim.cli.prompt.session import Session


def _change(session: "Session", words: Words, summary: str, **event: Any) -> str:
    words.end()
    session.debugger.change(**{key: value for key, value in event.items() if value is not None})
    return f"from slot {session.debugger.slot + 1:,}: {summary}"


@command("join [NAME] [group GROUP] [near NODE...]")
def _join(session: "Session", words: Words) -> str:
    """Add a user from the next slot. `near` gives its only neighbours."""
    grouped = words.after("group")
    group, near = grouped.text("the group") if grouped else None, words.after("near", many=True)
    neighbours = near.nodes() if near else None
    name = words.optional()
    return _change(session, words, f"{name or 'a user'} joins", join=1, name=name, group=group, neighbours=neighbours)


@command("leave NODE")
def _leave(session: "Session", words: Words) -> str:
    """Remove a user from the next slot."""
    who = words.who()
    return _change(session, words, f"node {who} leaves", leave=who if isinstance(who, str) else f"node{who}")


@command("mean CHANNEL MEAN [node NODE]")
def _mean(session: "Session", words: Words) -> str:
    """Change a channel's mean from the next slot, for all or for one node."""
    who, channel, mean = words.node_option(), words.whole("the channel"), words.real("the mean")
    return _change(session, words, f"channel {channel} has the mean {mean:g}", channel=channel, mean=mean, user=who)


@command("link NODE NODE")
def _link(session: "Session", words: Words) -> str:
    """Bring two nodes into each other's range from the next slot."""
    pair = (words.who(), words.who())
    return _change(session, words, "nodes {} and {} are in range".format(*pair), link=pair)


@command("cut NODE NODE")
def _cut(session: "Session", words: Words) -> str:
    """Put two nodes out of each other's range from the next slot."""
    pair = (words.who(), words.who())
    return _change(session, words, "nodes {} and {} are out of range".format(*pair), cut=pair)


@command("undo")
def _undo(session: "Session", words: Words) -> str:
    """Take back the last join, leave, mean, link or cut."""
    words.end()
    events = session.debugger.scenario.events
    session.debugger.undo()
    return f"took back the change at slot {events[-1].at:,}"


@command("save FILE [overwrite]")
def _save(session: "Session", words: Words) -> str:
    """Write the scenario with its changes, as a file that replays them.

    It is a .toml file, or a .py file if the scenario has scripts or a protocol of your own.
    """
    debugger, name = session.debugger, words.text("the file")
    overwrite = words.flag("overwrite")
    words.end()
    if not Path(name).name:
        raise words.complaint(f"{name!r} is not a file")
    if not Path(name).suffix:
        name += ".py" if needs_python(debugger.scenario) else ".toml"
    if os.path.lexists(os.path.expanduser(name)) and not overwrite and name not in session.saved:  # noqa: PTH111
        raise InputError(f"{name} exists. Choose another name, or add the word `overwrite`.")
    debugger.save(name)
    session.saved[name] = debugger.scenario
    return f"saved. Replay it with: netsim debug {shlex.quote(name)} --run {debugger.run_number}"
