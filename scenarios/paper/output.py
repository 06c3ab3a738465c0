"""Writes the figures, their data and the verdicts to a folder."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from netsim import InputError
from netsim.trace import plot_signalling
from netsim.views.style import save_figure
from scenarios.paper import data, figures
from scenarios.paper.experiments import DYNAMIC, STATIC
from scenarios.paper.reproduction import Reproduction
from scenarios.paper.tables import claims_markdown

FORMAT_VERSION = 1
_ILLUSTRATION: dict[str, Any] = {"channels": 8, "users": 4, "seed": 0}


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another folder with --out.") from None


def prepare(folder: Path) -> None:
    """Make the folder, so that one that cannot be written is refused before minutes of work and not after."""
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()


def write_all(reproduction: Reproduction, folder: Path) -> None:
    bench = reproduction.bench
    drawn = {
        "figure1-signalling": (plot_signalling(**_ILLUSTRATION), data.signalling_rows(**_ILLUSTRATION)),
        "figure2-static": (figures.static_figure(reproduction), data.curve_rows(bench, (STATIC,))),
        "figure3-dynamic": (figures.dynamic_figure(reproduction), data.curve_rows(bench, DYNAMIC)),
        "regret-by-phase": (figures.phases_figure(reproduction), data.phase_rows(reproduction)),
    }
    with _writing(table := folder / "claims.md"):
        table.write_text(claims_markdown(reproduction), encoding="utf-8")
    _write_csv(folder / "claims.csv", data.claim_rows(reproduction))
    _write_csv(folder / "settings-tried.csv", data.job_rows(reproduction))
    for name, (figure, rows) in drawn.items():
        _write_csv(folder / f"{name}.csv", rows)
        for ending in ("png", "pdf"):
            save_figure(figure, folder / f"{name}.{ending}")


def _write_csv(path: Path, rows: data.Rows) -> None:
    versioned = [{"format_version": FORMAT_VERSION, **row} for row in rows]
    with _writing(path), path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, versioned[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(versioned)
