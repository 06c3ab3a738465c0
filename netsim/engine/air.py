"""The slot loop: all nodes choose, the medium resolves, each gets its feedback."""

import numpy as np

from netsim.compiled.forms import compiled_as, seldom
from netsim.compiled.state import Ints, State
from netsim.compiled.stream import uniform_at
from netsim.engine.ledger import Ledger
from netsim.engine.port import BY_RULE, Port, RuleFailure, ask_rule, tell_rule
from netsim.engine.spectrum import MARKOV, Spectrum
from netsim.engine.tape import Tape
from netsim.errors import InputError
from netsim.radio.actions import SENSE, SILENT, TRANSMIT, channel_of, kind_of
from netsim.scenario.model import Scenario


class Air(State):
    """Everything that the compiled loop reads and writes."""

    # What Python reads in one call after each span, so keep their order.
    slot: int
    finished_count: int
    conditions_moved: int

    finished: Ints
    """The nodes whose action of several slots has just ended."""
    ports: tuple[Port, ...]
    spectrum: Spectrum
    ledger: Ledger
    tape: Tape
    transmitters: Ints

    stale: bool
    """Something other than an action has changed, so the next slot must be resolved afresh."""
    unpriced: bool
    """The optimum is out of date, and is simple enough for the loop to work out."""
    on_graph: bool
    stop_when_conditions_move: bool
    stop_on_collision: bool

    sample_on_collision: bool
    imperfect: bool
    sensing_false_alarm: float
    sensing_miss: float
    collision_false_alarm: float
    collision_miss: float

    def __init__(self, scenario: Scenario, spectrum: Spectrum) -> None:
        super().__init__(**dict(scenario.medium))
        self.imperfect = scenario.medium.has_faults or spectrum.primary_audible
        self.spectrum = spectrum
        self.ledger = Ledger(scenario.slots, scenario.channel_count)
        self.tape = Tape()
        self.transmitters = np.zeros(scenario.channel_count, dtype=np.int64)
        self.seat(())

    def seat(self, ports: tuple[Port, ...]) -> None:
        self.ports = ports
        self.finished = np.zeros(len(ports), dtype=np.int64)
        self.stale = True

    def run_span(self, stop: int) -> None:
        """Run slots up to `stop`, or until Python has something to do."""
        self.finished_count = self.conditions_moved = 0
        interrupted = False
        while self.slot < stop and not interrupted:
            slot = self.slot
            if self._choose(slot) or self.stale:
                self._resolve(slot)
            if self.spectrum.kind == MARKOV:
                self.spectrum.step_chains(slot)
            interrupted = self._deliver(slot)
            interrupted |= self._end_slot()

    def _choose(self, slot: int) -> bool:
        """Have every node choose, and say whether any acts otherwise than in the last slot."""
        changed = False
        for port in self.ports:
            action = port.planned
            if action == BY_RULE:
                port.radio.slot = slot + port.clock_offset
                action = ask_rule(port)
            if action != port.action:
                self._change_action(port, action, slot)
                changed = True
        return changed

    def _change_action(self, port: Port, action: int, slot: int) -> None:
        if not TRANSMIT <= action <= SILENT or channel_of(action) >= len(self.transmitters):
            _refuse_action(port)
        self.ledger.sign(slot, port.node, action)
        port.action = action
        port.channel = channel_of(action)
        port.transmitting = kind_of(action) == TRANSMIT
        port.sensing = kind_of(action) == SENSE
        if port.transmitting:
            if port.last_channel < 0:
                port.first_transmission = slot
            elif port.last_channel != port.channel:
                self.ledger.switches += 1
            port.last_channel = port.channel

    @seldom
    def _resolve(self, slot: int) -> None:
        """Work out who collides and who hears whom. It holds until somebody changes action."""
        spectrum = self.spectrum
        self.ledger.settle(slot)
        if self.unpriced:
            self.ledger.price_shared_means(spectrum, self.ports)
        self.stale = self.unpriced = False
        for port in self.ports:
            self.transmitters[port.channel] += port.transmitting
        for port in self.ports:
            company = self.transmitters[port.channel] > port.transmitting
            if company and self.on_graph:
                company = self._neighbour_transmits(port)
            company |= spectrum.jammed[port.channel]
            port.clashed = company and port.transmitting
            port.heard = company and port.sensing
            port.mean = spectrum.means[port.row, port.channel]
            port.sample_key = spectrum.keys[port.channel] ^ port.sample_salt
        for port in self.ports:
            self.transmitters[port.channel] = 0
        self.ledger.charge(self.ports)

    def _neighbour_transmits(self, port: Port) -> bool:
        for place in port.audible if port.sensing else port.interferers:
            if self.ports[place].action == TRANSMIT + port.channel:
                return True
        return False

    def _deliver(self, slot: int) -> bool:
        """Give every node its feedback, and say whether any has come to the end of its action."""
        any_finished = False
        for place, port in enumerate(self.ports):
            radio = port.radio
            reward = self._observe(port, slot)
            if self.tape.recording:
                self.tape.write(place, port, reward)
            if port.planned == BY_RULE:
                tell_rule(port)
            port.slots += 1
            if port.slots == port.length or radio._stopped:
                radio._stopped = False
                any_finished = True
                if port.length > 1:  # one-slot actions share a single wake-up
                    self.finished[self.finished_count] = port.node
                    self.finished_count += 1
        return any_finished

    def _observe(self, port: Port, slot: int) -> float:
        """Put what the node observes on its radio, and return what it truly earned."""
        collided, busy = port.clashed, port.heard
        if self.imperfect:
            collided, busy = self._observe_imperfectly(port, slot)
        sample = self.spectrum.sample(port, slot) if port.transmitting else 0.0
        earned = 0.0 if port.clashed else sample
        reward = 0.0 if collided else earned
        sampled = port.transmitting and (self.sample_on_collision or not collided)
        seen = sample if self.sample_on_collision else reward

        radio = port.radio
        radio.collided, radio.busy, radio.reward, radio.sampled, radio.sample = (collided, busy, reward, sampled, seen)
        port.collisions += collided
        port.busy_slots += busy
        port.samples += sampled
        port.sample += seen
        port.reward += reward
        port.throughput += earned
        return earned

    @seldom
    def _observe_imperfectly(self, port: Port, slot: int) -> tuple[bool, bool]:
        luck = uniform_at(port.fault_key, slot)
        if port.transmitting:
            return (luck >= self.collision_miss if port.clashed else luck < self.collision_false_alarm), False
        if port.sensing:
            heard = port.heard or (self.spectrum.primary_audible and not self.spectrum.free[port.channel])
            return False, (luck >= self.sensing_miss if heard else luck < self.sensing_false_alarm)
        return False, False

    def _end_slot(self) -> bool:
        """Move to the next slot, and say whether Python asked to be told of anything that happened."""
        if self.tape.recording:
            self.tape.end_slot(self.ledger.regret_rate)
        self.slot += 1
        if self.slot == self.ledger.next_point:
            self.ledger.mark_curve()
        if self.slot == self.spectrum.next_change:
            self.spectrum.advance(self.slot)
            self.stale = True
            if self.stop_when_conditions_move:
                self.conditions_moved = 1
                return True
            self.unpriced = True
        return self.stop_on_collision and self.ledger.colliders > 0


def _refuse_action_briefly(port: Port) -> None:
    raise InputError("not an action")


@compiled_as(_refuse_action_briefly)
def _refuse_action(port: Port) -> None:
    raise RuleFailure(port.node) from InputError(
        "a slot rule's choose() must return radio.transmit(channel), radio.sense(channel) or radio.silent()."
    )
