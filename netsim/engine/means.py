"""Where a run's true means come from: given, drawn, or measured."""

import numpy as np

from netsim.compiled.state import FloatGrid, Floats
from netsim.compiled.stream import stream_key, uniform_at
from netsim.errors import InputError
from netsim.scenario.measured import Replay
from netsim.scenario.model import Scenario


def first_means(scenario: Scenario, run: int) -> FloatGrid:
    """One row for everyone, or one for each node number known at the start."""
    channels = scenario.channels
    if replay := scenario.replay:
        return _averages(replay, scenario.slots) if replay.outcomes else replay.values[0].copy()
    if channels.means is not None:
        return np.array(channels.means, dtype=np.float64, ndmin=2)
    return drawn_means(scenario, run, 0, range(scenario.users_at_start if channels.per_user else 1))


def drawn_means(scenario: Scenario, run: int, redraw: int, rows: range) -> FloatGrid:
    """Uniform means. They depend on the row and on how many redraws came before, never on the protocol."""
    keys = (stream_key(scenario.seed, run, "means", redraw, row) for row in rows)
    channels = range(scenario.channel_count)
    means = [[uniform_at(key, channel) for channel in channels] for key in keys]
    return np.array(means, dtype=np.float64).reshape(len(rows), len(channels))


def checked_means(means: object, count: int) -> Floats:
    try:
        values = np.array(means, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"means = {means!r} is not a list of numbers. Give one for each channel.") from None
    if values.shape != (count,):
        raise InputError(f"means = {means!r} does not have one number for each of the {count} channels.")
    if not np.all((values >= 0) & (values <= 1)):
        raise InputError(f"means = {values.tolist()}: use numbers from 0 to 1.")
    return values


def _averages(replay: Replay, slots: int) -> FloatGrid:
    """Each channel's average outcome over the slots that the run replays: its mean in hindsight."""
    samples, length = len(replay.values), replay.slots_per_sample
    laps, rest = divmod(slots, samples * length) if replay.repeat else (0, slots)
    weights = laps * length + np.clip(rest - np.arange(samples) * length, 0, length)
    weights[-1] += slots - weights.sum()  # a trace that does not repeat holds its last sample
    averages: FloatGrid = np.einsum("s,slk->lk", weights, replay.values) / slots
    return averages
