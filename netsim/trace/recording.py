"""A window held in memory, for the views that need all of it at once."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from netsim.compiled.state import Floats
from netsim.engine.records import Join, Leave, Means, Record
from netsim.engine.tape import SlotBlock
from netsim.errors import InputError
from netsim.trace.cells import Cells, cells_of
from netsim.trace.window import Window

ROOM = 8_000_000
"""In node-slots; a record counts by its size. A browser can still pass over this many for each frame."""


@dataclass
class Lane:
    """One node, with a cell and a reward for each slot of the window in which it is present."""

    number: int
    name: str
    group: str | None
    protocol: str
    joined: int
    left: int | None = None
    _cells: bytearray = field(default_factory=bytearray)
    _rewards: bytearray = field(default_factory=bytearray)

    @property
    def cells(self) -> Cells:
        return np.frombuffer(self._cells, dtype=np.uint16)

    @property
    def rewards(self) -> NDArray[np.float32]:
        return np.frombuffer(self._rewards, dtype=np.float32)

    def extend(self, cells: Cells, rewards: Floats) -> None:
        self._cells += cells.tobytes()
        self._rewards += rewards.astype(np.float32).tobytes()


class Recording:
    """Runs up to the window, and then keeps whatever `window.play` goes through.

    Beyond `ROOM`, InputError says that the window is too large for `purpose`, and offers a shorter one.
    """

    def __init__(self, window: Window, purpose: str) -> None:
        self.window = window
        self.lanes: dict[int, Lane] = {}
        self.records: list[Record] = []
        """In order of slot, beginning with those from before the window that still hold."""
        self._regret = bytearray()
        self._room = ROOM
        self._purpose = purpose
        self._refuse_if_sure_to_overflow()
        for record in window.approach():
            self._take_record(record)
        self.regret_before = window.simulation.regret
        self.collisions_before = window.simulation.collisions
        window.listen(self._take_record, self._take_block)

    @property
    def regret(self) -> Floats:
        """The regret of each slot."""
        return np.frombuffer(self._regret)

    def _refuse_if_sure_to_overflow(self) -> None:
        """Filling the room can take minutes, which is a long wait for a refusal."""
        window, scenario = self.window, self.window.scenario
        may_shrink = scenario.scripts or any(event.leave for event in scenario.events)
        if (window.stop - window.start) * (1 if may_shrink else 1 + scenario.users_at_start) > ROOM:
            raise self._too_large(window.start + ROOM // 2 // (1 + scenario.users_at_start))

    def _take_record(self, record: Record) -> None:
        self.records.append(record)
        self._room -= _size_of(record)
        if isinstance(record, Join):
            node = self.window.simulation.network.nodes[record.node]
            self.lanes[node.number] = Lane(node.number, node.name, node.group, node.protocol._label, node.joined)
        elif isinstance(record, Leave):
            self.lanes[record.node].left = record.slot

    def _take_block(self, block: SlotBlock) -> None:
        slots, slot_size = len(block.regret), 1 + len(block.nodes)
        if slots * slot_size > self._room:
            raise self._too_large(block.first_slot + max(0, self._room) // slot_size)
        self._room -= slots * slot_size
        cells = cells_of(block)
        for column, number in enumerate(block.nodes.tolist()):
            self.lanes[number].extend(cells[:, column], block.rewards[:, column])
        self._regret += block.regret.tobytes()

    def _too_large(self, full_at: int) -> InputError:
        start, stop = self.window.start, self.window.stop
        problem = f"slots {start:,} to {stop - 1:,} of {self.window.scenario.name} are too much for {self._purpose}."
        shorter = f" Choose a shorter window, such as --from {start} --to {full_at}, or" if full_at > start else ""
        return InputError(f"{problem}{shorter}{' use' if shorter else ' Use'} --format jsonl, which has no limit.")


def _size_of(record: Record) -> int:
    """Roughly how many node-slots take as much memory in a browser."""
    return 10 + (len(record.means) if isinstance(record, Means) else len(repr(record)) // 8)
