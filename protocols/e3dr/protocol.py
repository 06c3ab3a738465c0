"""E3DR's parameters, and the epoch that strings its four phases together."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count

from pydantic import Field

from netsim import InputError, PlannedPhase, Protocol, Radio, Steps
from protocols.e3dr import formulas
from protocols.e3dr.detect import detect
from protocols.e3dr.estimate import estimate
from protocols.e3dr.explore_exploit import explore_exploit, new_player
from protocols.e3dr.orthogonalize import orthogonalize
from protocols.e3dr.repairs import DetectPace, hoeffding_margin, orthogonalize_briefly
from protocols.e3dr.timing import Timing
from protocols.learning import Index

_USUAL_EPOCH = 10_000


class E3DR(Protocol):
    """Orthogonalize, estimate the users, explore and exploit with MCTopM, detect change; repeat in epochs."""

    assumes = "K and a shared slot clock. A node learns whether it collided, and can sense one channel in a slot."
    lockstep_phases = frozenset({"orthogonalize", "estimate", "explore_exploit", "detect"})

    delta: float = Field(0.05, ge=1e-100, lt=1)
    """The chance of failure that T_O and T_D allow."""
    psi: float = Field(0.1, ge=1e-4, le=1)
    """How far a mean must move for Detect to signal."""
    detect_slots: int | None = Field(None, ge=1)
    """T_D, the samples of each channel in Detect. By default from Lemma 3."""
    exploit_slots: int = Field(2000, ge=1)
    """T_M, the length of an Explore-Exploit round."""
    epoch_slots: int | None = Field(None, ge=1)
    """T_EP. By default 10,000, or enough for a lone user's Explore-Exploit and Detect if that is more."""
    index: Index = "ucb"
    """How MCTopM ranks channels."""
    sensing: bool = True
    """If false, Estimate and Detect signal by collisions."""
    hoeffding: bool = False
    """A repair: raise psi to what chance could do to the two averages, given their sample counts."""
    keep_seat: bool = False
    """A repair: begin Orthogonalization on the channel that MCTopM is playing, not on a random one."""
    end_early: bool = False
    """A repair: end Orthogonalization once all have locked, and give the slots saved to Explore-Exploit."""
    detect_backoff: bool = False
    """A repair: after each quiet Detect phase hold them half as often, down to one round in eight."""

    def run(self, radio: Radio) -> Steps[None]:
        timing = self._timing(radio.channels)
        player = new_player(radio, self.index)
        margin = partial(hoeffding_margin, timing.sampling, self.delta / radio.channels) if self.hoeffding else None
        pace = DetectPace(self.detect_backoff)
        radio.phase = "wait"
        while True:
            yield radio.silent(-radio.slot % timing.epoch)
            epoch = radio.slot // timing.epoch
            channel = yield from self._orthogonalize(radio, timing, player.channel if self.keep_seat else None)
            if channel is None:
                radio.note("lock", None)
                radio.phase = "back_off"
                player.seated = False  # another will take its channel, and two seated nodes would never part
                continue
            saved = epoch * timing.epoch + timing.orthogonalize - radio.slot
            users, rank = yield from estimate(radio, channel, self.sensing)
            yield from pace.agree(radio, epoch, users, rank, self.sensing)
            for slots, then_detect in pace.rounds(timing, epoch, users, saved):
                yield from explore_exploit(radio, player, users, slots)
                if then_detect:
                    learner = player.top.learner
                    changed = yield from detect(
                        radio, learner, users, rank, timing.sampling, self.psi, self.sensing, margin
                    )
                    pace.record(changed)
                    if changed:
                        radio.note("restart")
                        player.restart(radio)

    def _orthogonalize(self, radio: Radio, timing: Timing, seat: int | None) -> Steps[int | None]:
        if self.end_early:
            return orthogonalize_briefly(radio, timing.orthogonalize, seat, self.sensing)
        return orthogonalize(radio, timing.orthogonalize, seat)

    def _timing(self, channels: int) -> Timing:
        orthogonalize = formulas.orthogonalize_slots(channels, self.delta)
        estimate = formulas.estimate_slots(channels, self.sensing)
        sampling = self.detect_slots or formulas.detect_slots(self.psi, self.delta)
        timing = Timing(channels, orthogonalize, estimate, self.exploit_slots, sampling, 0, self.detect_backoff)
        for_lone_user = timing.lead_in(users=1) + timing.exploit + timing.detect(users=1)
        return replace(timing, epoch=self.epoch_slots or max(_USUAL_EPOCH, for_lone_user))

    def check(self, channels: int) -> None:
        timing = self._timing(channels)
        estimate = timing.lead_in(users=channels) - timing.orthogonalize
        lengths = (timing.orthogonalize, estimate, timing.exploit, timing.detect(users=channels))
        if timing.epoch < sum(lengths):
            raise InputError(
                "epoch_slots = {} is too short for its phases: orthogonalize {}, estimate {}, explore_exploit {} "
                "and detect at least {}. ".format(timing.epoch, *lengths)
                + f"Use {sum(lengths)} or more, or lower exploit_slots."
            )

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        """With `end_early` Orthogonalization is shown at its longest, and with `detect_backoff` no alarm is assumed."""
        if not users:
            return
        start, timing, pace = 0, self._timing(channels), DetectPace(self.detect_backoff)
        for epoch in count():
            for phase, length, formula in self._epoch(timing, pace, epoch, min(users, channels)):
                yield PlannedPhase(phase, start, min(length, slots - start), formula)
                start += length
                if start >= slots:
                    return

    def _epoch(self, timing: Timing, pace: DetectPace, epoch: int, users: int) -> Iterator[tuple[str, int, str]]:
        channels = timing.channels
        hopping = f"T_O = ceil(ln(delta/K) / ln(1 - 1/(4K))), delta = {self.delta:g}, K = {channels}"
        if self.end_early:
            hopping = f"at most {hopping}; slots saved go to the first explore_exploit"
        yield "orthogonalize", timing.orthogonalize, hopping
        roll_call = "T_Est = K" if self.sensing else "T_Est = K^2, without sensing"
        if timing.greeting:
            roll_call += ", and N slots for newcomers to signal"
        yield "estimate", timing.lead_in(users) - timing.orthogonalize, roll_call
        rounds = formulas.detect_rounds(channels, users)
        for slots, then_detect in pace.rounds(timing, epoch, users):
            playing = "T_M" if then_detect else f"the rest of the epoch of {timing.epoch:,}, where no whole pair fits"
            if self.detect_backoff:
                playing = "until the next Detect phase or epoch, if no alarm is raised"
            yield "explore_exploit", slots, playing
            if then_detect:
                yield "detect", timing.detect(users), f"ceil(K/N) (T_D + N) = {rounds} x ({timing.sampling} + {users})"
                pace.record(changed=False)
