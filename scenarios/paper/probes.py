"""Watches single runs of E3DR, and holds what its nodes concluded against the simulator's truth."""

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

from netsim.engine.records import Means, Note, Phase
from netsim.engine.simulation import Simulation
from scenarios.paper.setting import CHANNELS, DEFAULTS


class StartUp(NamedTuple):
    orthogonal: bool
    """Every user locked on a channel of its own."""
    counted: bool
    """Every user's count was right."""


class Detections(NamedTuple):
    sampling_errors: list[float]
    """For each channel that Detect sampled, how far the fresh mean was from the true one."""
    widest_gaps: list[float]
    """For each Detect phase, the furthest that any fresh mean was from the learned one."""
    changes: list[tuple[float, bool]]
    """For each change, the furthest that a mean moved, and whether the first whole Detect phase after it noticed."""


def _notes(simulation: Simulation) -> defaultdict[str, list[Any]]:
    """The values noted under each name, which fill as the run goes on."""
    values: defaultdict[str, list[Any]] = defaultdict(list)
    simulation.subscribe(lambda note: values[note.name].append(note.value), Note)
    return values


def _recorded(simulation: Simulation, record_type: type) -> list[Any]:
    records: list[Any] = []
    simulation.subscribe(records.append, record_type)
    return records


def watch_start_up(simulation: Simulation) -> StartUp:
    """The first Orthogonalization and Estimate phases, at the default settings."""
    users, notes = simulation.scenario.users_at_start, _notes(simulation)
    simulation.run(DEFAULTS.start_up_slots + 1)
    return StartUp(len(set(notes["lock"]) - {None}) == users, notes["users"] == [users] * users)


def watch_back_off(simulation: Simulation) -> bool:
    """Whether K users took a channel each, while the rest kept silent and then tried again in the next epoch."""
    users, notes, phases = simulation.scenario.users_at_start, _notes(simulation), _recorded(simulation, Phase)
    simulation.run(DEFAULTS.epoch_slots)
    locks = sorted(lock for lock in notes["lock"] if lock is not None)
    backed_off = {phase.node for phase in phases if phase.phase == "back_off"}
    parts = simulation.network.air.ledger.parts_at(simulation.slot)
    silent = not any(parts.get(("back_off", cause)) for cause in ("collision", "poor_channel"))
    phases.clear()
    simulation.run(DEFAULTS.epoch_slots + 1)
    retried = {phase.node for phase in phases if phase.phase == "orthogonalize"}
    return locks == list(range(CHANNELS)) and len(backed_off) == users - CHANNELS and silent and backed_off <= retried


def watch_detect(simulation: Simulation) -> Detections:
    """Every Detect phase of a run in which the users stay the same."""
    means, notes = _recorded(simulation, Means), _recorded(simulation, Note)
    errors: list[float] = []
    gaps: dict[int, float] = {}
    starts: list[int] = []

    def enter(phase: Phase) -> None:
        if phase.phase == "detect" and phase.node == 0:
            starts.append(phase.slot)

    def compare(note: Note) -> None:
        if note.name == "compare":
            fresh, learned = note.value["fresh"], note.value["learned"]
            errors.append(abs(fresh - means[-1].means[note.value["channel"]]))
            gaps[len(starts)] = max(gaps.get(len(starts), 0.0), 0.0 if learned is None else abs(fresh - learned))

    simulation.subscribe(enter, Phase)
    simulation.subscribe(compare, Note)
    simulation.run()
    restarts = [note.slot for note in notes if note.name == "restart"]
    changes = []
    for before, after in pairwise(means):
        moved = max(abs(new - old) for old, new in zip(before.means, after.means, strict=True))
        # A restart comes as a Detect phase ends, so one that is in time comes before the second phase starts.
        later = [start for start in starts if start >= after.slot]
        deadline = later[1] if len(later) > 1 else simulation.slot
        changes.append((moved, any(after.slot < restart <= deadline for restart in restarts)))
    return Detections(errors, list(gaps.values()), changes)
