"""A radio's SimPy process: it drives the protocol's generator and passes its actions to the air."""

from collections.abc import Generator
from typing import Any

import simpy

from netsim.compiled.state import bulk_access, require_complete
from netsim.engine import machine_code
from netsim.engine.air import Air
from netsim.engine.clock import Clock
from netsim.engine.port import BY_RULE, Port
from netsim.engine.records import Journal, Phase
from netsim.errors import InputError, located
from netsim.radio.actions import FOREVER, Feedback
from netsim.radio.protocol import Protocol, Steps
from netsim.radio.radio import Action, Radio
from netsim.radio.rule import SlotRule
from netsim.radio.told import Told

_NO_FEEDBACK = Feedback(0, 0, 0, 0, 0.0, 0.0)
_MOST_EMPTY_ACTIONS = 100_000


class Node:
    """One user, from joining to leaving."""

    def __init__(
        self,
        name: str,
        group: str | None,
        protocol: Protocol,
        port: Port,
        told: Told,
        clock: Clock,
        air: Air,
        journal: Journal,
    ) -> None:
        self.number = port.node
        self.name = name
        self.group = group
        self.protocol = protocol
        self.facts = frozenset(protocol.asks_for())
        self.port = port
        self.joined = clock.slot
        self.present = True
        self.users_at_start = 0
        self.phase: str | None = None
        """The phase of the current action; None before the first."""
        self.steps: Steps[None] | None = None
        """The protocol's generator, whose frames hold the node's state."""
        offset = port.clock_offset
        self.radio = Radio(port.radio.channels, port.radio.random, told, lambda: clock.slot + offset, self._note)
        self._clock = clock
        self._air = air
        self._journal = journal
        self._turn = clock.env.event()
        self._process = clock.env.process(self._live())
        self.end_action()

    def end_action(self) -> None:
        """Have the node choose again in this slot, unless it has just chosen an action of one slot."""
        self._clock.waking.append(self._turn)

    def leave(self) -> None:
        self.present = False
        self._process.interrupt()

    def failure(self, error: BaseException) -> Exception:
        """`error`, raised by this node's protocol, with its place in the run."""
        clock = self._clock
        place = f"run {clock.run}, node {self.number}, slot {self._air.slot}, phase {self.radio.phase}"
        return located(error, f"protocol {self.protocol._label or type(self.protocol).__name__}, {place}")

    def _live(self) -> Generator[simpy.Event, Any, None]:
        # This loop runs in every slot of a plain-Python protocol, so it keeps what it needs in locals.
        radio, turn, next_slot, new_tuple = self.radio, self._turn, self._clock.next_slot, tuple.__new__
        read_feedback, _ = bulk_access(self.port, *Feedback._fields)
        _, plan = bulk_access(self.port, "planned", "length", *Feedback._fields)
        try:
            yield turn
            self.steps = self._start_protocol()
            send = self.steps.send
            feedback: Any = None
            while True:
                try:
                    action = send(feedback)
                except StopIteration:
                    action = radio.silent(FOREVER)
                if type(action) is not Action or not action[1]:
                    action = self._first_real_action(action, self.steps)
                code, slots, rule = action
                if radio.phase is not self.phase:
                    self._enter_phase(radio.phase)
                if rule is not None:
                    code = BY_RULE
                    self._follow(rule)
                plan(code, slots, 0, 0, 0, 0, 0.0, 0.0)
                yield next_slot if slots == 1 else turn
                feedback = new_tuple(Feedback, read_feedback())
        except simpy.Interrupt:
            return
        except (Exception, SystemExit) as error:
            raise self.failure(error) from error

    def _start_protocol(self) -> Steps[None]:
        steps = self.protocol.run(self.radio)
        if not isinstance(steps, Generator):
            raise InputError("run() must yield its actions, as in `yield radio.transmit(0)`.")
        return steps

    def _first_real_action(self, action: object, steps: Steps[None]) -> Action:
        """Pass over actions of no slots, and refuse whatever is not an action."""
        for _ in range(_MOST_EMPTY_ACTIONS):
            if not isinstance(action, Action):
                hint = "Use `yield from` for it." if isinstance(action, Generator) else "Yield radio.transmit(channel)."
                raise InputError(f"it yielded {action!r}, which is not an action. {hint}")
            if action.slots > 0:
                return action
            try:
                action = steps.send(_NO_FEEDBACK)
            except StopIteration:
                return self.radio.silent(FOREVER)
        raise InputError("it yields only actions of 0 slots, so time cannot pass. Give one at least 1 slot.")

    def _enter_phase(self, phase: str) -> None:
        if not isinstance(phase, str):
            raise InputError(f"radio.phase = {phase!r} is not text. Use a name such as 'explore'.")
        is_new, self.phase = phase != self.phase, phase
        if is_new:
            self.port.phase = self._air.ledger.phase_number(phase)
            self._air.stale = True
            if self._journal.listeners[Phase]:
                self._journal.publish(Phase(self._clock.slot, self.number, phase))

    def _follow(self, rule: SlotRule) -> None:
        if rule is not self.port.rule:
            require_complete(rule)
            self.port.rule = rule
            if not self._clock.interpreted:
                machine_code.link_rule(self.port)

    def _note(self, name: str, value: Any) -> None:
        if self.present:
            self._journal.publish_note(self._clock.slot, self.number, name, value)
