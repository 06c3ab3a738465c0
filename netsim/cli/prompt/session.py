"""Runs lines of commands against one debugger, wherever they come from."""

import io
import os
import re
import sys
from pathlib import Path
from typing import IO

from netsim.cli.prompt.command import find_command
from netsim.cli.prompt.words import Words, split_line
from netsim.debug import Breakpoint, Debugger
from netsim.errors import InputError, SimulationError, suggest
from netsim.scenario.model import Scenario
from netsim.scenario.text import read_text
from netsim.views.debugging import position_view

PROMPT = "(netsim) "
_USUAL_NOTES = frozenset({"alarm", "restart", "users", "rank", "lock"})
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str, stream: IO[str] | None = None) -> None:
    """Print, such that nothing in a user's names or notes can steer the terminal."""
    if text:
        print(_CONTROL_CHARACTERS.sub(lambda found: repr(found[0])[1:-1], text), file=stream, flush=True)


class Session:
    """A command that fails prints a hint and changes nothing. `status` remembers it for the exit status."""

    def __init__(self, debugger: Debugger) -> None:
        self.debugger = debugger
        self.numbered: dict[int, Breakpoint] = {}
        self.saved: dict[str, Scenario] = {}
        """By file name."""
        self.script: IO[str] | None = None
        """Where commands are coming from, if not from a terminal. pdb reads from there too."""
        self.over = False
        self.status = 0
        self._last_number = 0
        self._open_files: list[Path] = []

    def execute(self, line: str, place: str = "") -> bool:
        """Run one line, and say whether an empty line should repeat it. Ctrl-C is passed on, after the pause."""
        try:
            if not (words := split_line(line)):
                return False
            command = find_command({"?": "help", "exit": "quit"}.get(words[0], words[0]))
            say(command.action(self, Words(words[1:], command.usage)))
        except InputError as error:
            say(f"{place}{error}", sys.stderr)
            self.status = 2
        except SimulationError as error:
            say(f"{place}{error}", sys.stderr)
            say(f"{position_view(self.debugger)}\nAfter a failed slot, `pdb NODE` steps into it.")
            self.status = self.status or 1
        except KeyboardInterrupt:
            if not place:
                say(f"\npaused at {position_view(self.debugger)}")
            raise
        else:
            return command.repeats
        return False

    def run_script(self, script: IO[str], name: str) -> None:
        """Run and echo each line, so that the output reads like a session at the prompt."""
        outer, self.script = self.script, script
        try:
            while not self.over and (line := script.readline()):
                if (line := line.strip("\ufeff \t\r\n")) and not line.startswith("#"):
                    say(f"{PROMPT}{line}")
                    self.execute(line, f"{name}: {line}: ")
        finally:
            self.script = outer

    def run_file(self, path: Path) -> None:
        path = Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
        text = read_text(path)
        if path.resolve() in self._open_files:
            raise InputError(f"{path} runs itself. Remove that `source` line.")
        self._open_files.append(path.resolve())
        try:
            self.run_script(io.StringIO(text), str(path))
        finally:
            self._open_files.pop()

    def add_breakpoint(self, point: Breakpoint) -> int:
        self._last_number += 1
        self.numbered[self._last_number] = point
        self.debugger.breakpoints.append(point)
        return self._last_number

    def delete_breakpoint(self, number: int) -> str:
        if number not in self.numbered:
            raise InputError(f"there is no breakpoint {number}. `break` lists them.")
        point = self.numbered.pop(number)
        self.debugger.breakpoints.remove(point)
        return f"breakpoint {number}, {point}"

    def names(self, kind: str) -> set[str]:
        """The names of the phases, notes or nodes that are known so far."""
        playback, scenario = self.debugger._playback, self.debugger.scenario
        if kind == "phase":
            return {*playback.network.air.ledger.phases, *scenario.protocol.lockstep_phases}
        if kind == "note":
            return {*_USUAL_NOTES, *(name for own in playback.history.nodes.values() for name in own.notes)}
        return {name for node in playback.network.nodes.values() for name in (str(node.number), node.name)}

    def doubts(self) -> list[str]:
        """Hints for breakpoints on a name that the run never used, which may be mistyped."""
        hints = []
        for number, point in self.numbered.items():
            if point.kind in ("phase", "note") and point.what not in (None, *self.names(point.kind)):
                hint = suggest(str(point.what), self.names(point.kind))
                hints.append(f"breakpoint {number}: no {point.kind} is named {point.what!r}. {hint}")
            if point.node is not None:
                try:
                    self.debugger._playback.simulation.roster.number_of(point.node)
                except InputError as error:
                    hints.append(f"breakpoint {number}: {error}")
        return hints
