"""The slot clock that all of a run's processes share."""

import simpy


class Clock:
    """SimPy's environment, the current slot, and the events that nodes sleep on.

    A node's turn is never put in SimPy's queue itself. Whoever waits on it is moved to one event for all the nodes
    that choose in a slot, which saves a queue entry for each and lets the turn be used again.
    """

    def __init__(self, run: int) -> None:
        self.env = simpy.Environment()
        self.run = run
        self.slot = 0
        """The first slot that has not been resolved."""
        self.interpreted = False
        self.next_slot = self.env.event()
        """The turn of every node whose action lasts one slot."""
        self.waking: list[simpy.Event] = []
        """The turns of the nodes that are to choose in this slot, once its scenario events are over."""

    def wake(self, delay: int = 0) -> simpy.Event:
        """An event that resumes those nodes, and then whoever yields it."""
        event = simpy.Timeout(self.env, delay)
        for turn in self.waking:
            event.callbacks += turn.callbacks
            turn.callbacks.clear()
        self.waking.clear()
        return event
