"""The channels themselves: their true means, their samples, and how they change with no event to say so."""

import numpy as np

from netsim.compiled.forms import seldom
from netsim.compiled.state import Flags, FloatGrid, Ints, State
from netsim.compiled.stream import Stream, scramble, stream_key, uniform_at
from netsim.engine.jammer import JammerPath
from netsim.engine.port import Port
from netsim.engine.rewards import beta_reward, gaussian_centre, gaussian_reward, uniform_reward
from netsim.radio.actions import FOREVER
from netsim.scenario.model import Scenario

BERNOULLI, _CONSTANT, _UNIFORM, _GAUSSIAN, _BETA, MARKOV, _OUTCOMES = range(7)
_KINDS = {"bernoulli": BERNOULLI, "constant": _CONSTANT, "uniform": _UNIFORM, "gaussian": _GAUSSIAN, "beta": _BETA}


class Spectrum(State):
    """All K channels. `means` has one row, or one for each node number if means differ per user."""

    means: FloatGrid
    keys: Ints
    kind: int
    spread: float
    scratch: Stream

    burst: float
    free: Flags
    primary_audible: bool

    drift: float
    drift_slots: int
    drift_key: int

    # Measured data: a row per sample, holding each link's channels side by side.
    measured: FloatGrid
    slots_per_sample: int
    repeats: bool

    jammers: tuple[JammerPath, ...]
    jammed: Flags

    next_change: int
    changes: int
    """How many times the means have changed."""

    def __init__(self, scenario: Scenario, run: int, means: FloatGrid) -> None:
        table, replay, count = scenario.channels, scenario.replay, scenario.channel_count
        key = stream_key(scenario.seed, run, "samples")
        self.means = means
        self.keys = np.array([scramble(key, channel) for channel in range(count)])
        self.kind = MARKOV if table.burst else _OUTCOMES if replay and replay.outcomes else _KINDS[table.reward]
        self.spread = table.spread
        self.scratch = Stream(0)
        self.burst = table.burst or 0.0
        self.free = np.zeros(count, dtype=np.bool_)
        self.primary_audible = table.primary_audible
        self.drift = table.drift
        self.drift_slots = table.drift_slots
        self.drift_key = stream_key(scenario.seed, run, "drift")
        self.measured = replay.values.reshape(len(replay.values), -1) if replay else np.zeros((0, 0))
        if replay:
            self.slots_per_sample, self.repeats = replay.slots_per_sample, replay.repeat
        self.jammers = tuple(
            JammerPath(jammer, stream_key(scenario.seed, run, "jammer", number))
            for number, jammer in enumerate(scenario.jammers)
        )
        self.jammed = np.zeros(count, dtype=np.bool_)
        self.advance(0)

    def sample(self, port: Port, slot: int) -> float:
        """What the port's channel yields in this slot. It depends on no one's past actions."""
        if self.kind == BERNOULLI:
            return 1.0 if uniform_at(port.sample_key, slot) < port.mean else 0.0
        return self._other_sample(port, slot)

    @seldom
    def _other_sample(self, port: Port, slot: int) -> float:
        if self.kind == _CONSTANT:
            return port.mean
        if self.kind == MARKOV:
            return 1.0 if self.free[port.channel] else 0.0
        if self.kind == _OUTCOMES:
            return float(self.measured[self._sample_number(slot), port.row * len(self.keys) + port.channel])
        self.scratch._restart(scramble(port.sample_key, slot))
        if self.kind == _UNIFORM:
            return uniform_reward(port.mean, self.spread, self.scratch)
        if self.kind == _BETA:
            return beta_reward(port.mean, self.spread, self.scratch)
        if port.gaussian_mean != port.mean:
            port.gaussian_mean = port.mean
            port.gaussian_centre = gaussian_centre(port.mean, self.spread)
        return gaussian_reward(port.gaussian_centre, self.spread, self.scratch)

    @seldom
    def step_chains(self, slot: int) -> None:
        """Move each Markov channel on by a slot.

        With some probability a channel forgets its state and is free with probability `mean`. That keeps its
        stationary share at `mean`, and makes a busy spell last `burst` slots on average.
        """
        for channel in range(len(self.keys)):
            mean = self.means[0, channel]
            forgets = 1.0 if slot == 0 or self.burst * mean <= 1.0 else 1.0 / (self.burst * mean)
            chance = forgets * mean + (1.0 - forgets if self.free[channel] else 0.0)
            self.free[channel] = uniform_at(self.keys[channel], slot) < chance

    @seldom
    def advance(self, slot: int) -> None:
        """Bring drift, measured means and jammers to `slot`, and note when one of them next moves."""
        self.next_change = FOREVER
        if self.drift > 0.0:
            if slot > 0 and slot % self.drift_slots == 0:
                self._drift(slot)
            self._due_again(slot, self.drift_slots)
        if len(self.measured) and self.kind != _OUTCOMES:
            if slot > 0 and slot % self.slots_per_sample == 0:
                self._replay_means(slot)
            self._due_again(slot, self.slots_per_sample)
        if len(self.jammers):
            self.jammed[:] = False
        for jammer in self.jammers:
            channel = jammer.channel_at(slot, len(self.keys))
            if channel >= 0:
                self.jammed[channel] = True
            self.next_change = min(self.next_change, jammer.next_move(slot))

    def _due_again(self, slot: int, period: int) -> None:
        self.next_change = min(self.next_change, slot + period - slot % period)

    def _drift(self, slot: int) -> None:
        """One step of a Gaussian random walk, reflected at 0 and 1."""
        self.scratch._restart(scramble(self.drift_key, slot))
        for row in range(len(self.means)):
            for channel in range(len(self.keys)):
                folded = (self.means[row, channel] + self.drift * self.scratch.normal()) % 2.0
                self.means[row, channel] = min(folded, 2.0 - folded)
        self.changes += 1

    def _replay_means(self, slot: int) -> None:
        sample, changed = self._sample_number(slot), False
        for row in range(len(self.means)):
            for channel in range(len(self.keys)):
                mean = self.measured[sample, row * len(self.keys) + channel]
                changed |= mean != self.means[row, channel]
                self.means[row, channel] = mean
        if changed:
            self.changes += 1

    def _sample_number(self, slot: int) -> int:
        number = slot // self.slots_per_sample
        return number % len(self.measured) if self.repeats else min(number, len(self.measured) - 1)
