"""The truth of a run: who is present, what the means are, and who is told of it."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from netsim.compiled.state import Floats
from netsim.compiled.stream import Stream, stream_key
from netsim.engine.air import Air
from netsim.engine.clock import Clock
from netsim.engine.links import Links
from netsim.engine.means import drawn_means, first_means
from netsim.engine.node import Node
from netsim.engine.port import Port
from netsim.engine.records import Join, Journal, Leave, Link, Means
from netsim.engine.spectrum import Spectrum
from netsim.engine.standing import Standing
from netsim.errors import InputError
from netsim.radio.actions import ABSENT
from netsim.radio.protocol import Protocol
from netsim.radio.rule import Transceiver
from netsim.radio.told import FACTS_ABOUT_MEANS, Fact, Told
from netsim.scenario import limits
from netsim.scenario.model import Scenario

# The facts that a change of the users, or of the optimum alone, may outdate.
_USERS_CHANGED: frozenset[Fact] = frozenset({"users", "assignment", "controller"})
_OPTIMUM_CHANGED: frozenset[Fact] = frozenset({"assignment"})
_ALL = slice(None)


class Network:
    """Changes made here take effect in the current slot. The air catches up before the nodes next choose."""

    def __init__(self, scenario: Scenario, run: int) -> None:
        self.scenario = scenario
        self.channel_count = scenario.channel_count
        self.clock = Clock(run)
        self.journal = Journal()
        self.spectrum = Spectrum(scenario, run, first_means(scenario, run))
        self.air = Air(scenario, self.spectrum)
        self.links = Links(scenario.layout)
        self.nodes: dict[int, Node] = {}
        """Those present, by number, in the order in which they joined."""
        self.joined = 0
        self.standing = Standing(self.nodes, self.links, self.spectrum)
        self.optimum_is_exact = True
        """False once regret has been measured against a bound."""
        self.changed = True
        self._seats_changed = False
        self._outdated: set[Fact] = set()
        self._per_user = scenario.channels.differ_per_user
        self._redraws = 0
        self._changes_noticed = 0
        self._controller: dict[str, Any] = {}
        self._told: dict[int, Node] = {}
        self._newcomers: list[Node] = []
        self._room_for_means = self.spectrum.means

    def add_node(
        self,
        name: str,
        group: str | None,
        protocol: Protocol,
        clock_offset: int,
        means: Floats | None,
        position: Sequence[float] | None,
        neighbours: Collection[int] | None,
    ) -> Node:
        limits.check("users", len(self.nodes) + 1)
        number, seed, run = self.joined, self.scenario.seed, self.clock.run
        self.links.place(number, position, neighbours, self.nodes)
        radio = Transceiver(channels=self.channel_count, random=Stream(stream_key(seed, run, "node", number)))
        port = Port(radio, number, clock_offset, stream_key(seed, run, "faults", number))
        if self._per_user:
            self._give_row(port, means)
        told = Told(protocol.asks_for(), partial(self._tell, number))
        node = self.nodes[number] = Node(name, group, protocol, port, told, self.clock, self.air, self.journal)
        self.joined += 1
        self._newcomers.append(node)
        if node.facts:
            self._told[number] = node
        self._change_seats(_USERS_CHANGED)
        self.journal.publish(Join(self.clock.slot, number, name))
        if self._per_user:
            self.publish_means([node])
        return node

    def _give_row(self, port: Port, means: Floats | None) -> None:
        number, spectrum = port.node, self.spectrum
        if number >= len(spectrum.means):
            if means is None and self.scenario.channels.count is None:
                rows = len(spectrum.means)
                raise InputError(f"node {number} has no means: the channels have {rows} rows or links. Add one.")
            if number == len(self._room_for_means):  # doubling it keeps the cost of an arrival constant
                self._room_for_means = np.concatenate((spectrum.means, np.zeros((number + 1, self.channel_count))))
            spectrum.means = self._room_for_means[: number + 1]
            spectrum.means[number:] = drawn_means(
                self.scenario, self.clock.run, self._redraws, range(number, number + 1)
            )
        if means is not None:
            spectrum.means[number] = means
        port.row = number
        port.sample_salt = stream_key(self.scenario.seed, self.clock.run, "samples", number)

    def remove_node(self, node: Node) -> None:
        """Listeners hear of it while the node can still be looked up."""
        if node.port.action != ABSENT:
            self.air.ledger.sign(self.clock.slot, node.number, ABSENT)
        self.journal.publish(Leave(self.clock.slot, node.number, node.name))
        del self.nodes[node.number]
        self._told.pop(node.number, None)
        self.links.remove(node.number)
        node.leave()
        self._change_seats(_USERS_CHANGED)

    def set_link(self, node: Node, other: Node, linked: bool) -> None:
        if self.links.set_link(node.number, other.number, linked):
            self._change_seats(_OPTIMUM_CHANGED)
            self.journal.publish(Link(self.clock.slot, node.number, other.number, linked))

    def means_of(self, node: Node) -> Floats:
        means: Floats = self.spectrum.means[node.port.row].copy()
        return means

    def set_means(self, means: Any, rows: int | slice = _ALL, channels: int | slice = _ALL) -> None:
        if np.any(self.spectrum.means[rows, channels] != means):
            self.spectrum.means[rows, channels] = means
            self.spectrum.changes += 1
            self.notice_conditions()

    def redraw_means(self) -> None:
        self._redraws += 1
        rows = range(len(self.spectrum.means))
        self.set_means(drawn_means(self.scenario, self.clock.run, self._redraws, rows))

    def notice_conditions(self) -> None:
        """The means or the jammers have moved."""
        self.changed = True
        self.standing.forget_optimum()
        self._outdated |= _OPTIMUM_CHANGED
        if self.spectrum.changes != self._changes_noticed:
            self._changes_noticed = self.spectrum.changes
            self._outdated |= FACTS_ABOUT_MEANS
            self.publish_means(self.nodes.values())

    def publish_means(self, nodes: Iterable[Node]) -> None:
        if not self.journal.listeners[Means]:
            return
        if not self._per_user:
            self.journal.publish(Means(self.clock.slot, tuple(self.spectrum.means[0].tolist())))
            return
        for node in nodes:
            self.journal.publish(Means(self.clock.slot, tuple(self.means_of(node).tolist()), node.number))

    def _change_seats(self, outdated: frozenset[Fact]) -> None:
        self.changed = self._seats_changed = True
        self.standing = Standing(self.nodes, self.links, self.spectrum)
        self._outdated |= outdated

    def bring_air_up_to_date(self) -> None:
        """Pass this slot's changes on to the compiled loop, and to the baselines that are told of them."""
        if self._seats_changed:
            self._seat_nodes()
        loop_can_price = not self._per_user and self.standing.interference is None
        if self._outdated:
            self.air.stale, self.air.unpriced = True, loop_can_price
            if not loop_can_price:
                self._price()
        watched = bool(self.journal.listeners[Means])
        for node in self._told.values():
            watched |= bool(node.facts & FACTS_ABOUT_MEANS)
            if node.facts & self._outdated:
                node.end_action()
        self.air.stop_when_conditions_move = watched or not loop_can_price
        self.changed = self._seats_changed = False
        self._outdated.clear()
        self._changes_noticed = self.spectrum.changes  # what moved while nobody watched is not news later

    def _seat_nodes(self) -> None:
        ports, graphs = tuple(node.port for node in self.nodes.values()), self.standing.graphs
        self.air.seat(ports)
        self.air.on_graph = graphs is not None
        if graphs is not None:
            for port, interferers, audible in zip(ports, *graphs, strict=True):
                port.interferers, port.audible = np.array(interferers), np.array(audible)
        self._newcomers = [node for node in self._newcomers if node.present and node.phase is None]
        for node in self._newcomers:
            node.users_at_start = len(ports)

    def _price(self) -> None:
        optimum = self.standing.optimum
        self.air.ledger.optimum = optimum.total
        self.optimum_is_exact &= optimum.exact
        for port, due in zip(self.air.ports, optimum.due.tolist(), strict=True):
            port.due = due

    def _tell(self, number: int, fact: Fact) -> Any:
        standing = self.standing
        match fact:
            case "users_at_start":
                return self.nodes[number].users_at_start
            case "users":
                return len(self.nodes)
            case "changes":
                return self.spectrum.changes
            case "means":
                return self.means_of(self.nodes[number])
            case "assignment":
                channel = int(standing.optimum.channels[standing.places[number]])
                return None if channel < 0 or self.spectrum.jammed[channel] else channel
            case "horizon":
                return self.scenario.slots
            case "controller":
                return self._controller, standing.controlled_places[number], len(standing.controlled_places)
