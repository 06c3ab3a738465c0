"""Plays what a scenario has written down: its first users, its events and its scripts."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import simpy
from simpy.events import URGENT

from netsim.compiled.stream import Stream, stream_key
from netsim.engine.network import Network
from netsim.engine.roster import Roster
from netsim.engine.world import Script, World
from netsim.errors import InputError
from netsim.scenario.tables import Event


def play(network: Network, roster: Roster) -> Script:
    """The scenario's own SimPy process."""
    scenario, run = network.scenario, network.clock.run
    world = World(network, roster, key=0)
    network.publish_means(())
    names = scenario.users.names
    for number in range(scenario.users.count):
        world.add_user(names[number] if number < len(names) else None)
    for group in scenario.groups:
        for _ in range(group.count):
            world.add_user(group=group.name)
    for number, script in enumerate(scenario.scripts):
        own_world = World(network, roster, stream_key(scenario.seed, run, "script", number))
        own_world.process(_as_process(script, own_world))

    leavers = Stream(stream_key(scenario.seed, run, "leavers"))
    for number, event in scenario.events_in_order():
        if event.at > world.slot:
            yield _FirstInSlot(world.env, event.at)
        try:
            _apply(event, world, network.nodes, leavers)
        except InputError as error:
            raise InputError(f"{scenario.name}: events[{number}], run {run}, slot {event.at}: {error}") from None


def _as_process(script: Callable[[World], Any], world: World) -> Script:
    def process() -> Script:
        if inspect.isgenerator(steps := script(world)):  # one that never waits is a plain function
            yield from steps

    started = process()
    started.__name__ = getattr(script, "__name__", type(script).__name__)  # type: ignore[attr-defined]
    return started


class _FirstInSlot(simpy.Event):
    """A timeout that goes before the scripts' own, so written events always come first in their slot."""

    def __init__(self, env: simpy.Environment, slot: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, URGENT, slot - env.now)


def _apply(event: Event, world: World, nodes: Iterable[int], leavers: Stream) -> None:
    if event.join is not None:
        for _ in range(event.join):
            world.add_user(event.name, group=event.group, position=event.position, neighbours=event.neighbours)
    elif isinstance(event.leave, int):
        present = list(nodes)
        if event.leave > len(present):
            raise InputError(f"leave = {event.leave}, but only {len(present)} users are present. Let fewer leave.")
        for _ in range(event.leave):
            world.remove_user(present.pop(leavers.integer(len(present))))
    elif event.leave is not None:
        for name in event.leave:
            world.remove_user(name)
    elif event.means is not None:
        world.set_means(event.means, event.user)
    elif event.mean is not None and event.channel is not None:
        world.set_mean(event.channel, event.mean, event.user)
    elif event.link is not None:
        world.link(*event.link)
    elif event.cut is not None:
        world.cut(*event.cut)
