"""The commands that move through the run, and their breakpoints."""

from typing import TYPE_CHECKING, cast

from netsim.cli.prompt.command import command
from netsim.cli.prompt.words import Words, whole_number
from netsim.debug.breakpoints import KINDS, Breakpoint, Kind, Stop
from netsim.errors import InputError, suggest
from netsim.views import debugging as views

if TYPE_CHECKING:
    from netsim.cli.prompt.session import Session

_MOST_REASONS = 12


def _arrival(session: "Session", stop: Stop) -> str:
    reasons = [f"  {reason}" for reason in stop.reasons[:_MOST_REASONS]]
    if len(stop.reasons) > _MOST_REASONS:
        reasons.append(f"  ... and {len(stop.reasons) - _MOST_REASONS:,} more")
    met = [f"breakpoint {number}, {point}" for number, point in session.numbered.items() if point in stop.breakpoints]
    return "\n".join([*met, *reasons, views.position_view(session.debugger)])


@command("step [SLOTS]", "s", repeats=True)
def _step(session: "Session", words: Words) -> str:
    """Play one slot, or several."""
    return _arrival(session, session.debugger.step(words.only_count(1)))


@command("back [SLOTS]", repeats=True)
def _back(session: "Session", words: Words) -> str:
    """Go back one slot, or several."""
    return _arrival(session, session.debugger.back(words.only_count(1)))


@command("next [NODE]", "n", repeats=True)
def _next(session: "Session", words: Words) -> str:
    """Play to the next change of phase, of any node or of this one."""
    who = words.only_node() if words.left else None
    if who is not None and session.debugger.slot >= 0:
        session.debugger.node(who)
    return _arrival(session, session.debugger.run(Breakpoint("phase", node=who)))


@command("goto SLOT", "g")
def _goto(session: "Session", words: Words) -> str:
    """Go to any slot, earlier or later, past all breakpoints.

    `goto start` and `goto end` work too.
    """
    ends = {"start": -1, "end": session.debugger.scenario.slots - 1}
    slot = ends[words.text("the slot")] if words.left and words.left[0] in ends else words.whole("the slot")
    words.end()
    return _arrival(session, session.debugger.go_to(slot))


@command("continue", "c", repeats=True)
def _continue(session: "Session", words: Words) -> str:
    """Play to the next breakpoint, or to the end. Ctrl-C pauses."""
    words.end()
    stop = session.debugger.run()
    return "\n".join([_arrival(session, stop), *(session.doubts() if not stop.breakpoints else ())])


@command("reverse", "r", repeats=True)
def _reverse(session: "Session", words: Words) -> str:
    """Go back to the previous breakpoint, or to the start."""
    words.end()
    return _arrival(session, session.debugger.reverse())


@command("break [KIND [NAME]] [node NODE]", "b")
def _break(session: "Session", words: Words) -> str:
    """Set a breakpoint, or list them.

    break 4971                     that slot
    break phase [NAME]             a node enters a phase
    break collision                a transmission collides
    break event [KIND]             join, leave, means or link
    break note [NAME]              a note, such as alarm or restart
    break mistake [alarm|users]    a false alarm or a wrong count
    break disagreement [phases|counts]
                                   nodes that should be in step cease to be
    Add `node 2` to watch one node only.
    """
    if not words.left:
        return views.columns(session.numbered.items()) or "There are no breakpoints."
    who = words.node_option()
    kind = "slot" if words.left and whole_number(words.left[0]) is not None else words.text("the kind").lower()
    if kind in session.names("note") | session.names("phase") and kind not in KINDS:
        words.left.insert(0, kind)
        kind = "note" if kind in session.names("note") else "phase"
    if kind not in KINDS:
        raise InputError(
            f"there is no breakpoint {kind!r}. {suggest(kind, KINDS)} "
            f"For a name that has yet to come up, use `break note {kind}` or `break phase {kind}`."
        )
    what = session.debugger._existing(words.whole("the slot")) if kind == "slot" else words.optional()
    point = Breakpoint(cast(Kind, kind), what, who)
    words.end()
    return f"breakpoint {session.add_breakpoint(point)}, {point}"


@command("delete [NUMBER]", "d")
def _delete(session: "Session", words: Words) -> str:
    """Delete a breakpoint, or all of them."""
    numbers = [words.only_count(1, "the breakpoint")] if words.left else list(session.numbered)
    return "\n".join(f"deleted {session.delete_breakpoint(number)}" for number in numbers)


@command("pdb NODE")
def _pdb(session: "Session", words: Words) -> str:
    """Open pdb where the node's own code next runs. Its `continue` comes back here."""
    return _arrival(session, session.debugger.pdb(words.only_node(), session.script))
