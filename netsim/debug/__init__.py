"""Step through one run, forwards and backwards, and look inside its nodes. None of it changes a result."""

from netsim.debug.breakpoints import Breakpoint, Stop
from netsim.debug.debugger import Debugger
from netsim.debug.subscription import Rewind
from netsim.debug.timing import phase_schedule
from netsim.engine.records import Join, Leave, Link, Means, Note, Phase, Record, Sense, Transmit
from netsim.results.diagnosis import Verdict

__all__ = [
    "Breakpoint",
    "Debugger",
    "Join",
    "Leave",
    "Link",
    "Means",
    "Note",
    "Phase",
    "Record",
    "Rewind",
    "Sense",
    "Stop",
    "Transmit",
    "Verdict",
    "phase_schedule",
]
