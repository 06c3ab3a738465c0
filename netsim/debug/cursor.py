"""A place in a run that can be moved either way, and that survives errors and Ctrl-C."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext

from netsim.debug.breakpoints import Breakpoint, Lookout, Stop
from netsim.debug.interruption import first_interrupt_calls
from netsim.debug.playback import Playback
from netsim.debug.subscription import Subscription
from netsim.engine.records import Listener
from netsim.errors import InputError
from netsim.scenario.model import Scenario


class Cursor:
    """Owns the current playback, and carries the subscriptions over to each that replaces it."""

    def __init__(self, scenario: Scenario, run: int) -> None:
        self.playback = Playback(scenario, run)
        self._subscriptions: list[Subscription] = []
        self._moving = False
        self._held_back: BaseException | None = None

    def subscribe(self, listener: Listener, types: tuple[type, ...]) -> Callable[[], None]:
        subscription = Subscription(listener, types, self.playback, self._hold_back)
        self._subscriptions.append(subscription)

        def unsubscribe() -> None:
            if subscription in self._subscriptions:
                self._subscriptions.remove(subscription)
                subscription.detach()

        return unsubscribe

    def adopt(self, playback: Playback, differs_from: int | None = None) -> None:
        """Carry on with another playback, whose scenario is different from that slot on."""
        self._refuse_while_moving()
        self.playback = playback
        for subscription in self._subscriptions:
            subscription.attach(playback)
        if differs_from is not None:
            for subscription in tuple(self._subscriptions):
                subscription.rewind(differs_from)

    def advance(
        self,
        last: int,
        breakpoints: Iterable[Breakpoint] = (),
        predicate: Callable[[], object] | None = None,
        within: AbstractContextManager[None] | None = None,
    ) -> Stop:
        """Play on. If a slot fails, the cursor is put just before it, and the error is raised."""
        self._refuse_while_moving()
        playback, lookout = self.playback, Lookout(self.playback, breakpoints)

        def done() -> object:
            try:
                return self._held_back or (predicate and predicate())
            except Exception as error:
                self._hold_back(error)
                return True

        self._moving, self._held_back = True, None
        try:
            with first_interrupt_calls(lambda: self._hold_back(KeyboardInterrupt())), within or nullcontext():
                last = min(last, playback.simulation.scenario.slots - 1)
                stop = lookout.advance(last, done, single_slots=predicate is not None)
        except BaseException:
            self._come_to_rest()
            self.adopt(playback.replayed(playback.network.air.slot - 1))
            raise
        self._come_to_rest()
        playback.leave_landmark()
        if self._held_back:
            raise self._held_back
        return stop

    def _come_to_rest(self) -> None:
        self._moving = False
        for subscription in self._subscriptions:
            subscription.heard = max(subscription.heard, self.playback.slot)

    def _hold_back(self, error: BaseException) -> None:
        """Raise this once the slot under way is over."""
        self._held_back = self._held_back or error
        self.playback.simulation.pause()

    def _refuse_while_moving(self) -> None:
        if self._moving:
            raise InputError("a listener or predicate may look at the debugger, but not move it. Use a breakpoint.")
