"""The Detect phase (Subroutine 2): share the channels out, sample them afresh, and tell the others of a change."""

from collections.abc import Callable

from netsim import Flags, Radio, SlotRule, Steps, Transceiver
from protocols.e3dr.formulas import detect_rounds
from protocols.learning import Learner

Margin = Callable[[int], float]
"""Not in the paper: the least threshold for a mean that was learned from so many samples."""


def detect(
    radio: Radio,
    learner: Learner,
    users: int,
    rank: int,
    sampling_slots: int,
    psi: float,
    sensing: bool,
    margin: Margin | None = None,
) -> Steps[bool]:
    """Returns D: whether this user, or any that it heard, saw a mean move by psi or more."""
    radio.phase = "detect"
    rounds = detect_rounds(radio.channels, users)
    turns = Signalling(rank=rank, rounds=rounds, heard=[False] * users)
    changed = False
    for round_number in range(rounds):
        # Entry I - 1 is the paper's a = (I - 1) ceil(K / N) + v, counting from 0. Some lie beyond the last channel.
        watched = range(round_number, users * rounds, rounds)
        alarm = yield from _compare(radio, learner, watched[rank - 1], sampling_slots, psi, margin)
        heard = yield from signal(radio, turns, watched, alarm, sensing)
        changed = changed or alarm or heard
    return changed


def _compare(
    radio: Radio, learner: Learner, channel: int, slots: int, psi: float, margin: Margin | None
) -> Steps[bool]:
    """Lines 4 to 8 and 11: transmit for T_D slots, and compare the average reward with the learned mean."""
    if channel >= radio.channels:
        yield radio.silent(slots)
        return False
    fresh = (yield radio.transmit(channel, slots)).reward / slots
    samples = int(learner.counts[channel])
    learned = learner.mean(channel) if samples else None
    if margin and samples:
        psi = max(psi, margin(samples))
    alarm = learned is not None and abs(fresh - learned) >= psi
    comparison = {"channel": channel, "learned": learned, "samples": samples, "fresh": fresh, "threshold": psi}
    radio.note("compare", comparison)
    if alarm:
        radio.note("alarm", comparison)
    return alarm


class Signalling(SlotRule):
    """Lines 9 to 18: each user in turn transmits on its channel if it saw a change, while the others sense it."""

    rank: int
    alarm: bool
    speaker: int
    channel: int
    rounds: int
    heard: Flags

    def choose(self, radio: Transceiver) -> int:
        if self.speaker == self.rank:
            return radio.transmit(self.channel) if self.alarm else radio.silent()
        return radio.sense(self.channel) if self.channel < radio.channels else radio.silent()

    def learn(self, radio: Transceiver) -> None:
        self.heard[self.speaker - 1] = radio.busy
        self.speaker += 1
        self.channel += self.rounds


def signal(radio: Radio, turns: Signalling, watched: range, alarm: bool, sensing: bool) -> Steps[bool]:
    """N slots in which any user can alert the rest. Returns whether this one heard another."""
    if sensing:
        return _signal_by_sensing(radio, turns, watched, alarm)
    return _signal_by_collision(radio, len(watched), turns.rank, alarm)


def _signal_by_sensing(radio: Radio, turns: Signalling, watched: range, alarm: bool) -> Steps[bool]:
    turns.speaker, turns.channel, turns.alarm = 1, watched[0], alarm
    heard = (yield radio.follow(turns, len(watched))).busy
    if heard:
        places = turns.heard.nonzero()[0].tolist()
        radio.note("signal", {"ranks": [place + 1 for place in places], "channels": [watched[p] for p in places]})
    return heard


def _signal_by_collision(radio: Radio, users: int, rank: int, alarm: bool) -> Steps[bool]:
    """The same N slots without sensing. User I waits on channel I - 1, and one who saw a change visits them all."""
    if alarm:
        for channel in range(users):
            yield radio.transmit(channel)
        return False
    heard = (yield radio.transmit(rank - 1, users)).collided
    if heard:
        radio.note("signal", {"ranks": None, "channels": [rank - 1]})
    return heard
