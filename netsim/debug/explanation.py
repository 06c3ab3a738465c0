"""Answers "why did this node do that?" with the notes that led up to it, and the simulator's verdict on them."""

from netsim.debug.air import air_of
from netsim.debug.history import Entry, NodeHistory
from netsim.debug.playback import Playback
from netsim.debug.wording import node_words, record_words, verdict_words
from netsim.engine.records import Note, Phase
from netsim.engine.roster import Who
from netsim.errors import InputError

_MOST_LINES = 24
_COLLIDING = ("collide", "collision")


def explain(playback: Playback, who: Who, what: str | None) -> str:
    """Why the node last made the note, or entered the phase, named `what`. By default, the last thing it noted."""
    number = playback.node(who).number
    own = playback.history.nodes[number]
    if what in _COLLIDING and what not in own.notes:
        return _explain_collision(playback, number)
    target = _target(own, number, what, playback.slot)
    slot, lines = target.record.slot, []
    if slot < playback.slot:
        if what:
            lines.append(f"Node {number} has no {what} at slot {playback.slot:,}. Its last was at slot {slot:,}.")
        playback = playback.replayed(slot)
    alarms = _alarms_behind(target, playback)
    evidence = _evidence(target, playback, number, alarms)
    lines.append(f"At slot {slot:,}, {record_words(target.record)}. What led up to it:")
    lines += map(str, evidence)
    if target.verdict:
        lines.append(f"Verdict: {verdict_words(target.verdict)}.")
    elif _is_restart(target):
        lines.append(_verdict_on_restart(alarms))
    return "\n".join(lines)


def _target(own: NodeHistory, number: int, what: str | None, slot: int) -> Entry:
    if what is None:
        return max((own.notes or own.phases).values(), key=lambda entry: entry.order)
    if found := own.notes.get(what) or own.phases.get(what):
        return found
    known = ", ".join([*own.notes, *own.phases, _COLLIDING[0]])
    raise InputError(f"node {number} has had no note or phase {what!r} by slot {slot:,}. Ask about: {known}.")


def _is_restart(entry: Entry) -> bool:
    return isinstance(entry.record, Note) and entry.record.name == "restart"


def _alarms_behind(target: Entry, playback: Playback) -> list[Entry]:
    """Anyone's alarms in the phase before a restart, or failing that since the restart before."""
    if not _is_restart(target):
        return []
    since_last = [alarm for alarm in playback.history.alarms if alarm.order > target.previous_order]
    return [alarm for alarm in since_last if alarm.order > target.phase_order] or since_last


def _evidence(target: Entry, playback: Playback, number: int, alarms: list[Entry]) -> list[Entry | str]:
    history = playback.history
    since = max(target.phase_order, target.previous_order if _is_restart(target) else 0)
    own = [entry for entry in history.nodes[number].entries if since <= entry.order <= target.order]
    events = [entry for entry in history.events if entry.order >= since and entry.record.slot > 0]
    found = sorted({entry.order: entry for entry in (*own, *events, *alarms)}.values(), key=lambda entry: entry.order)
    # Routine notes give way first.
    routine = [entry for entry in own[:-1] if not entry.verdict and not isinstance(entry.record, Phase)]
    dropped = {entry.order for entry in routine[: max(0, len(found) - _MOST_LINES)]}
    shown: list[Entry | str] = [*[entry for entry in found if entry.order not in dropped][-_MOST_LINES:]]
    return shown if len(shown) == len(found) else [f"{'...':>9}  earlier notes are left out", *shown]


def _verdict_on_restart(alarms: list[Entry]) -> str:
    verdicts = [alarm.verdict for alarm in alarms if alarm.verdict]
    if not alarms:
        return "Verdict: no node raised an alarm before this restart."
    if not verdicts:
        return "No verdict: replayed outcomes have no true mean to compare with."
    true = [verdict for verdict in verdicts if verdict.correct]
    raisers = node_words(sorted({verdict.node for verdict in true or verdicts}))
    if true:
        return f"Verdict: the restart was needed. It follows a true alarm at {raisers}: {true[0].reason}."
    return f"Verdict: the restart follows only false alarms, at {raisers}."


def _explain_collision(playback: Playback, number: int) -> str:
    air = {row["node"]: row for row in air_of(playback.network)}
    own, opening = air[number], f"At slot {playback.slot:,}, node {number}"
    if not own["collided"]:
        mistaken = ", though its radio reported a collision" * (own["action"] == "transmit" and own["observed"])
        return f"{opening} did not collide{mistaken}."
    rivals = ", ".join(f"node {other} (in {air[other]['phase']})" for other in own["others"]) or "a jammer"
    unnoticed = "" if own["observed"] else " Its radio did not notice."
    return f"{opening} (in {own['phase']}) shared channel {own['channel']} with {rivals}.{unnoticed}"
