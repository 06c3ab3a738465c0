"""`netsim data`: show what is read from a file of measurements."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from netsim.cli import options
from netsim.cli.terminal import show_json
from netsim.errors import InputError
from netsim.scenario.measured import DataSource, format_of, read_measurement, scenario_table, summary_of
from netsim.validation import explain
from netsim.views.style import save_figure

_PREVIEW_THRESHOLD = 6.0


def data(
    file: Annotated[Path, typer.Argument(help="A table, a K7 trace, or an rtl_power or hackrf_sweep capture.")],
    format: Annotated[
        str | None, typer.Option(metavar="table|k7|power", help="Recognised from the content by default.")
    ] = None,
    header: Annotated[
        bool | None, typer.Option("--header/--no-header", help="Whether a table has a row of names.")
    ] = None,
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Use only this channel. May be repeated.")
    ] = None,
    link: Annotated[
        list[str] | None,
        typer.Option(metavar="SRC,DST", help="The link of a K7 trace. Repeat it for a link per user."),
    ] = None,
    sample_seconds: Annotated[
        float | None, typer.Option(help="The length of a K7 sample. One round of the survey by default.")
    ] = None,
    band: Annotated[
        str | None, typer.Option(metavar="LOW:HIGH", help="The band of a capture, such as 863M:870M.")
    ] = None,
    channel_width: Annotated[
        str | None, typer.Option(metavar="WIDTH", help="Such as 200k. One bin of the capture by default.")
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="DB", help=f"Busy is this far over the noise floor; {_PREVIEW_THRESHOLD:g} by default."),
    ] = None,
    noise_floor: Annotated[
        float | None, typer.Option(metavar="DB", help="The capture's median level by default.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the data to this PNG, SVG or PDF file.")] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show what is read from a file of measurements, and the table that puts it in a scenario."""
    links = [_pair(text, ",", "--link", "48,28") for text in link or []]
    if threshold is None and (format or format_of(file)).lower() == "power":
        threshold = _PREVIEW_THRESHOLD
    keys = {
        "file": file,
        "format": format,
        "header": header,
        "channels": channel or None,
        "link": links[0] if len(links) == 1 else None,
        "links": links if len(links) > 1 else None,
        "sample_seconds": sample_seconds,
        "band": _pair(band, ":", "--band", "863M:870M") if band else None,
        "channel_width": channel_width,
        "threshold": threshold,
        "noise_floor": noise_floor,
    }
    try:
        source = DataSource.model_validate(keys)
    except ValidationError as error:
        raise InputError(explain(error, DataSource)) from None
    measurement = read_measurement(source, Path())
    summary, table = summary_of(measurement), scenario_table(measurement, source)
    if plot:
        from netsim.views.measurement import draw_measurement

        save_figure(draw_measurement(measurement), plot)
    if as_json:
        show_json(dataclasses.asdict(summary) | {"scenario_table": table})
    else:
        print(f"{summary}\n\nFor a scenario in this folder:\n\n{table}")


def _pair(text: str, separator: str, option: str, example: str) -> tuple[str, str]:
    first, *rest = (part.strip() for part in text.split(separator))
    if len(rest) != 1:
        raise InputError(f"{option} {text!r} needs two parts, as in {option} {example}.")
    return first, rest[0]
