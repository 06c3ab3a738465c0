"""A record of every node in every slot of one span, kept only while somebody listens."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netsim.compiled.forms import seldom
from netsim.compiled.state import FloatGrid, Floats, IntGrid, Ints, State
from netsim.engine.port import Port
from netsim.engine.records import Sense, Transmit
from netsim.radio.actions import CHANNEL_BITS, SENSE, SILENT, TRANSMIT

_CELLS = 1 << 16
_IN_TRUTH, _OBSERVED = 1, 2


@dataclass(frozen=True)
class SlotBlock:
    """Consecutive slots as arrays, with a row per slot and a column per node present."""

    first_slot: int
    nodes: Ints
    channels: IntGrid
    """The channel used or sensed, or -1 for silence."""
    transmitting: NDArray[np.bool_]
    sensing: NDArray[np.bool_]
    collided: NDArray[np.bool_]
    """In truth."""
    observed: NDArray[np.bool_]
    """What the radio made of it: a collision if it transmitted, a busy channel if it sensed."""
    rewards: FloatGrid
    regret: Floats
    """The whole network's regret in each slot."""

    def records(self) -> Iterator[Transmit | Sense]:
        """The same slots as records, by slot and then by node."""
        rows, columns = cells = np.nonzero(self.channels >= 0)
        grids = (self.channels, self.transmitting, self.collided, self.observed, self.rewards)
        lists = [(rows + self.first_slot).tolist(), self.nodes[columns].tolist()]
        lists += [grid[cells].tolist() for grid in grids]
        for slot, node, channel, transmitting, collided, observed, reward in zip(*lists, strict=True):
            if transmitting:
                yield Transmit(slot, node, channel, collided, reward)
            else:
                yield Sense(slot, node, channel, observed)


class Tape(State):
    recording: bool
    length: int
    actions: IntGrid
    contacts: IntGrid
    rewards: FloatGrid
    regret: Floats

    def __init__(self) -> None:
        self._allocate(0, 0)

    def _allocate(self, rows: int, nodes: int) -> None:
        self.actions = np.zeros((rows, nodes), dtype=np.int64)
        self.contacts = np.zeros((rows, nodes), dtype=np.int64)
        self.rewards = np.zeros((rows, nodes))
        self.regret = np.zeros(rows)

    def rewind(self, nodes: int) -> int:
        """Make ready for a span, and say how many slots there is room for."""
        if len(self.regret) == 0 or self.actions.shape[1] != nodes:
            self._allocate(max(1, _CELLS // max(nodes, 1)), nodes)
        self.length = 0
        return len(self.regret)

    @seldom
    def write(self, place: int, port: Port, reward: float) -> None:
        observed = port.radio.collided or port.radio.busy
        self.actions[self.length, place] = port.action
        self.contacts[self.length, place] = _IN_TRUTH * port.clashed + _OBSERVED * observed
        self.rewards[self.length, place] = reward

    def end_slot(self, regret: float) -> None:
        self.regret[self.length] = regret
        self.length += 1

    def block(self, first_slot: int, nodes: Ints) -> SlotBlock:
        """A copy of what the last span wrote."""
        actions, contacts = self.actions[: self.length], self.contacts[: self.length]
        kinds = actions & ~CHANNEL_BITS
        return SlotBlock(
            first_slot,
            nodes,
            channels=np.where(kinds == SILENT, -1, actions & CHANNEL_BITS),
            transmitting=kinds == TRANSMIT,
            sensing=kinds == SENSE,
            collided=contacts & _IN_TRUTH > 0,
            observed=contacts & _OBSERVED > 0,
            rewards=self.rewards[: self.length].copy(),
            regret=self.regret[: self.length].copy(),
        )
