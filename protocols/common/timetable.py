"""Epochs on the shared slot clock, and timetables made from the lengths of phases."""

from collections.abc import Callable, Iterable, Iterator

from netsim import InputError, PlannedPhase, Radio, Steps

Stretch = tuple[str, int, str]
"""A phase, its length, and the formula behind that."""


def laid_out(stretches: Iterable[Stretch], slots: int) -> Iterator[PlannedPhase]:
    """The stretches end to end from slot 0, cut off at `slots`."""
    start = 0
    for phase, length, formula in stretches:
        if start >= slots:
            return
        if length > 0:
            yield PlannedPhase(phase, start, min(length, slots - start), formula)
            start += length


def in_epochs(radio: Radio, epoch_slots: int, epoch: Callable[[], Steps[None]]) -> Steps[None]:
    """Start `epoch` afresh at every multiple of `epoch_slots`, and be silent whenever it is not running."""
    radio.phase = "wait"
    yield radio.silent(-radio.slot % epoch_slots)
    while True:
        yield from epoch()
        yield radio.silent(-radio.slot % epoch_slots)
        radio.note("restart")


def require_room(epoch_slots: int, start_up: int) -> None:
    """Refuse an epoch that would be over before a node has made any use of what it learned."""
    if epoch_slots <= start_up:
        raise InputError(
            f"epoch_slots = {epoch_slots} leaves nothing after the {start_up} slots with which an epoch starts. "
            f"Use more than {start_up}, or lower learn_slots."
        )
