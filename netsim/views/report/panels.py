"""What the report's figures share: sorting cases into panels and series, and fitting labels in."""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from netsim.studies import Case
from netsim.studies.values import PROTOCOL_KEYS, brief_label, canonical, is_number, shown
from netsim.views.regret import legend_label
from netsim.views.style import line_style, new_figure, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 12
_MOST_SERIES = 9
_Item = TypeVar("_Item")


class Exhibit(NamedTuple):
    """A figure with what the page says about it. `name` is what its files are called, once made safe."""

    name: str
    title: str
    caption: str
    figure: "Figure"


class Arrangement(NamedTuple):
    panels: dict[str, dict[str, list[Case]]]
    """By the title of the panel, and then by the label of the series."""
    styles: dict[str, dict[str, Any]]
    note: str
    """What had to be left out, if anything."""


def grouped(items: Iterable[_Item], key: Callable[[_Item], str]) -> dict[str, list[_Item]]:
    groups: dict[str, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def spread(items: Sequence[_Item], most: int) -> list[_Item]:
    """At most so many, evenly spaced from the first to the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(place * (len(items) - 1) / (most - 1))] for place in range(most)]


def left_out(kept: int, total: int, what: str) -> str:
    return f" It shows {kept} of the {total:,} {what}, evenly spread." if kept < total else ""


def rest_of_point(case: Case, along: Iterable[str]) -> str:
    return brief_label({key: value for key, value in case.point.items() if key not in (*along, *PROTOCOL_KEYS)})


def series_label(case: Case, along: Iterable[str]) -> str:
    """The protocol, unless the figure's own axis goes through the protocols."""
    return "" if any(key in PROTOCOL_KEYS for key in along) else legend_label(case)


def arrange(cases: Sequence[Case], along: Sequence[str] = ()) -> Arrangement:
    """A series for each protocol and a panel for each setting of the keys not `along` the figure's own axis.

    A lone protocol gets one panel, with a series for each setting.
    """
    by_setting = grouped(cases, lambda case: rest_of_point(case, along))
    labels = list(grouped(cases, lambda case: series_label(case, along)))
    if len(labels) == 1 and len(by_setting) > 1:
        series = dict(spread(list(by_setting.items()), _MOST_SERIES))
        styles = {label: line_style(place) for place, label in enumerate(series)}
        return Arrangement({labels[0]: series}, styles, left_out(len(series), len(by_setting), "settings"))
    panels = {
        title: grouped(members, lambda case: series_label(case, along))
        for title, members in spread(list(by_setting.items()), MOST_PANELS)
    }
    styles = {label: line_style(place) for place, label in enumerate(labels)}
    return Arrangement(panels, styles, left_out(len(panels), len(by_setting), "settings"))


def panel_grid(titles: Sequence[str], share: bool = True, height: float = 3.0) -> tuple["Figure", list["Axes"]]:
    columns = 2 if len(titles) == 4 else min(len(titles), 3)
    rows = math.ceil(len(titles) / columns)
    figure = new_figure(8.0 if columns == 1 else 10.0, 4.6 if columns == 1 else 0.8 + height * rows)
    panels: list[Axes] = []
    for place, title in enumerate(titles, start=1):
        axes = figure.add_subplot(rows, columns, place, sharey=panels[0] if share and panels else None)
        axes.set_title(fitted(title, 110 // columns), loc="left", fontsize="small", pad=8)
        axes.tick_params(labelsize="small")
        panels.append(axes)
    return figure, panels


def add_legend(figure: "Figure") -> None:
    """One legend below all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        longest = max(len(line) for label in entries for line in label.splitlines())
        columns = max(1, min(5, int(figure.get_figwidth() * 14) // (longest + 9)))
        figure.set_figheight(figure.get_figheight() + 0.22 * math.ceil(len(entries) / columns))
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize="small",
            handlelength=3,
        )


def fitted(text: str, width: int, lines: int = 2) -> str:
    """A user's text on a few lines, safe for Matplotlib and for SVG."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return plain("\n".join(textwrap.wrap(printable, width, max_lines=lines, placeholder="…", break_on_hyphens=False)))


def metric_label(metric: str, cases: Iterable[Case]) -> str:
    is_bound = metric == "regret" and any(case.regret_is_bound for case in cases)
    return "regret (upper bound)" if is_bound else metric.replace("_", " ")


class Steps:
    """The values that the cases take along one axis of a study: rising if they are numbers, and else as given."""

    def __init__(self, cases: Iterable[Case], keys: Sequence[str]) -> None:
        self._keys = keys
        rows = {self._identity(case): [case.point[key] for key in keys] for case in cases}
        firsts = [row[0] for row in rows.values()]
        self.numeric = all(map(is_number, firsts)) and len(set(firsts)) == len(firsts)
        if self.numeric:
            rows = dict(sorted(rows.items(), key=lambda item: item[1][0]))
        self.values = [row[0] for row in rows.values()]
        self.labels = [fitted(", ".join(map(shown, row)), 18, 3) for row in rows.values()]
        self.title = fitted(", ".join(keys), 50)
        self._places = {identity: place for place, identity in enumerate(rows)}

    def _identity(self, case: Case) -> str:
        return canonical([case.point[key] for key in self._keys])

    def place_of(self, case: Case) -> int:
        return self._places[self._identity(case)]

    def mark(self, axis: Any, positions: Sequence[float], most: int) -> None:
        """Label the steps at these positions, or every few of them."""
        every = math.ceil(len(positions) / most)
        crowded = axis.axis_name == "x" and sum(map(len, self.labels[::every])) > 4 * most
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        axis.set_ticks(positions[::every], self.labels[::every], **slant)
        axis.set_ticks([], minor=True)
