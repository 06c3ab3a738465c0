"""Chooses a study's figures, and writes them and the page."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from pathlib import Path

from netsim.errors import InputError, suggest
from netsim.studies import Study
from netsim.studies.files import replacing, writing
from netsim.studies.metrics import MEANINGS, check_metrics
from netsim.studies.ranking import rank
from netsim.studies.study import folder_path
from netsim.studies.values import canonical
from netsim.views.report import bars, heat, lines
from netsim.views.report.page import page
from netsim.views.report.panels import Exhibit, grouped, rest_of_point
from netsim.views.style import save_figure

FORMATS = ("png", "pdf", "svg")
_MOST_HEAT_MAPS = 3
# Every pair of rivals is compared, which takes too long for more.
_MOST_RIVALS = 100


def write_report(
    study: Study,
    out: str | os.PathLike[str] | None = None,
    *,
    metrics: Sequence[str] | None = None,
    formats: Sequence[str] = FORMATS,
) -> Path:
    """Write report.html, and each figure in each of `formats` under figures/. Returns the page's path.

    They go in the study's folder unless `out` names another. `metrics` replace the study's own; the first ranks.
    """
    chosen = list(dict.fromkeys([metrics] if isinstance(metrics, str) else metrics or study.metrics))
    check_metrics(chosen, set.intersection(*(set(case.metrics) for case in study)) if len(study) else MEANINGS)
    for ending in formats:
        if ending not in FORMATS:
            raise InputError(f"there is no figure format {ending!r}. {suggest(ending, FORMATS)}")
    folder = study.folder if out is None else folder_path(out)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    cases, rankings = list(study), _rankings(study, chosen[0])
    exhibits = {
        "metrics": [exhibit for metric in chosen for exhibit in _against_parameters(study, metric)],
        "ranking": [bars.ranking(rankings, chosen[0])] if rankings else [],
        "regret": [lines.regret_over_time(cases), bars.regret_parts(cases)] if cases else [],
    }
    with replacing(folder / "report.html") as partial:
        partial.write_text(page(study, chosen, rankings, exhibits), encoding="utf-8", errors="replace")
    for name, exhibit in _named(exhibit for section in exhibits.values() for exhibit in section):
        exhibit.figure.set_layout_engine("none")  # drawing it for the page has laid it out
        for ending in formats:
            save_figure(exhibit.figure, folder / "figures" / f"{name}.{ending}")
    return folder / "report.html"


def _rankings(study: Study, metric: str) -> bars.Rankings:
    """The protocols at each point. A lone protocol's own settings compete instead, or failing those, the points."""
    cases = [case for case in study if case.metrics[metric].count]
    own = [axis for axis in study.axes if all(key.startswith("protocol.") for key in axis)]
    contested = [] if len(study.protocols) > 1 else [key for axis in own or study.axes for key in axis]
    rivals = grouped(cases, lambda case: rest_of_point(case, contested))
    return {title: rank(members, metric, _MOST_RIVALS) for title, members in rivals.items() if len(members) > 1}


def _against_parameters(study: Study, metric: str) -> Iterator[Exhibit]:
    cases = list(study)
    if not any(case.metrics[metric].count for case in cases):
        return
    axes = [axis for axis in study.axes if len({canonical([point[key] for key in axis]) for point in study.points}) > 1]
    for axis in axes:
        yield lines.metric_against(cases, metric, axis)
    for across, up in list(combinations(axes, 2))[:_MOST_HEAT_MAPS]:
        yield heat.heat_map(cases, metric, across, up)


def _named(exhibits: Iterable[Exhibit]) -> Iterator[tuple[str, Exhibit]]:
    """Each with a name of its own that is safe on any file system."""
    taken: set[str] = set()
    for exhibit in exhibits:
        stem = re.sub(r"[^a-z0-9_]+", "-", exhibit.name.lower()).strip("-")[:100]
        name = next(name for name in (stem, *(f"{stem}-{n + 2}" for n in range(len(taken)))) if name not in taken)
        taken.add(name)
        yield name, exhibit
