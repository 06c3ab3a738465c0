"""What the debugger shows, as plain text."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from netsim.debug.debugger import Debugger
from netsim.debug.inspection import is_by_channel, leaves
from netsim.debug.wording import node_words, value_words, verdict_words
from netsim.engine.records import Sense, Transmit
from netsim.errors import InputError, suggest
from netsim.results.diagnosis import Verdict
from netsim.views.style import amount

GRID_KEY = "3 transmits on channel 3, 3x collides, (3) senses free, [3] busy, . is silent"


def columns(rows: Iterable[Sequence[object]], indent: str = "") -> str:
    """Rows of cells, aligned left."""
    cells = [[value_words(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def position_view(debugger: Debugger) -> str:
    """The slot, and who is in which phase."""
    if debugger.slot < 0:
        return "before slot 0"
    phases: dict[str, list[int]] = {}
    for node in debugger._playback.network.nodes.values():
        phases.setdefault(str(node.phase), []).append(node.number)
    doing = "; ".join(f"{node_words(numbers)} in {phase}" for phase, numbers in phases.items()) or "no users"
    return f"slot {debugger.slot:,}{', the last' * debugger.finished}: {doing}"


def status_view(debugger: Debugger) -> str:
    figures = [(name, "-" if math.isnan(value) else amount(value)) for name, value in debugger.metrics.items()]
    figures = [(name, text.removesuffix(".000").removesuffix(".0")) for name, text in figures]
    disagreements = [("disagreement", words) for words in debugger.disagreements]
    rows = columns([*figures, *disagreements, ("fingerprint", debugger.fingerprint)], "  ")
    return f"{position_view(debugger)}\n{rows}"


def air_view(debugger: Debugger) -> str:
    """A line for each node, by channel."""
    air = sorted(debugger.air(), key=lambda row: math.inf if row["channel"] is None else row["channel"])
    rows = [(row["channel"], row["mean"], row["node"], row["phase"], row["action"], *_outcome(row)) for row in air]
    return columns([("channel", "mean", "node", "phase", "action", "heard", "in truth"), *rows])


def _outcome(row: dict[str, Any]) -> tuple[str, str]:
    company = node_words(row["others"]) if row["others"] else "a jammer" * row["jammed"]
    if row["action"] == "transmit":
        heard = "a collision" if row["observed"] else f"reward {row['reward']:.3g}"
        return heard, f"with {company}" if company else "alone"
    if row["action"] == "sense":
        return "busy" if row["observed"] else "free", f"{company} there" if company else "no user there"
    return "", ""


def nodes_view(debugger: Debugger) -> str:
    rows: list[Sequence[object]] = [("node", "name", "protocol", "phase", "slots left", "lock", "users", "rank")]
    for state in map(debugger.node, debugger.nodes):
        noted = (state["notes"].get(name) for name in ("lock", "users", "rank"))
        rows.append((*(state[key] for key in ("node", "name", "protocol", "phase", "slots_left")), *noted))
    return columns(rows)


def node_view(debugger: Debugger, who: int | str, width: int = 100) -> str:
    """Its phase and place in the code, its latest notes, its variables, and its figures beside the true means."""
    state = debugger.node(who)
    channels, history = len(state["true_means"]), debugger._playback.history.nodes[state["node"]]
    left = "no end to" if state["slots_left"] is None else f"{state['slots_left']:,} more slots of"
    stack = " > ".join(f"{one['function']} ({Path(one['file']).name}:{one['line']})" for one in state["stack"])
    lines = [
        f"node {state['node']} ({state['name']}), {state['protocol']}, joined at slot {state['joined']:,}",
        f"in {state['phase']} since slot {history.phases[state['phase']].record.slot:,}, with {left} this action",
        f"at {stack or 'the end of its protocol'}",
    ]
    notes = [
        (name, f"{entry.record.slot:,}", value_words(state["notes"][name]) + _judged(entry.verdict))
        for name, entry in history.notes.items()
    ]
    if notes:
        lines += ["", columns([("latest note", "slot", "value"), *notes])]
    variables = [leaf for leaf in leaves(state["variables"]) if not is_by_channel(*leaf, channels)]
    if variables:
        lines += ["", _wrapped([f"{path}={value_words(value)}" for path, value in variables], width)]
    figures = {"channel": range(channels), "true mean": state["true_means"], **state["by_channel"]}
    order = sorted(figures, key=lambda name: name not in ("channel", "true mean", "estimates"))
    return "\n".join([*lines, "", columns([order, *zip(*(figures[name] for name in order), strict=True)])])


def _judged(verdict: Verdict | None) -> str:
    return f" [{verdict_words(verdict)}]" if verdict else ""


def _wrapped(items: list[str], width: int) -> str:
    lines = [items[0]]
    for item in items[1:]:
        if len(lines[-1]) + len(item) + 2 > width:
            lines.append(item)
        else:
            lines[-1] += f"  {item}"
    return "\n".join(lines)


def variable_view(debugger: Debugger, who: int | str, name: str) -> str:
    """In full, every variable whose dotted path has `name` in it."""
    variables = dict(leaves(debugger.node(who)["variables"]))
    found = [f"{path} = {value!r}" for path, value in variables.items() if f".{name}." in f".{path}."]
    if not found:
        known = {part for path in variables for part in path.split(".")}
        raise InputError(f"node {who} has no variable {name!r}. {suggest(name, known)}")
    return "\n".join(found)


def grid_view(debugger: Debugger, slots: int, width: int = 100) -> str:
    """A row for each node and a column for each slot, in as many bands as `width` calls for."""
    cells = {(record.node, record.slot): _cell(record) for record in debugger.recent(slots)}
    present = {node: debugger._playback.network.nodes[node].joined for node in debugger.nodes}
    nodes = sorted({*present, *(node for node, _ in cells)})
    stays = {node: _stay(debugger, node, present) for node in nodes}
    cell_width = max([3, *map(len, cells.values())]) + 1
    shown = range(max(0, debugger.slot + 1 - slots), debugger.slot + 1)
    label_width = max(len(f"slot {debugger.slot:,}"), len(f"node {max(nodes, default=0)}"))
    per_band, bands = max(1, (width - label_width) // cell_width), []
    for start in range(0, len(shown), per_band):
        band = shown[start : start + per_band]
        rows = {f"slot {band[0]:,}": [f"{slot % 100:02}" for slot in band]}
        for node in nodes:
            rows[f"node {node}"] = [cells.get((node, slot), "." * (slot in stays[node])) for slot in band]
        lines = (label.ljust(label_width) + "".join(c.rjust(cell_width) for c in row) for label, row in rows.items())
        bands.append("\n".join(line.rstrip() for line in lines))
    return "\n\n".join(bands) + f"\n{GRID_KEY}" if bands else "No slot has been played."


def _stay(debugger: Debugger, node: int, present: dict[int, int]) -> range:
    events = (entry.record for entry in debugger._playback.history.events)
    slots = {record.kind: record.slot for record in events if getattr(record, "node", None) == node}
    return range(present.get(node, slots.get("join", 0)), slots.get("leave", debugger.slot + 1))


def _cell(record: Transmit | Sense) -> str:
    if isinstance(record, Transmit):
        return f"{record.channel}{'x' * record.collided}"
    return f"[{record.channel}]" if record.busy else f"({record.channel})"
