"""Turning a measurement into what a run replays, by the choices that the user has made."""

import hashlib
from dataclasses import dataclass, field

import numpy as np

from netsim.errors import InputError
from netsim.scenario.limits import LIMITS
from netsim.scenario.measured.measurement import Floats, Measurement, average
from netsim.scenario.measured.source import DataSource, toml_of
from netsim.scenario.measured.summary import varied_links


@dataclass(frozen=True)
class Replay:
    """Values in [0, 1] by sample, link and channel, where 1 is good and none is missing.

    Slot t uses sample t // slots_per_sample. Past the end it wraps round if `repeat`, and otherwise stays
    on the last. There is one link, or one per user. With `outcomes` a value is the very reward of its
    slots; without, it is the mean to draw from. Replays of equal content have equal digests.
    """

    values: Floats = field(compare=False, repr=False)
    slots_per_sample: int
    outcomes: bool
    repeat: bool
    labels: tuple[str, ...]
    digest: str


@dataclass(frozen=True)
class Choice:
    """A key that must be set, why, and what its values (as TOML) do."""

    key: str
    reason: str
    options: dict[str, str]

    def __str__(self) -> str:
        options = (f"    {self.key} = {value}: {effect}" for value, effect in self.options.items())
        return "\n".join([f"  {self.reason}", *options])


_POLARITY = Choice(
    "polarity",
    "A table does not say what 1 means.",
    {'"one-is-good"': "delivered, or free", '"one-is-busy"': "lost, or occupied"},
)
_VALUES = Choice(
    "values",
    "The values can be replayed in two ways.",
    {'"outcomes"': "each is the very reward of its slots", '"means"': "rewards are drawn with these means"},
)
_SLOTS_PER_SAMPLE = Choice(
    "slots_per_sample",
    "A sample is not one slot.",
    {"1000": "or any other number of slots", '"fit"': "spread the samples over the run"},
)
_MISSING = {
    '"zero"': "a gap is a loss",
    '"hold"': "keep the channel's value from before the gap",
    '"mean"': "use the channel's average",
    '"skip"': "leave out every sample that has a gap",
}
_WHEN_SHORT = {'"repeat"': "start again from the first sample", '"hold"': "stay on the last sample"}


def open_choices(measurement: Measurement, source: DataSource, slots: int | None = None) -> list[Choice]:
    """The choices that matter for this data and that the source has not made.

    Without `slots`, the run may be of any length.
    """
    values, kind = measurement.values, measurement.format
    if source.missing == "skip":
        values = _whole_samples(values)
    choices = []
    if len(measurement.links) > 1 and not source.links:
        link = toml_of(next((one.link for one in varied_links(measurement)), measurement.links[0]))
        options = {link: f"or another that all users share; links = [{link}, ...] has one for each user"}
        choices.append(Choice("link", f"The trace has {len(measurement.links):,} links.", options))
    if kind == "table" and not source.polarity:
        choices.append(_POLARITY)
    if kind != "k7" and not source.values:
        choices.append(_VALUES)
    timed = kind == "table" or len(values) == 1 or source.slots_per_sample is not None
    if not timed:
        choices.append(_SLOTS_PER_SAMPLE)
    needed = _pace(source, len(values), slots)[1] if slots and timed else len(values)
    if not source.missing and (gaps := int(np.isnan(values[:needed]).sum())):
        choices.append(Choice("missing", f"{gaps:,} of {values[:needed].size:,} values are missing.", _MISSING))
    if not source.when_short and len(values) > 1 and source.slots_per_sample != "fit":
        if slots is None:
            choices.append(Choice("when_short", "A run may outlast the data.", _WHEN_SHORT))
        elif needed > len(values):
            covered = len(values) * _pace(source, len(values), slots)[0]
            reason = f"The {len(values):,} samples cover {covered:,} of the run's {slots:,} slots."
            choices.append(Choice("when_short", reason, _WHEN_SHORT))
    return choices


def replay_of(measurement: Measurement, source: DataSource, slots: int) -> Replay:
    """The part of a measurement that a run of `slots` uses. Raises InputError listing any open choices."""
    if len(measurement.labels) > (limit := LIMITS["channels"]):
        remedy = "Set band or channel_width" if measurement.format == "power" else "List some under channels"
        raise InputError(
            f"{measurement.path}: {len(measurement.labels):,} channels are over the limit of {limit:,}. {remedy}."
        )
    if choices := open_choices(measurement, source, slots):
        heading = f"{measurement.path}: this data needs more choices under [channels.data]."
        raise InputError("\n".join([heading, *map(str, choices)]))
    values = 1 - measurement.values if source.polarity == "one-is-busy" else measurement.values
    values = _without_gaps(values, measurement, source)
    slots_per_sample, needed = _pace(source, len(values), slots)
    repeat = source.when_short == "repeat" and needed > len(values)
    outcomes = source.values == "outcomes"
    values = np.ascontiguousarray(values[:needed] + 0.0)  # a copy, and no -0.0 to upset the digest
    digest = hashlib.sha256(repr((values.shape, slots_per_sample, outcomes, repeat)).encode())
    digest.update(values.data)
    return Replay(values, slots_per_sample, outcomes, repeat, measurement.labels, digest.hexdigest())


def _pace(source: DataSource, samples: int, slots: int) -> tuple[int, int]:
    """The slots that one sample lasts, and the samples that the run then needs."""
    each = -(-slots // max(samples, 1)) if source.slots_per_sample == "fit" else source.slots_per_sample or 1
    return each, -(-slots // each)


def _whole_samples(values: Floats) -> Floats:
    return values[~np.isnan(values).any(axis=(1, 2))]


def _without_gaps(values: Floats, measurement: Measurement, source: DataSource) -> Floats:
    gaps = np.isnan(values)
    if source.missing is None or not gaps.any():
        return values
    if source.missing == "zero":
        return np.where(gaps, 0.0, values)
    refusal = f'{measurement.path}: missing = "{source.missing}" cannot work, because'
    if (empty := np.argwhere(gaps.all(axis=0))).size:
        link, channel = empty[0]
        of_link = f" of link {' to '.join(measurement.links[link])}" if measurement.links else ""
        raise InputError(
            f"{refusal} channel {measurement.labels[channel]}{of_link} has no value at all. "
            'Leave that channel out, or set missing = "zero".'
        )
    if source.missing == "mean":
        return np.where(gaps, average(values, 0), values)
    if source.missing == "hold":
        # Gaps at the start have nothing to hold, and take the first value that there is.
        latest = np.where(gaps, gaps.argmin(axis=0), np.arange(len(values))[:, None, None])
        return np.take_along_axis(values, np.maximum.accumulate(latest), axis=0)
    if not len(whole := _whole_samples(values)):
        raise InputError(f'{refusal} every sample has a gap. Choose "zero", "hold" or "mean".')
    return whole
