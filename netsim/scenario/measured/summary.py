"""What a measurement holds, in a few figures that can be printed or stored as JSON."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from netsim.scenario.measured.measurement import Floats, Measurement, average
from netsim.scenario.measured.source import Link

MEANINGS = {"table": "Mean value as written", "k7": "Mean delivery ratio", "power": "Share of sweeps free"}

_PERIODS = 6
_LINKS_SHOWN = 5
_CHANNELS_SHOWN = 32


@dataclass(frozen=True)
class ChannelSummary:
    """Means are of the values that are there, and None where there are none."""

    label: str
    mean: float | None
    gaps: int
    means_over_time: tuple[float | None, ...]


@dataclass(frozen=True)
class LinkSummary:
    """`spread` is the standard deviation of the link's channel means."""

    link: Link
    spread: float
    lowest: float
    highest: float
    gaps: int


@dataclass(frozen=True)
class Summary:
    """`periods` has the first and last sample of each of the spans that the means over time cover."""

    file: str
    format: str
    samples: int
    links: tuple[Link, ...]
    start: str | None
    end: str | None
    values: int
    gaps: int
    facts: dict[str, int | float | str]
    periods: tuple[tuple[int, int], ...]
    channels: tuple[ChannelSummary, ...]
    varied_links: tuple[LinkSummary, ...]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        parts = [self._overview(), self._channel_table(), self._link_table()]
        parts.append([f"Warning: {warning}" for warning in self.warnings])
        text = "\n\n".join("\n".join(part) for part in parts if part)
        return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)

    def _overview(self) -> list[str]:
        rows: dict[str, int | float | str] = {"format": self.format, "channels": len(self.channels)}
        rows["samples"] = f"{self.samples:,}" + (f", from {self.start} to {self.end}" if self.start else "")
        rows["gaps"] = f"{self.gaps:,} of {self.values:,} values ({self.gaps / self.values:.1%})"
        if len(self.links) == 1:
            rows["link"] = " to ".join(self.links[0])
        for name, fact in self.facts.items():
            words = name.replace("_db", " (dB)").replace("_hz", " (Hz)").replace("_", " ")
            rows[words] = fact if isinstance(fact, str) else f"{fact:,.10g}"
        width = max(map(len, rows))
        return [self.file, *(f"  {name:<{width}}  {fact}" for name, fact in rows.items())]

    def _channel_table(self) -> list[str]:
        spans = [f"{first}-{last}" if last > first else str(first) for first, last in self.periods]
        rows = [["channel", "mean", "gaps", *spans]]
        for channel in self.channels[:_CHANNELS_SHOWN]:
            means = ["-" if mean is None else f"{mean:.3f}" for mean in (channel.mean, *channel.means_over_time)]
            rows.append([channel.label, means[0], f"{channel.gaps:,}", *means[1:]])
        over = f" over {len(self.links):,} links" if len(self.links) > 1 else ""
        lines = [f"{MEANINGS[self.format]}{over}, in all and by span of samples:", *_aligned(rows)]
        if (more := len(self.channels) - _CHANNELS_SHOWN) > 0:
            lines.append(f"  ... and {more:,} more channels")
        return lines

    def _link_table(self) -> list[str]:
        rows = [
            [
                " to ".join(one.link),
                *(f"{x:.3f}" for x in (one.spread, one.lowest, one.highest)),
                str(one.gaps),
            ]
            for one in self.varied_links
        ]
        table = _aligned([["link", "spread", "lowest", "highest", "gaps"], *rows])
        return ["Links whose channels differ most:", *table] if rows else []


def summary_of(measurement: Measurement) -> Summary:
    values, times = measurement.values, measurement.times
    periods = _PERIODS if len(values) > _PERIODS + 2 else len(values)
    edges = [len(values) * period // periods for period in range(periods + 1)]
    over_time = [average(part, (0, 1)) for part in np.split(values, edges[1:-1])]
    gaps = np.isnan(values).sum(axis=(0, 1))
    channels = zip(
        measurement.labels,
        _optional(average(values, (0, 1))),
        gaps.tolist(),
        map(_optional, np.transpose(over_time)),
        strict=True,
    )
    return Summary(
        file=str(measurement.path),
        format=measurement.format,
        samples=len(values),
        links=measurement.links,
        start=None if times is None else _date(times[0]),
        end=None if times is None else _date(times[-1]),
        values=values.size,
        gaps=int(gaps.sum()),
        facts=measurement.facts,
        periods=tuple((edges[period], edges[period + 1] - 1) for period in range(periods)),
        channels=tuple(ChannelSummary(*channel) for channel in channels),
        varied_links=varied_links(measurement),
        warnings=measurement.warnings,
    )


def varied_links(measurement: Measurement) -> tuple[LinkSummary, ...]:
    """Links by falling spread. Those with a channel seen in under half the samples come last."""
    if len(measurement.links) < 2:
        return ()
    means, gaps = average(measurement.values, 0), np.isnan(measurement.values).sum(axis=0)
    ranked: list[tuple[bool, float, int, LinkSummary]] = []
    for link, link_means, link_gaps in zip(measurement.links, means, gaps, strict=True):
        if (seen := link_means[~np.isnan(link_means)]).size:
            one = LinkSummary(link, float(seen.std()), float(seen.min()), float(seen.max()), int(link_gaps.sum()))
            ranked.append((2 * link_gaps.max() > len(measurement.values), -one.spread, len(ranked), one))
    return tuple(entry[-1] for entry in sorted(ranked)[:_LINKS_SHOWN])


def _optional(means: Floats) -> tuple[float | None, ...]:
    return tuple(None if math.isnan(mean) else mean for mean in means.tolist())


def _date(seconds: float) -> str:
    time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(seconds))
    return time.strftime("%Y-%m-%d %H:%M:%S")


def _aligned(rows: list[list[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
