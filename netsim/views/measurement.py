"""A picture of measured data: each channel over time, with its mean and its gaps."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from netsim.scenario.measured import Measurement
from netsim.scenario.measured.measurement import average
from netsim.scenario.measured.summary import MEANINGS
from netsim.views.style import new_figure, plain

_COLUMNS = 400
_GAP: dict[str, Any] = {"facecolor": "white", "edgecolor": "0.45", "hatch": "////"}


def draw_measurement(measurement: Measurement) -> Figure:
    """A map of channels by samples, beside each channel's mean. Links and crowded samples are averaged."""
    values, labels = measurement.values, measurement.labels
    figure = new_figure(8, min(7.5, 2.4 + 0.14 * len(labels)))
    over_time, overall = figure.subplots(1, 2, sharey=True, width_ratios=(5, 1))

    parts = np.array_split(values, min(_COLUMNS, len(values)))
    grid = np.transpose([average(part, (0, 1)) for part in parts])
    # Gaps are transparent, so the hatched background shows through them.
    over_time.patch.set(**_GAP)
    extent = (-0.5, len(values) - 0.5, -0.5, len(labels) - 0.5)
    image = over_time.imshow(
        grid, "viridis", vmin=0, vmax=1, aspect="auto", origin="lower", extent=extent, interpolation="nearest"
    )
    over_time.set(xlabel=f"Sample{_span(measurement)}", ylabel="Channel")
    over_time.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    _name_channels(over_time, labels)

    edges = np.arange(len(labels) + 1) - 0.5
    overall.stairs(average(values, (0, 1)), edges, orientation="horizontal", fill=True, color="0.45")
    overall.set(xlim=(0, 1), xticks=(0, 0.5, 1), xlabel="Mean", ylim=extent[2:])
    figure.colorbar(image, ax=overall, label=MEANINGS[measurement.format])
    if np.isnan(grid).any():
        figure.legend(handles=[Patch(label="no data", **_GAP)], loc="outside lower center", frameon=False)
    figure.suptitle(plain(measurement.path.name + _links(measurement)))
    return figure


def _name_channels(axes: Axes, labels: tuple[str, ...]) -> None:
    places = range(0, len(labels), -(-len(labels) // 32))
    names = [label if len(label) <= 24 else label[:21] + "..." for label in labels[:: places.step]]
    axes.set_yticks(places, map(plain, names))


def _span(measurement: Measurement) -> str:
    if measurement.times is None or not (seconds := float(np.ptp(measurement.times))):
        return ""
    unit, length = ("hours", 3600) if seconds > 7200 else ("minutes", 60) if seconds > 120 else ("seconds", 1)
    return f" ({seconds / length:,.1f} {unit} from first to last)"


def _links(measurement: Measurement) -> str:
    if len(measurement.links) > 1:
        return f", mean of {len(measurement.links):,} links"
    return "".join(f", link {sender} to {receiver}" for sender, receiver in measurement.links)
