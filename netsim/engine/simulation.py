"""One run of one scenario, which can be stopped at any slot and carried on."""

from collections.abc import Callable

from netsim.engine.machine_code import notice_scenario
from netsim.engine.medium import CompiledFailure, Medium
from netsim.engine.network import Network
from netsim.engine.records import RECORD_TYPES, Listener
from netsim.engine.roster import Roster
from netsim.engine.storyline import play
from netsim.errors import SimulationError
from netsim.scenario.model import Scenario


class Simulation:
    """Between calls it rests before `slot`: earlier slots are over, and this one's events are still to come."""

    def __init__(self, scenario: Scenario, run: int = 0) -> None:
        notice_scenario(scenario)
        self.scenario = scenario
        self.run_number = run
        self.network = Network(scenario, run)
        self.roster = Roster(self.network)
        self.network.clock.env.process(play(self.network, self.roster))
        self._medium = Medium(self.network)

    @property
    def slot(self) -> int:
        return self.network.clock.slot

    @property
    def regret(self) -> float:
        return self.network.air.ledger.regret_at(self.slot)

    @property
    def collisions(self) -> int:
        return self.network.air.ledger.collisions_at(self.slot)

    @property
    def fingerprint(self) -> str:
        """A hash of every node's every action so far."""
        return f"{self.network.air.ledger.fingerprint ^ self.slot:016x}"

    def run(self, until: int | None = None, *, stop_on_collision: bool = False) -> None:
        """Run the slots before `until` (by default, all), or up to a collision or a `pause`."""
        medium, clock, air = self._medium, self.network.clock, self.network.air
        medium.stop = self.scenario.slots if until is None else min(until, self.scenario.slots)
        air.stop_on_collision = stop_on_collision
        collisions, step = self.collisions, clock.env.step
        try:
            while clock.slot < medium.stop:
                step()
                if stop_on_collision and self.collisions > collisions:
                    break
        except CompiledFailure as failure:
            self._replay_in_python(air.slot)
            place = f"run {self.run_number}, slot {air.slot}"
            raise SimulationError(f"{place}: a slot rule failed, but only when compiled: {failure}") from failure

    def pause(self) -> None:
        """From a listener or a signal handler: end `run` once the slot under way is over."""
        clock = self.network.clock
        self._medium.stop = min(self._medium.stop, clock.slot + (clock.env.now >= clock.slot))

    def subscribe(self, listener: Listener, *record_types: type | str) -> Callable[[], None]:
        """Call `listener` with each record of these types (by default, all), until the function returned is called.

        `SlotBlock` gives the transmissions and sensing as arrays, which is far quicker than a record for each.
        """
        stop_listening = self.network.journal.subscribe(listener, record_types or RECORD_TYPES)
        self._medium.notice_listeners()

        def unsubscribe() -> None:
            stop_listening()
            self._medium.notice_listeners()

        return unsubscribe

    def use_python(self, interpreted: bool = True) -> None:
        """Run the slot loop and slot rules as Python from here on, so that pdb can enter them."""
        self._medium.use_python(interpreted)

    def _replay_in_python(self, slot: int) -> None:
        twin = Simulation(self.scenario, self.run_number)
        twin.run(slot)
        twin.use_python()
        twin.run(slot + 1)
