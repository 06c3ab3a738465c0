"""The arguments and options that several commands share."""

from typing import Annotated, Any

import typer

from netsim.cli.prompt.words import whole_number
from netsim.scenario.settings import parse_setting

_SPEC_HELP = "name, name:key=value,key=value or file.py:Name, in place of the scenario's own."


def slot_number(written: str | int) -> int:
    """As at the debugger's prompt, so that a slot can be pasted from any output."""
    number = whole_number(str(written))
    if number is None:
        raise typer.BadParameter(f"{written!r} is not a number of slots. Write it like 5000, 5,000 or 5e3.")
    return number


ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help="A bundled name, or a .toml or .py file.")]
ProtocolOption = Annotated[str | None, typer.Option("--protocol", "-p", metavar="SPEC", help=_SPEC_HELP)]
ProtocolsOption = Annotated[
    list[str] | None, typer.Option("--protocol", "-p", metavar="SPEC", help=f"{_SPEC_HELP} Repeat it to compare.")
]
RunOption = Annotated[int, typer.Option("--run", metavar="R", min=0, help="Which run, counting from 0.")]
RunsOption = Annotated[int | None, typer.Option("--runs", metavar="N", help="How many runs.")]
SeedOption = Annotated[int | None, typer.Option("--seed", metavar="S", help="The seed of all random streams.")]
SlotsOption = Annotated[int | None, typer.Option("--slots", metavar="T", parser=slot_number, help="The horizon.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key or protocol parameter. Repeatable."),
]
WorkersOption = Annotated[
    int | None, typer.Option("--workers", metavar="W", help="How many processes. By default, one for each core.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]


def settings_of(written: list[str] | None, **keys: int | None) -> dict[str, Any]:
    """The `--set` options, and then whichever of `keys` (such as `seed`) were given."""
    given = {key: value for key, value in keys.items() if value is not None}
    return {**dict(map(parse_setting, written or ())), **given}
