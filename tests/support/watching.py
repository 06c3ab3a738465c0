"""Ways to watch a small run slot by slot."""

from netsim import Scenario
from netsim.engine.records import Note, Phase, Sense, Transmit
from netsim.engine.simulation import Simulation


def records_of(scenario: Scenario, *types, run=0):
    simulation, records = Simulation(scenario, run), []
    simulation.subscribe(records.append, *types)
    simulation.run()
    return records


def phases_of(scenario, node=0, run=0):
    """(first slot, phase) for one node."""
    return [(record.slot, record.phase) for record in records_of(scenario, Phase, run=run) if record.node == node]


def notes_of(scenario, name, run=0):
    """(slot, node, value) for each note of this name."""
    notes = records_of(scenario, Note, run=run)
    return sorted(((note.slot, note.node, note.value) for note in notes if note.name == name), key=lambda n: n[:2])


def actions_of(scenario, start=0, run=0):
    """A line for each node from slot `start` on: T3 transmits on 3, X3 collides, s3 senses it free, S3 busy."""
    lines = {}
    for record in records_of(scenario, Transmit, Sense, run=run):
        letter = "TX"[record.collided] if isinstance(record, Transmit) else "sS"[record.busy]
        lines.setdefault(record.node, ["."] * scenario.slots)[record.slot] = f"{letter}{record.channel}"
    return [" ".join(lines.get(node, ["."] * scenario.slots)[start:]) for node in range(max(lines, default=-1) + 1)]
