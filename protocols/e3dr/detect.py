"""The Detect phase (Subroutine 2): share the channels out, sample them afresh, and tell the others of a change."""

from netsim import Radio, Steps
from protocols.e3dr.formulas import detect_rounds
from protocols.learning import Learner


def detect(
    radio: Radio, learner: Learner, users: int, rank: int, sampling_slots: int, psi: float, sensing: bool
) -> Steps[bool]:
    """Returns D: whether this user, or any that it heard, saw a mean move by psi or more."""
    radio.phase = "detect"
    rounds = detect_rounds(radio.channels, users)
    changed = False
    for round_number in range(rounds):
        # Entry I - 1 is the paper's a = (I - 1) ceil(K / N) + v, counting from 0. Some lie beyond the last channel.
        watched = range(round_number, users * rounds, rounds)
        alarm = yield from _compare(radio, learner, watched[rank - 1], sampling_slots, psi)
        signal = (
            _signal_by_sensing(radio, watched, rank, alarm)
            if sensing
            else _signal_by_collision(radio, users, rank, alarm)
        )
        heard = yield from signal
        changed = changed or alarm or heard
    return changed


def _compare(radio: Radio, learner: Learner, channel: int, slots: int, psi: float) -> Steps[bool]:
    """Lines 4 to 8 and 11: transmit for T_D slots, and compare the average reward with the learned mean."""
    if channel >= radio.channels:
        yield radio.silent(slots)
        return False
    fresh = (yield radio.transmit(channel, slots)).reward / slots
    samples = int(learner.counts[channel])
    learned = learner.mean(channel) if samples else None
    alarm = learned is not None and abs(fresh - learned) >= psi
    comparison = {"channel": channel, "learned": learned, "samples": samples, "fresh": fresh, "threshold": psi}
    radio.note("compare", comparison)
    if alarm:
        radio.note("alarm", comparison)
    return alarm


def _signal_by_sensing(radio: Radio, watched: range, rank: int, alarm: bool) -> Steps[bool]:
    """Lines 9 to 18: each user in turn transmits on its channel if it saw a change, while the others sense it."""
    heard = False
    for speaker, channel in enumerate(watched, start=1):
        if speaker == rank:
            yield radio.transmit(channel) if alarm else radio.silent()
        elif channel >= radio.channels:
            yield radio.silent()
        elif (yield radio.sense(channel)).busy:
            radio.note("signal", {"rank": speaker, "channel": channel})
            heard = True
    return heard


def _signal_by_collision(radio: Radio, users: int, rank: int, alarm: bool) -> Steps[bool]:
    """The same N slots without sensing. User I waits on channel I - 1, and one who saw a change visits them all."""
    if alarm:
        for channel in range(users):
            yield radio.transmit(channel)
        return False
    heard = (yield radio.transmit(rank - 1, users)).collided
    if heard:
        radio.note("signal", {"rank": None, "channel": rank - 1})
    return heard
