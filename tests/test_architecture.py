"""Imports point one way, and heavy libraries load only when they are needed."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    *("errors", "validation", "compiled", "radio", "scenario", "engine", "results"),
    *("debug", "studies", "views", "trace", "cli"),
]
HEAVY = ("numba", "pandas", "matplotlib")


def name_of(file):
    return ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


FILES = {name_of(file): file for top in ("netsim", "protocols", "scenarios") for file in (ROOT / top).rglob("*.py")}


def imports_of(module):
    """Wherever they stand: at the top, in a function, or for type checking only."""
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield f"{node.module}.{alias.name}" if f"{node.module}.{alias.name}" in FILES else node.module


def test_each_layer_uses_only_those_below_it():
    for module in FILES:
        top, layer = [*module.split("."), ""][:2]
        for used in imports_of(module):
            used_top, used_layer = [*used.split("."), ""][:2]
            assert (top, used_top) not in {("netsim", "protocols"), ("netsim", "scenarios"), ("protocols", "scenarios")}
            if top == used_top == "netsim" and layer not in ("", "__main__"):
                assert LAYERS.index(used_layer) <= LAYERS.index(layer), f"{module} imports {used}"


def test_no_import_cycle():
    TopologicalSorter({module: set(imports_of(module)) & FILES.keys() for module in FILES}).prepare()


def test_the_engine_knows_no_plots_tables_or_terminal():
    used = {name.partition(".")[0] for module in FILES if ".engine" in module for name in imports_of(module)}
    assert "simpy" in used
    assert used.isdisjoint({"matplotlib", "pandas", "pyarrow", "rich", "typer", "prompt_toolkit"})


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("--help", 0),
        ("list", 0),
        ("run static --protocol e3dr:epoch_slots=9", 2),
        ("run overload --set channels.means=[2] --out somewhere", 2),
        ("sweep static --vary protocol.psi=0.1,7 --out somewhere", 2),
        ("trace static --protocol nobody --format html", 2),
        ("debug statik", 2),
        ("report nowhere", 2),
    ],
)
def test_help_and_refusals_import_nothing_heavy(arguments, status, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "netsim", *arguments.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == status
    assert "typer" in imported
    assert imported.isdisjoint(HEAVY)
