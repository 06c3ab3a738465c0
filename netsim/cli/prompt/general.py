"""The commands that concern the prompt itself."""

import inspect
from pathlib import Path
from typing import TYPE_CHECKING

from netsim.cli.prompt.command import COMMANDS, command, find_command
from netsim.cli.prompt.words import Words
from netsim.views import debugging as views

if TYPE_CHECKING:
    from netsim.cli.prompt.session import Session


@command("source FILE")
def _source(session: "Session", words: Words) -> str:
    """Run the commands in a file."""
    name = words.text("the file")
    words.end()
    session.run_file(Path(name))
    return ""


@command("help [COMMAND]", "h")
def _help(session: "Session", words: Words) -> str:
    """List the commands, or explain one."""
    if name := words.optional():
        found = find_command(name)
        return f"{found.usage}\n{inspect.getdoc(found.action)}"
    rows = [(one.usage, one.short or "", one.summary) for one in COMMANDS.values()]
    return views.columns(rows) + "\nA node is its number or name. Tab completes, and an empty line repeats a move."


@command("quit", "q")
def _quit(session: "Session", words: Words) -> str:
    """Leave. So does Ctrl-D."""
    words.end()
    session.over = True
    return ""
