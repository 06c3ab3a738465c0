"""Reading a power sweep as channels that are free (1) or busy (0) in each sweep."""

import numpy as np

from netsim.scenario.lines import Lines
from netsim.scenario.measured.measurement import Floats, Measurement, check_size, ratio
from netsim.scenario.measured.power_rows import Capture, read_capture
from netsim.scenario.measured.source import DataSource

# Frequencies in a file are rounded, so widths that differ by less than this share are equal.
_TOLERANCE = 1e-4


def read(lines: Lines, source: DataSource) -> Measurement:
    capture = read_capture(lines)
    hops, warnings = capture.hops.values(), capture.warnings
    low, high = min(hop.low for hop in hops), max(hop.high for hop in hops)
    bin_width = max((hop.high - hop.low) / hop.bins for hop in hops)
    floor = _median_level(capture, lines) if source.noise_floor is None else source.noise_floor
    if source.threshold is None:
        raise lines.error(
            None,
            f"set threshold, the decibels over the noise floor ({floor:g} dB here) at which a channel "
            "counts as busy; for example threshold = 6.",
        )
    start, width, count = _channel_plan(source, (low, high), bin_width, lines, warnings)
    check_size(lines, (len(capture.times), count), "Narrow the band or widen the channels.")
    levels, readings = _channel_levels(capture, start, width, count)
    times = np.array(capture.times)
    if len(times) > 1 and (readings[-1] < readings[-2]).any():
        warnings.append("The last sweep stops before it has covered the band, so it is left out.")
        levels, times = levels[:-1], times[:-1]
    if (np.diff(times) < 0).any():
        warnings.append("The times go backwards. The sweeps are used in the order of the file.")

    # Levels are kept in single precision; rounding lets one that equals the threshold compare as equal.
    free = np.where(np.isnan(levels), np.nan, np.round(levels - floor, 4) <= source.threshold)
    ever_free, ever_busy = (free == 1).any(axis=0), (free == 0).any(axis=0)
    facts: dict[str, int | float | str] = {
        "rows": sum(len(hop.sweeps) for hop in hops),
        "captured": f"{_megahertz(low)} to {_megahertz(high)}",
        "bins": sum(hop.bins for hop in hops),
        "bin_width_hz": round(bin_width, 2),
        "noise_floor_db": floor,
        "busy_over_db": round(floor + source.threshold, 4),
        "never_busy": int((ever_free & ~ever_busy).sum()),
        "sometimes_busy": int((ever_free & ever_busy).sum()),
        "always_busy": int((ever_busy & ~ever_free).sum()),
    }
    labels = tuple(_megahertz(start + (channel + 0.5) * width) for channel in range(count))
    known_times = None if np.isnan(times).any() else times
    return Measurement(lines.path, "power", free[:, None, :], labels, (), known_times, facts, tuple(warnings))


def _megahertz(hertz: float) -> str:
    return f"{hertz / 1e6:.6f}".rstrip("0").rstrip(".") + " MHz"


def _median_level(capture: Capture, lines: Lines) -> float:
    levels = np.concatenate([np.frombuffer(hop.levels, np.float32) for hop in capture.hops.values()])
    levels = levels[np.isfinite(levels)]
    if not levels.size:
        raise lines.error(None, "the capture has no level that is a number.")
    return round(float(np.median(levels, overwrite_input=True)), 4)


def _channel_plan(
    source: DataSource, captured: tuple[float, float], bin_width: float, lines: Lines, warnings: list[str]
) -> tuple[float, float, int]:
    """The lower edge of the first channel, the width of each and their number."""
    low, high = source.band or captured
    width = source.channel_width or bin_width
    band = f"{_megahertz(low)} to {_megahertz(high)}"
    if low < captured[0] - bin_width / 2 or high > captured[1] + bin_width / 2:
        raise lines.error(
            None,
            f"the band {band} is not within the capture, {' to '.join(map(_megahertz, captured))}. "
            'Give frequencies in Hz, or with a unit as in "868 MHz".',
        )
    if width < bin_width * (1 - _TOLERANCE):
        problem = f"channel_width is {width:g} Hz, but the capture's bins are {bin_width:g} Hz wide. Raise it."
        raise lines.error(None, problem)
    count = int((high - low) / width + 0.01)
    if not count:
        raise lines.error(None, f"no channel {_megahertz(width)} wide fits in the band {band}. Widen the band.")
    if (rest := high - low - count * width) > 0.01 * width:
        warnings.append(f"The top {_megahertz(rest)} of the band make no whole channel and are left out.")
    return low, width, count


def _channel_levels(capture: Capture, start: float, width: float, count: int) -> tuple[Floats, Floats]:
    """By sweep and channel: the mean power in dB of the bins centred in it, and how many bins were read."""
    power, heard, readings = np.zeros((3, len(capture.times), count))
    for hop in capture.hops.values():
        centres = hop.low + (np.arange(hop.bins) + 0.5) * (hop.high - hop.low) / hop.bins
        channels = np.floor((centres - start) / width + 1e-9).astype(np.intp)
        inside = (channels >= 0) & (channels < count)
        if not inside.any():
            continue
        touched, firsts, bins = np.unique(channels[inside], return_index=True, return_counts=True)
        levels = np.frombuffer(hop.levels, np.float32).reshape(-1, hop.bins)[:, inside].astype(float)
        there = np.isfinite(levels)
        cells = np.ix_(np.array(hop.sweeps), touched)
        power[cells] += np.add.reduceat(np.where(there, 10 ** (levels.clip(-999, 999) / 10), 0), firsts, 1)
        heard[cells] += np.add.reduceat(there, firsts, 1, dtype=float)
        readings[cells] += bins
    return 10 * np.log10(ratio(power, heard)), readings
