"""Judges what nodes believe against what the simulator knows: their alarms, their counts and their waits.

It reads the notes `alarm`, `restart` and `users`, so it serves any protocol that makes them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real

import numpy as np

from netsim.compiled.state import Floats
from netsim.engine.node import Node
from netsim.engine.records import Join, Leave, Means, Note, Phase, Record
from netsim.engine.simulation import Simulation
from netsim.radio.told import FACTS_ABOUT_MEANS
from netsim.results.changes import Change, ChangeLog, means_keep_moving

NOTICEABLE_DRIFT = 0.05
"""Means that drift or are measured always differ a little. An alarm is true once one has moved this far."""


@dataclass(slots=True)
class Verdict(Record):
    """The simulator's judgement of a node's `alarm` or `users` note, made in the same slot."""

    kind = "verdict"
    node: int
    name: str
    correct: bool
    reason: str


@dataclass(slots=True)
class _Memory:
    """How far back one node's samples reach."""

    means: Floats
    """The true means when it began to learn. Kept up to date only where they never stand still."""
    restarted: int = -1
    channels_restarted: dict[int, int] = field(default_factory=dict)


class Diagnosis:
    """Listens to a simulation from its start. It holds a little for each user present, and nothing for each slot."""

    def __init__(self, simulation: Simulation) -> None:
        self._network = simulation.network
        scenario = simulation.scenario
        self._ever_changing = means_keep_moving(scenario)
        # Replayed outcomes have no true mean at any one moment.
        self._knows_means = not (scenario.replay and scenario.replay.outcomes)
        self._changes = ChangeLog()
        self._memories: dict[int, _Memory] = {}
        self._waiting: dict[int, Node] = {}
        self._swept_at = -1
        self._true_alarms = self._false_alarms = self._counts = self._wrong_counts = 0
        self._newcomers = self._waited = 0
        simulation.subscribe(self._on_join, Join)
        simulation.subscribe(self._on_leave, Leave)
        simulation.subscribe(self._on_note, "alarm", "restart", "users")
        if self._ever_changing:  # listening for each small move would keep waking Python
            simulation.subscribe(self._on_phase, Phase)
        else:
            simulation.subscribe(self._on_means, Means)

    def metrics(self) -> dict[str, float]:
        """The figures so far, with NaN where there has been nothing to measure."""
        slot, changes = self._network.clock.slot, self._changes
        changes.settle(slot)
        waits = [_wait_of(node, slot) for node in self._network.nodes.values() if 0 < node.joined < slot]
        newcomers = self._newcomers + len(waits)
        return {
            "true_alarms": self._true_alarms if self._knows_means else math.nan,
            "false_alarms": self._false_alarms if self._knows_means else math.nan,
            "detection_delay": changes.total_delay / changes.detected if changes.detected else math.nan,
            "missed_changes": changes.count - changes.detected if changes.count else math.nan,
            "wrong_counts": self._wrong_counts if self._counts else math.nan,
            "newcomer_wait": (self._waited + sum(waits)) / newcomers if newcomers else math.nan,
        }

    def judge(self, note: Note) -> Verdict | None:
        """The verdict on a note that is being delivered, or None if it makes no claim that can be checked."""
        node = self._network.nodes[note.node]
        if note.name == "alarm" and self._knows_means:
            judge_alarm = self._judge_against_drift if self._ever_changing else self._judge_against_changes
            correct, reason = judge_alarm(node, self._channels_in(note.value))
        elif note.name == "users" and isinstance(note.value, Real) and not isinstance(note.value, bool):
            on_air, present = self._true_count(node)
            fewest = min(on_air, self._network.channel_count)  # a roll call finds one user on a channel at most
            correct = fewest - 0.5 <= float(note.value) < present + 0.5
            reason = f"the true count is {on_air}" + (f", and {present - on_air} waiting" if present > on_air else "")
        else:
            return None
        return Verdict(note.slot, note.node, note.name, correct, reason)

    def _on_join(self, join: Join) -> None:
        node = self._waiting[join.node] = self._network.nodes[join.node]
        self._memories[join.node] = _Memory(self._network.means_of(node))

    def _on_leave(self, leave: Leave) -> None:
        node = self._network.nodes[leave.node]
        del self._memories[leave.node]
        self._waiting.pop(leave.node, None)
        self._changes.forget(leave.node, leave.slot)
        if 0 < node.joined < leave.slot:
            self._newcomers += 1
            self._waited += _wait_of(node, leave.slot)

    def _on_phase(self, phase: Phase) -> None:
        node = self._network.nodes[phase.node]
        if node.port.first_transmission < 0:
            self._memories[phase.node].means = self._network.means_of(node)

    def _on_means(self, means: Means) -> None:
        nodes = self._network.nodes
        concerned = nodes.values() if means.node is None else (nodes[means.node],)
        matters = any(node.port.first_transmission >= 0 and not node.facts & FACTS_ABOUT_MEANS for node in concerned)
        self._changes.record(means, matters)

    def _on_note(self, note: Note) -> None:
        if note.name == "restart":
            self._restart(self._network.nodes[note.node], self._channels_in(note.value), note.slot)
        elif verdict := self.judge(note):
            if note.name == "users":
                self._counts += 1
                self._wrong_counts += not verdict.correct
            elif not verdict.correct:
                self._false_alarms += 1
            else:
                self._true_alarms += 1
                if found := self._latest_change(self._network.nodes[note.node], self._channels_in(note.value)):
                    self._changes.detect(found[1], note.slot)

    def _restart(self, node: Node, channels: Sequence[int], slot: int) -> None:
        memory = self._memories[node.number]
        if self._ever_changing:
            memory.means[channels] = self._network.means_of(node)[channels]
        if isinstance(channels, range):
            memory.restarted = slot
            memory.channels_restarted.clear()
        else:
            memory.channels_restarted.update(dict.fromkeys(channels, slot))

    def _channels_in(self, value: object) -> Sequence[int]:
        """The channels that a note names under `channel` or `channels`, or else the range of them all."""
        everything = range(self._network.channel_count)
        named = value.get("channels", [value.get("channel")]) if isinstance(value, Mapping) else ()
        listed = named if isinstance(named, list | tuple | set | np.ndarray) else ()
        return [int(one) for one in listed if isinstance(one, Integral) and int(one) in everything] or everything

    def _learning_since(self, node: Node, channel: int) -> int:
        memory, first = self._memories[node.number], node.port.first_transmission
        began = first if first >= 0 else node.joined
        return max(began, memory.channels_restarted.get(channel, memory.restarted))

    def _latest_change(self, node: Node, channels: Sequence[int]) -> tuple[int, Change] | None:
        """The last change that outdated the node's samples of one of these channels, and that channel."""
        self._changes.settle(self._network.clock.slot)
        latest = self._changes.latest(node.number)
        outdating = [
            (channel, latest[channel])
            for channel in channels
            if channel in latest and latest[channel].slot > self._learning_since(node, channel)
        ]
        return max(outdating, key=lambda found: found[1].slot, default=None)

    def _judge_against_changes(self, node: Node, channels: Sequence[int]) -> tuple[bool, str]:
        if found := self._latest_change(node, channels):
            channel, change = found
            before, after = self._changes.step_of(node.number, channel)
            return True, f"channel {channel} went from {before:.3g} to {after:.3g} at slot {change.slot:,}"
        channel, since = channels[0], self._learning_since(node, channels[0])
        if len(channels) > 1:
            return False, f"no mean has changed since slot {since:,}"
        mean = self._changes.step_of(node.number, channel)[1]
        jammed = ", but it is jammed" if self._network.spectrum.jammed[channel] else ""
        return False, f"channel {channel} has had the mean {mean:.3g} since learning began at slot {since:,}{jammed}"

    def _judge_against_drift(self, node: Node, channels: Sequence[int]) -> tuple[bool, str]:
        then, now = self._memories[node.number].means, self._network.means_of(node)
        channel = max(channels, key=lambda channel: abs(now[channel] - then[channel]))
        since = self._learning_since(node, channel)
        reason = f"channel {channel} has gone from {then[channel]:.3g} to {now[channel]:.3g} since slot {since:,}"
        return bool(abs(now[channel] - then[channel]) >= NOTICEABLE_DRIFT), reason

    def _true_count(self, node: Node) -> tuple[int, int]:
        """How many users it competes with, itself included: those who have ever transmitted, and all."""
        network = self._network
        if self._swept_at != network.clock.slot:
            self._swept_at = network.clock.slot
            self._waiting = {number: one for number, one in self._waiting.items() if one.port.first_transmission < 0}
        graphs = network.standing.graphs
        if graphs is None:
            return len(network.nodes) - len(self._waiting) + (node.number in self._waiting), len(network.nodes)
        numbers, neighbours = list(network.nodes), graphs[0][network.standing.places[node.number]]
        return 1 + sum(numbers[place] not in self._waiting for place in neighbours), 1 + len(neighbours)


def _wait_of(node: Node, slot: int) -> int:
    """The slots from a node's arrival to its first transmission, or to `slot` if there has been none."""
    first = node.port.first_transmission
    return (first if first >= 0 else slot) - node.joined
