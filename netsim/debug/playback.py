"""One forward pass through a run, with what a debugger keeps beside it. Going back is a new pass."""

from collections import deque

from netsim.debug.history import History
from netsim.engine.node import Node
from netsim.engine.roster import Who
from netsim.engine.simulation import Simulation
from netsim.engine.tape import SlotBlock
from netsim.errors import InputError
from netsim.results.diagnosis import Diagnosis
from netsim.scenario.model import Scenario

USUAL_WINDOW = 64
"""How many slots before a known stop are taped, so that looking at them needs no replay."""


class Playback:
    """`slot` is the last slot played, or -1."""

    def __init__(self, scenario: Scenario, run: int) -> None:
        self.simulation = Simulation(scenario, run)
        self.network = self.simulation.network
        self.diagnosis = Diagnosis(self.simulation)
        self.history = History(self.simulation, self.diagnosis)
        self.window = USUAL_WINDOW
        self.blocks: deque[SlotBlock] = deque()
        """The latest slots, with no gap up to `slot`."""
        self.edited = False
        """Whether a user has had the chance to change a node's state, after which a replay may rightly differ."""
        self._landmarks: deque[tuple[int, str]] = deque(maxlen=100)

    @property
    def slot(self) -> int:
        return self.simulation.slot - 1

    def node(self, who: Who) -> Node:
        """The node of this number or name, which must be present."""
        if self.slot < 0:
            raise InputError("nobody has joined before slot 0. Take a step first.")
        node = self.simulation.roster.node(who)
        if node is None:
            raise InputError(f"node {who} has left by slot {self.slot:,}. Go to an earlier slot to see it.")
        return node

    def play(self, last: int, goal: int, *, stop_on_collision: bool = False) -> None:
        """Play towards slot `last`, taping the slots near `goal`. It may stop short, so call it until it is there."""
        simulation, first_taped = self.simulation, goal + 1 - self.window
        if simulation.slot < first_taped:
            self.blocks.clear()
            self._run(min(last + 1, first_taped), stop_on_collision)
            return
        unsubscribe = simulation.subscribe(self._keep, SlotBlock)
        self._run(last + 1, stop_on_collision)
        unsubscribe()

    def _run(self, until: int, stop_on_collision: bool) -> None:
        simulation = self.simulation
        simulation.run(until, stop_on_collision=stop_on_collision)
        if self.network.clock.env.now >= simulation.slot:  # Ctrl-C came just as a slot's events began
            simulation.run(simulation.slot + 1)

    def _keep(self, block: SlotBlock) -> None:
        self.blocks.append(block)
        while len(self.blocks) > 1 and self.blocks[1].first_slot <= self.simulation.slot - self.window:
            self.blocks.popleft()

    def leave_landmark(self) -> None:
        """Remember the fingerprint here, for a later replay to be checked against."""
        if not self.edited:
            self._landmarks.append((self.slot, self.simulation.fingerprint))

    def replayed(self, last: int, scenario: Scenario | None = None, window: int = USUAL_WINDOW) -> "Playback":
        """A new pass up to slot `last`, of this scenario or of one that is the same until then."""
        twin = Playback(scenario or self.simulation.scenario, self.simulation.run_number)
        twin.window = max(window, USUAL_WINDOW)
        twin._landmarks.extend(landmark for landmark in self._landmarks if landmark[0] <= last)
        if twin._landmarks:
            slot, fingerprint = twin._landmarks[-1]
            twin._reach(slot, last)
            if twin.simulation.fingerprint != fingerprint:
                raise InputError(
                    f"a replay differs from the first pass by slot {slot:,}, so the run cannot be repeated. "
                    "Let protocols and scripts draw only from radio.random and world.random, and keep no global state."
                )
        twin._reach(last, last)
        return twin

    def _reach(self, slot: int, goal: int) -> None:
        while self.slot < slot:
            self.play(slot, goal)
