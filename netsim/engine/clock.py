"""The slot clock that all of a run's processes share."""

import simpy


class Clock:
    """SimPy's environment, the current slot, and the events that nodes sleep on."""

    def __init__(self, run: int) -> None:
        self.env = simpy.Environment()
        self.run = run
        self.slot = 0
        """The first slot that has not been resolved."""
        self.interpreted = False
        self.next_slot = self.env.event()
        """All nodes with a one-slot action wait for this one event, which saves SimPy a queue entry for each."""
        self.waking: list[simpy.Event] = []
        """The turns of nodes that are to choose in this slot, once its scenario events are over."""

    def end_single_slots(self) -> None:
        if self.next_slot.callbacks:
            self.waking.append(self.next_slot)
            self.next_slot = simpy.Event(self.env)

    def wake(self) -> simpy.Event:
        """Trigger the waiting turns, and return the last: when it has been processed, all have."""
        turns, self.waking = self.waking, []
        for turn in turns:
            turn.succeed()
        return turns[-1]
