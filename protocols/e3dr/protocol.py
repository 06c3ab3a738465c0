"""E3DR's parameters, and the epoch that strings its four phases together."""

from collections.abc import Iterator

from pydantic import Field

from netsim import InputError, PlannedPhase, Protocol, Radio, Steps
from protocols.e3dr import formulas
from protocols.e3dr.detect import detect
from protocols.e3dr.estimate import estimate
from protocols.e3dr.explore_exploit import explore_exploit, new_player
from protocols.e3dr.orthogonalize import orthogonalize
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

    def run(self, radio: Radio) -> Steps[None]:
        timing = self._timing(radio.channels)
        player = new_player(radio, self.index)
        radio.phase = "wait"
        while True:
            yield radio.silent(-radio.slot % timing.epoch)
            channel = yield from orthogonalize(radio, timing.orthogonalize)
            if channel is None:
                radio.phase = "back_off"
                continue
            users, rank = yield from estimate(radio, channel, self.sensing)
            for slots, then_detect in timing.rounds(users):
                yield from explore_exploit(radio, player, users, slots)
                if then_detect:
                    learner = player.top.learner
                    changed = yield from detect(radio, learner, users, rank, timing.sampling, self.psi, self.sensing)
                    if changed:
                        radio.note("restart")
                        player.restart(radio)

    def _timing(self, channels: int) -> Timing:
        orthogonalize = formulas.orthogonalize_slots(channels, self.delta)
        estimate = formulas.estimate_slots(channels, self.sensing)
        sampling = self.detect_slots or formulas.detect_slots(self.psi, self.delta)
        for_lone_user = orthogonalize + estimate + self.exploit_slots + formulas.detect_length(channels, 1, sampling)
        epoch = self.epoch_slots or max(_USUAL_EPOCH, for_lone_user)
        return Timing(channels, orthogonalize, estimate, self.exploit_slots, sampling, epoch)

    def check(self, channels: int) -> None:
        timing = self._timing(channels)
        lengths = (timing.orthogonalize, timing.estimate, timing.exploit, timing.detect(users=channels))
        if timing.epoch < sum(lengths):
            raise InputError(
                "epoch_slots = {} is too short for its phases: orthogonalize {}, estimate {}, explore_exploit {} "
                "and detect at least {}. ".format(timing.epoch, *lengths)
                + f"Use {sum(lengths)} or more, or lower exploit_slots."
            )

    def schedule(self, channels: int, users: int, slots: int) -> Iterator[PlannedPhase]:
        start = 0
        while users:
            for phase, length, formula in self._epoch(self._timing(channels), min(users, channels)):
                yield PlannedPhase(phase, start, min(length, slots - start), formula)
                start += length
                if start >= slots:
                    return

    def _epoch(self, timing: Timing, users: int) -> Iterator[tuple[str, int, str]]:
        channels = timing.channels
        hopping = f"T_O = ceil(ln(delta/K) / ln(1 - 1/(4K))), delta = {self.delta:g}, K = {channels}"
        yield "orthogonalize", timing.orthogonalize, hopping
        yield "estimate", timing.estimate, "T_Est = K" if self.sensing else "T_Est = K^2, without sensing"
        rounds = formulas.detect_rounds(channels, users)
        for slots, then_detect in timing.rounds(users):
            rest = f"the rest of the epoch of {timing.epoch:,}, where no whole pair fits"
            yield "explore_exploit", slots, "T_M" if then_detect else rest
            if then_detect:
                yield (
                    "detect",
                    timing.detect(users),
                    f"ceil(K/N) (T_D + N) = {rounds} x ({timing.sampling} + {users})",
                )
