"""What a scenario script can see, do and wait for."""

from collections.abc import Callable, Generator, Iterable, Sequence
from copy import deepcopy
from functools import cached_property
from typing import Any, Literal

import numpy as np
import simpy

from netsim.compiled.state import Floats
from netsim.engine.means import checked_means
from netsim.engine.network import Network
from netsim.engine.records import Join, Leave, Note, Phase
from netsim.engine.roster import Roster, User, Who
from netsim.errors import InputError, located
from netsim.radio.actions import checked_channel
from netsim.radio.protocol import Protocol
from netsim.scenario.consistency import check_protocol
from netsim.scenario.registry import resolve_protocol

Script = Generator[simpy.Event, Any, Any]


class World:
    """The argument of a script, which is a SimPy process. A change takes effect in the current slot."""

    def __init__(self, network: Network, roster: Roster, key: int) -> None:
        self._network = network
        self._roster = roster
        self._key = key
        self.env = network.clock.env
        """The SimPy environment. Its unit of time is the slot."""
        self.slots = network.scenario.slots
        """The horizon."""
        self.channels = network.channel_count
        self.parameters = deepcopy(network.scenario.parameters)
        """The scenario's `parameters`. It is a copy, so that one run cannot affect the next."""

    @cached_property
    def random(self) -> np.random.Generator:
        """This script's own stream. It is the same for every protocol, and differs from run to run."""
        return np.random.default_rng(self._key)

    @property
    def slot(self) -> int:
        return self._network.clock.slot

    @property
    def users(self) -> list[User]:
        """Those present, in the order in which they joined."""
        return [User(node) for node in self._network.nodes.values()]

    @property
    def means(self) -> Floats:
        """A copy of the true means, with a row for each node number if they differ per user."""
        means = self._network.spectrum.means
        copy: Floats = (means if self._network.scenario.channels.differ_per_user else means[0]).copy()
        return copy

    def add_user(
        self,
        name: str | None = None,
        *,
        group: str | None = None,
        protocol: Protocol | str | None = None,
        clock_offset: int | None = None,
        means: Sequence[float] | None = None,
        position: Sequence[float] | None = None,
        neighbours: Iterable[Who] | None = None,
    ) -> User:
        """Add a user. Its protocol and clock are by default its group's, or else the scenario's.

        `means` is its own row where means differ per user. `position` or `neighbours` places it in the topology.
        """
        scenario = self._network.scenario
        settings = scenario.group_named(group)
        chosen = resolve_protocol(protocol) if protocol else settings.protocol or scenario.protocol
        if protocol:
            check_protocol(chosen, self.channels)
        if means is not None:
            scenario.channels.require_settable(per_user=True)
        node = self._network.add_node(
            self._roster.next_name(name),
            group,
            chosen,
            settings.clock_offset if clock_offset is None else clock_offset,
            None if means is None else checked_means(means, self.channels),
            position,
            None if neighbours is None else {self._roster.number_of(who) for who in neighbours},
        )
        return User(node)

    def remove_user(self, user: Who | None = None) -> User | None:
        """Remove this user, or one chosen at random, and return it. Returns None if it has already left."""
        if user is None:
            if not self._network.nodes:
                raise InputError("a user is to leave, but none is present. Look at world.users first.")
            user = list(self._network.nodes)[self.random.integers(len(self._network.nodes))]
        node = self._roster.node(user)
        if node is None:
            return None
        self._network.remove_node(node)
        return User(node)

    def set_mean(self, channel: int, mean: float, user: Who | None = None) -> None:
        """Set one channel's mean, for everyone or for one user."""
        self._change_means(checked_channel(channel, self.channels), checked_means([mean], 1)[0], user)

    def set_means(self, means: Sequence[float] | Floats | Literal["redraw"], user: Who | None = None) -> None:
        """Set every channel's mean, for everyone or for one user. "redraw" draws all of them afresh."""
        if isinstance(means, str) and means == "redraw" and user is None:
            self._network.scenario.channels.require_settable(per_user=False)
            self._network.redraw_means()
        else:
            self._change_means(slice(None), checked_means(means, self.channels), user)

    def _change_means(self, channels: int | slice, values: Any, user: Who | None) -> None:
        self._network.scenario.channels.require_settable(per_user=user is not None)
        self._network.set_means(values, slice(None) if user is None else self._roster.number_of(user), channels)

    def link(self, user: Who, other: Who) -> None:
        """Make two users interfere with each other and hear each other."""
        self._set_link(user, other, True)

    def cut(self, user: Who, other: Who) -> None:
        """Put two users out of each other's range."""
        self._set_link(user, other, False)

    def _set_link(self, user: Who, other: Who, linked: bool) -> None:
        first, second = self._roster.node(user), self._roster.node(other)
        if first is not None and second is not None:
            if first is second:
                raise InputError(f"a link needs two users, not {user!r} twice.")
            self._network.set_link(first, second, linked)

    def wait(self, slots: float) -> simpy.Event:
        """Yield this to sleep. A fraction of a slot is rounded up."""
        if not slots >= 0:
            raise InputError(f"cannot wait for {slots!r} slots. Use 0 or more.")
        return self.env.timeout(self.slot + int(np.ceil(min(slots, self.slots))) - self.env.now)

    def wait_until(self, slot: float) -> simpy.Event:
        """Yield this to sleep until that slot, if it is still to come."""
        return self.wait(max(0, slot - self.slot))

    def wait_for_phase(self, phase: str, user: Who | None = None) -> simpy.Event:
        """Yield this to sleep until that user, or any, next enters `phase`. It gives the User."""
        return self._wait_for(Phase, lambda record: record.phase == phase, user)

    def wait_for_note(self, name: str, user: Who | None = None) -> simpy.Event:
        """Yield this to sleep until that user, or any, next makes the note `name`. It gives the User."""
        return self._wait_for(Note, lambda record: record.name == name, user)

    def wait_for_join(self) -> simpy.Event:
        """Yield this to sleep until the next arrival. It gives the User."""
        return self._wait_for(Join, lambda record: True, None)

    def wait_for_leave(self, user: Who | None = None) -> simpy.Event:
        """Yield this to sleep until that user, or any, leaves. It gives the User."""
        return self._wait_for(Leave, lambda record: True, user)

    def _wait_for(self, record_type: type, matches: Callable[[Any], bool], user: Who | None) -> simpy.Event:
        happened = self.env.event()

        def listen(record: Any) -> None:
            node = self._network.nodes[record.node]
            if matches(record) and (user is None or self._roster.answers_to(node, user)):
                unsubscribe()
                happened.succeed(User(node))

        unsubscribe = self._network.journal.subscribe(listen, [record_type])
        return happened

    def process(self, script: Script) -> simpy.Process:
        """Start another process beside this one, such as one user's stay."""
        if not isinstance(script, Generator):
            raise InputError(f"cannot start {script!r}. Pass a call of a function that yields, as in stay(world).")
        return self.env.process(self._guarded(script, getattr(script, "__name__", "script")))

    def _guarded(self, script: Script, name: str) -> Script:
        """The same script, except that an error in it says where in the run it happened."""
        resume: Callable[[Any], Any] = script.send
        outcome = None
        while True:
            try:
                event = resume(outcome)
                if not isinstance(event, simpy.Event):
                    raise InputError(f"it yielded {event!r}, which is not an event. Yield world.wait(slots).")
            except StopIteration as end:
                return end.value
            except (Exception, SystemExit) as error:
                raise located(error, f"script {name}, run {self._network.clock.run}, slot {self.slot}") from error
            try:
                resume, outcome = script.send, (yield event)
            except simpy.Interrupt as interruption:
                resume, outcome = script.throw, interruption
