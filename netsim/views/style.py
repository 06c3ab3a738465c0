"""What all figures share: colours and dashes, safe text, and saving."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netsim.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct to colour-blind readers, and two of Tol's.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#882255", "#999933")
DASHES = ("solid", (0, (6, 2)), (0, (1.2, 1.2)), (0, (6, 1.5, 1.2, 1.5)))

# The paper's colours for its dashed lines, each with a shape so that colour is not the only cue.
MARKER_STYLES = {
    "join": ("arrival", "#D62728", "^"),
    "leave": ("departure", "#D4A500", "v"),
    "means": ("channels change", "#1F4FD8", "D"),
}


def line_style(place: int) -> dict[str, Any]:
    """The colour and dashes of the curve at this place in a figure."""
    return {"color": COLOURS[place % len(COLOURS)], "linestyle": DASHES[place % len(DASHES)]}


def plain(text: str) -> str:
    """A user's text, such that Matplotlib neither reads it as mathematics nor drops it from a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def new_figure(width: float = 8.0, height: float = 4.8) -> "Figure":
    """A figure that needs no display, and leaves pyplot alone."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=150, layout="constrained")


def tidy(axes: "Axes") -> None:
    """A light grid and no box."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="0.92")
    axes.set_axisbelow(True)


@contextmanager
def quiet_about_glyphs() -> Iterator[None]:
    """A letter that the font lacks is drawn as a box, which is clear enough without a warning."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def save_figure(figure: "Figure", path: str | os.PathLike[str]) -> None:
    """Write the figure in the format that the file's ending names, making its folder if need be."""
    path = Path(path)
    if path.suffix.lower().lstrip(".") not in figure.canvas.get_supported_filetypes():
        raise InputError(f"{path}: the ending {path.suffix!r} names no picture format. Use .png, .pdf or .svg.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with quiet_about_glyphs():
            figure.savefig(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None


def amount(value: float, like: float | None = None) -> str:
    """A number with as many decimals as suit its size, or that of `like`."""
    size = abs(value if like is None else like)
    return f"{value:,.{0 if size >= 100 or size == 0 else 1 if size > 1 else 3}f}"
