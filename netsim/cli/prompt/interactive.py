"""The prompt at a terminal, with history and completion."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory

from netsim.cli.prompt.command import COMMANDS, find_command
from netsim.cli.prompt.session import PROMPT, Session, say
from netsim.debug.breakpoints import KINDS, NAMES
from netsim.debug.inspection import leaves
from netsim.errors import InputError


def converse(session: Session) -> None:
    """Take commands until `quit` or Ctrl-D."""
    prompt: PromptSession[str] = PromptSession(
        PROMPT, history=_history(), completer=CommandCompleter(session), complete_while_typing=False
    )
    repeated, expendable = "", [session.debugger.scenario]
    while not session.over:
        try:
            line = prompt.prompt().strip() or repeated
            repeated = line if session.execute(line) else ""
        except KeyboardInterrupt:
            continue
        except EOFError:
            session.over = True
        scenario = session.debugger.scenario
        if session.over and not any(scenario is kept for kept in (*expendable, *session.saved.values())):
            say("Your changes are not saved. `save FILE` keeps them; quit again to drop them.")
            expendable.append(scenario)
            session.over = False


def _history() -> History:
    """Kept from one sitting to the next, if there is a place to write it."""
    with suppress(OSError, RuntimeError):
        file = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "netsim" / "debug_history"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.open("ab").close()
        return FileHistory(file)
    return InMemoryHistory()


class CommandCompleter(Completer):
    """Completes commands, kinds of breakpoint, files, and the names of nodes, phases, notes and variables."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        begun = document.get_word_before_cursor(WORD=True)
        before = document.text_before_cursor.removesuffix(begun).split()
        with suppress(InputError):
            command = find_command(before[0]).usage.split()[0] if before else "help"
            if command in ("save", "source"):
                yield from PathCompleter(expanduser=True).get_completions(Document(begun), complete_event)
                return
            for word in sorted(self._choices(command, before[1:])):
                if word.startswith(begun):
                    summary = COMMANDS[word].summary if command == "help" else None
                    yield Completion(word, -len(begun), display_meta=summary)

    def _choices(self, command: str, given: list[str]) -> Iterable[str]:
        names = self._session.names
        match command, given:
            case "help", []:
                return COMMANDS
            case (_, [*_, "node"]) | ("node" | "next" | "leave" | "pdb" | "why", []) | ("link" | "cut", [] | [_]):
                return names("node")
            case "break", []:
                return KINDS
            case "break", ["phase" | "note" as kind]:
                return {*names(kind), "node"}
            case "break", [kind]:
                return {*NAMES.get(kind, ()), "node"}
            case "why", [*_]:
                return {*names("note"), *names("phase"), "collide"}
            case "node", [who]:
                state = self._session.debugger.node(int(who) if who.isdecimal() else who)
                return {part for path, _ in leaves(state["variables"]) for part in path.split(".")}
            case "delete", []:
                return map(str, self._session.numbered)
            case "goto", []:
                return "start", "end"
        return ()
