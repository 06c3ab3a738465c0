"""What a node did in a slot as one small number, and the stretches over which that stays the same."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from netsim.engine.tape import SlotBlock

Cells = NDArray[np.uint16]

# A cell is `channel << CHANNEL_SHIFT | misread | deed`. page/recording.js reads the same layout.
SILENT, TRANSMITS, COLLIDES, HEARS_FREE, HEARS_BUSY = range(5)
DEED_BITS = 7
MISREAD = 8
"""The radio missed a collision, or saw one where there was none."""
CHANNEL_SHIFT = 4


def cells_of(block: SlotBlock) -> Cells:
    """A row per slot and a column per node."""
    deeds = block.transmitting * (TRANSMITS + block.collided + MISREAD * (block.collided != block.observed))
    deeds += block.sensing * (HEARS_FREE + block.observed)
    cells: Cells = (np.maximum(block.channels, 0) << CHANNEL_SHIFT | deeds).astype(np.uint16)
    return cells


def stretches(cells: Cells) -> Iterator[tuple[int, int, int]]:
    """The first place, the length and the cell of each stretch of equal cells."""
    starts = np.flatnonzero(np.diff(cells.astype(np.int32), prepend=-1))
    return zip(starts.tolist(), np.diff(starts, append=len(cells)).tolist(), cells[starts].tolist(), strict=True)
