"""Gathers the commands, and turns errors into messages and exit statuses."""

import atexit
import gc
import importlib
import io
import pkgutil
import sys
from importlib.metadata import entry_points, version
from typing import Annotated

import typer

from netsim.cli import commands
from netsim.errors import InputError, SimulationError


def _show_version(asked: bool) -> None:
    if asked:
        print(f"netsim {version('e3dr-netsim')}")
        raise typer.Exit


def _options(
    show_version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate radios that share slotted channels with no controller. Start with: netsim run static"""


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    found = {}
    for module in pkgutil.iter_modules(commands.__path__):
        found[module.name.rstrip("_")] = getattr(
            importlib.import_module(f"{commands.__name__}.{module.name}"), module.name
        )
    for entry in entry_points(group="netsim.commands"):
        try:
            found[entry.name] = entry.load()
        except ImportError as error:
            print(f"netsim: the command {entry.name!r} cannot be loaded: {error}", file=sys.stderr)
    for name, command in sorted(found.items()):
        app.command(name)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exits with 2 for bad input, 1 if a protocol or script failed, and 130 after Ctrl-C."""
    atexit.register(gc.freeze)  # else Python spends half a second on the way out, sweeping up after Numba
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a character that the terminal's encoding lacks
    try:
        build_app()(arguments, prog_name="netsim")
    except (InputError, SimulationError) as error:
        print(f"netsim: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
