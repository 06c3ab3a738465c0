"""A user's listener, which outlives replays and hears each slot once."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from netsim.debug.playback import Playback
from netsim.engine.records import RECORD_TYPES, Listener, Note, Record
from netsim.errors import InputError
from netsim.results.diagnosis import Verdict


@dataclass(slots=True)
class Rewind(Record):
    """The scenario was changed in the past: records from `slot` on are void, and their replacements will follow."""

    kind = "rewind"


_TYPES = (*RECORD_TYPES, Verdict, Rewind)


class Subscription:
    """Passes on the records of the slots after `heard`. What the listener raises goes to `on_error`."""

    def __init__(
        self, listener: Listener, types: Collection[type], playback: Playback, on_error: Callable[[Exception], None]
    ) -> None:
        for wanted in types:
            if wanted not in _TYPES:
                names = ", ".join(known.__name__ for known in _TYPES)
                raise InputError(f"{wanted!r} is not a type of record. Use those of netsim.debug: {names}.")
        self.heard = playback.slot
        self._listener, self._types, self._on_error = listener, set(types or _TYPES), on_error
        self.attach(playback)

    def attach(self, playback: Playback) -> None:
        self._diagnosis = playback.diagnosis
        self.detach = playback.simulation.subscribe(
            self._relay, *{Note if wanted is Verdict else wanted for wanted in self._types}
        )

    def rewind(self, slot: int) -> None:
        if slot <= self.heard:
            self.heard = slot - 1
            if Rewind in self._types:
                self._listener(Rewind(slot))

    def _relay(self, record: Record) -> None:
        if record.slot <= self.heard:
            return
        # An error must not pass through the node that made the record: it would be blamed, and would die.
        try:
            if type(record) in self._types:
                self._listener(record)
            if Verdict in self._types and isinstance(record, Note) and (verdict := self._diagnosis.judge(record)):
                self._listener(verdict)
        except Exception as error:
            self._on_error(error)
