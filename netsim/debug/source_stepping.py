"""Opens pdb inside one node's protocol code."""

import pdb
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType, TracebackType
from typing import IO, Any

from netsim.engine.node import Node

# Stepping passes over the simulator, from one piece of protocol code to the next.
_MACHINERY = ("netsim.*", "simpy.*", "contextlib", "signal", "enum", "numba.*", "numpy.*", "functools", "threading")


class NodePdb(pdb.Pdb):
    """Leaving it by `quit` is the same as `continue`: pdb's usual exception would kill the node."""

    def __init__(self, commands: IO[str] | None) -> None:
        super().__init__(stdin=commands, stdout=commands and sys.stdout, skip=_MACHINERY, nosigint=True, readrc=False)

    def do_quit(self, arg: str) -> bool | None:
        return self.do_continue(arg)

    do_q = do_exit = do_EOF = do_quit

    def precmd(self, line: str) -> str:
        if not self.use_rawinput:
            self.message(line)  # as a terminal would echo it
        return super().precmd(line)

    def get_stack(self, f: FrameType | None, t: TracebackType | None) -> tuple[list[tuple[FrameType, int]], int]:
        """Only the protocol's own frames, for `where` and `up`."""
        stack, current = super().get_stack(f, t)
        outermost = current
        while outermost > 0 and not self._is_machinery(stack[outermost - 1][0]):
            outermost -= 1
        return stack[outermost:], current - outermost

    def _is_machinery(self, frame: FrameType) -> bool:
        return self.is_skipped_module(frame.f_globals.get("__name__", ""))

    def look_at(self, frame: FrameType) -> None:
        """Take commands in a frame that is suspended for good."""
        self.reset()
        self.botframe = frame
        self.interaction(frame, None)

    @contextmanager
    def waiting_for(self, find_node: Callable[[], Node | None]) -> Iterator[None]:
        """Stop in the first frame of protocol code that holds the node's radio."""

        def wait(frame: FrameType, event: str, argument: Any) -> Any:
            node = find_node()
            if node is None or self._is_machinery(frame):
                return None
            if not any(value is node.radio or value is node.port.radio for value in frame.f_locals.values()):
                return None
            self.set_trace(frame)
            return self.trace_dispatch

        earlier = sys.gettrace()
        sys.settrace(wait)
        try:
            yield
        finally:
            sys.settrace(earlier)
            self.clear_all_breaks()
