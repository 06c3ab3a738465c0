"""What is installed: protocols, and bundled scenarios and studies."""

import inspect
from collections.abc import Iterator
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from netsim.errors import InputError
from netsim.results.summary import told_words
from netsim.scenario.loading import bundled_files, load_scenario
from netsim.scenario.registry import installed_protocols, protocol_class
from netsim.studies.design import bundled_studies, design_of


def catalogue_view() -> RenderableType:
    protocols = (part for name in sorted(installed_protocols()) for part in _protocol(name))
    scenarios = _columns({name: load_scenario(path).description for name, path in bundled_files().items()})
    studies = _columns({name: design_of(path, {}).description for name, path in bundled_studies().items()})
    return Group(
        *(Text("Protocols", "bold underline"), *protocols),
        *(Text("\nScenarios\n", "bold underline"), scenarios),
        *(Text("\nStudies\n", "bold underline"), studies),
    )


def _protocol(name: str) -> Iterator[RenderableType]:
    try:
        cls = protocol_class(name)
    except InputError as error:
        yield Text(f"\n{error}")
        return
    summary = " ".join(inspect.cleandoc(cls.__doc__ or "").partition("\n\n")[0].split())
    yield Text.assemble("\n", (name, "bold"), f"  {summary}")
    rows = {"assumes": cls.assumes, "told": ", ".join(told_words(cls.model_construct()))}
    rows |= {_setting(key, field): _meaning(field) or " " for key, field in cls.model_fields.items()}
    yield Padding.indent(_columns({key: row for key, row in rows.items() if row}), 2)


def _setting(key: str, field: FieldInfo) -> str:
    if field.is_required() or field.default is None:
        return f"{key}=..."
    return f"{key}={str(field.default).lower() if isinstance(field.default, bool) else field.default}"


def _meaning(field: FieldInfo) -> str:
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    listed = f" One of {', '.join(map(str, choices))}." if choices else ""
    return " ".join(f"{field.description or ''}{listed}".split())


def _columns(rows: dict[str, str]) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True, min_width=22)
    for key, row in rows.items():
        table.add_row(Text(key), Text(row))
    return table
