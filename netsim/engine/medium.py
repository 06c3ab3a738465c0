"""The medium's SimPy process: it owns the slot clock, and wakes a node only when its action is over."""

import math
from collections.abc import Generator
from functools import partial
from typing import Any

import numpy as np
import simpy

from netsim.compiled.on_demand import compiler_disabled
from netsim.compiled.state import bulk_access
from netsim.engine import machine_code
from netsim.engine.network import Network
from netsim.engine.port import RuleFailure
from netsim.engine.records import Sense, Transmit
from netsim.engine.tape import SlotBlock
from netsim.errors import InputError

# Python sees Ctrl-C only between spans. A node may look at every channel in a slot, so this bounds a span's time.
_NODE_CHANNEL_SLOTS_IN_A_SPAN = 2_000_000
_MOST_ROUNDS_IN_A_SLOT = 100_000


class CompiledFailure(Exception):
    """Compiled code raised. It has no traceback, so the slot must be replayed in Python to get one."""


class Medium:
    """Runs the air from one moment at which Python is needed to the next."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.stop = 0
        """No span goes past this slot."""
        self.listened_to = False
        """Whether anyone wants the slots one by one."""
        self._read_outcome, _ = bulk_access(network.air, "slot", "finished_count", "conditions_moved")
        self.use_python(compiler_disabled())
        network.clock.env.process(self._run())

    def use_python(self, interpreted: bool) -> None:
        """Run the following spans as Python, or as machine code. The state is the same for both."""
        network = self._network
        network.clock.interpreted = interpreted
        if interpreted:
            self._run_span: Any = network.air.run_span
            return
        self._run_span = partial(machine_code.slot_loop(), network.air._address)
        for node in network.nodes.values():
            machine_code.link_rule(node.port)

    def _run(self) -> Generator[simpy.Event, Any, None]:
        network, clock = self._network, self._network.clock
        env, air = clock.env, network.air
        longest_span = 1
        busy_slot = rounds = 0
        while True:
            # Scenario events go first, then the nodes choose. Either can give the other more to do.
            next_event = env.peek()
            if next_event <= clock.slot:
                busy_slot, rounds = clock.slot, rounds + 1 if busy_slot == clock.slot else 0
                if rounds > _MOST_ROUNDS_IN_A_SLOT:
                    raise InputError(
                        f"{network.scenario.name}: run {clock.run}, slot {clock.slot}: a script keeps waiting for "
                        "0 slots, so time cannot pass. Have its loop wait for 1 slot or more."
                    )
                yield env.timeout(0)
                continue
            if network.changed:
                network.bring_air_up_to_date()
                work = max(1, len(network.nodes)) * network.channel_count
                longest_span = max(1, _NODE_CHANNEL_SLOTS_IN_A_SPAN // work)
            if clock.waking:
                yield clock.wake()
                continue

            start = clock.slot
            stop = min(self.stop, start + longest_span)
            if next_event < stop:
                stop = math.ceil(next_event)
            if self.listened_to:
                stop = min(stop, start + air.tape.rewind(len(network.nodes)))
            try:
                self._run_span(stop)
            except RuleFailure as failure:
                raise network.nodes[failure.node].failure(failure.__cause__ or failure) from None
            except Exception as error:
                raise CompiledFailure(f"{type(error).__name__}: {error}") from error
            clock.slot, finished_count, conditions_moved = self._read_outcome()
            if self.listened_to:
                self._publish_slots(start)
            if finished_count:
                for number in air.finished[:finished_count].tolist():
                    network.nodes[number].end_action()
            if clock.next_slot.callbacks:
                clock.waking.append(clock.next_slot)

            if conditions_moved or env.peek() <= clock.slot:
                yield env.timeout(clock.slot - start)
                if conditions_moved:
                    network.notice_conditions()
            else:
                yield clock.wake(clock.slot - start)  # nothing has to go before the nodes

    def _publish_slots(self, first_slot: int) -> None:
        journal = self._network.journal
        block = self._network.air.tape.block(first_slot, np.array(list(self._network.nodes), dtype=np.int64))
        journal.publish(block)
        if journal.listeners[Transmit] or journal.listeners[Sense]:
            for record in block.records():
                journal.publish(record)

    def notice_listeners(self) -> None:
        """Keep the tape only while somebody wants what is on it."""
        listeners = self._network.journal.listeners
        self.listened_to = any(listeners.get(wanted) for wanted in (Transmit, Sense, SlotBlock))
        self._network.air.tape.recording = self.listened_to
        self._network.changed = True
