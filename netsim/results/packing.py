"""Packs a scenario for a process that has none of the user's files."""

import io
import linecache
import marshal
import pickle
import site
import sys
from collections import ChainMap
from functools import cache
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from netsim.errors import InputError
from netsim.scenario.model import Scenario


@cache
def plugin_packages() -> frozenset[str]:
    """The installed packages that hold protocols or scenarios."""
    entries = (entry for group in ("netsim.protocols", "netsim.scenarios") for entry in entry_points(group=group))
    return frozenset(entry.module.partition(".")[0] for entry in entries)


def is_loose(module_name: str) -> bool:
    """Whether a module is a user's own, and not part of anything installed."""
    package = module_name.partition(".")[0]
    if package == "__main__":
        return True
    if package == "netsim" or package in sys.stdlib_module_names or package in plugin_packages():
        return False
    file = getattr(sys.modules.get(module_name), "__file__", None) or ""
    libraries = (*site.getsitepackages(), site.getusersitepackages())
    return not ("site-packages" in Path(file).parts or file.startswith(libraries))


def source_lines(file: str) -> list[str]:
    """The present text of a file or notebook cell, or nothing if there is none."""
    linecache.checkcache(file)
    return linecache.getlines(file)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends loose modules' code whole, under its real file names, which tracebacks and Numba's cache need."""

    def __init__(self, file: io.BytesIO) -> None:
        self.dispatch_table = ChainMap({CodeType: self._reduce_code}, cloudpickle.Pickler.dispatch_table)
        super().__init__(file)
        self.files: set[str] = set()
        self.modules: set[str] = set()
        self.registered: list[ModuleType] = []

    def _reduce_code(self, code: CodeType) -> tuple[Any, ...]:
        self.files.add(code.co_filename)
        return marshal.loads, (marshal.dumps(code),)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FunctionType | type | ModuleType):
            module = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
            known = cloudpickle.list_registry_pickle_by_value()
            if module and module.__name__ not in known and _is_loose_source(module):
                cloudpickle.register_pickle_by_value(module)
                self.registered.append(module)
            if module and module.__name__ in cloudpickle.list_registry_pickle_by_value():
                self.modules.add(module.__name__)
        return super().reducer_override(value)


def _is_loose_source(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None) or ""
    return file.endswith(".py") and module.__name__ in sys.modules and is_loose(module.__name__)


def pack(scenario: Scenario) -> bytes:
    """The scenario with its data, and the user's code with its source lines."""
    content = io.BytesIO()
    packer = _Packer(content)
    try:
        packer.dump(scenario)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"{scenario.name}: its protocol or scripts refer to something that cannot be sent to another process "
            f"({error}). Make that inside the function that uses it, or use one worker."
        ) from None
    finally:
        for module in packer.registered:
            cloudpickle.unregister_pickle_by_value(module)
    sources = {file: source_lines(file) for file in sorted(packer.files)}
    return pickle.dumps((sys.version_info[:2], sources, sorted(packer.modules), content.getvalue()))


def unpack(packed: bytes) -> Scenario:
    """The scenario again. Like any pickle, this runs whatever code it was given."""
    python, sources, modules, content = pickle.loads(packed)
    if python != sys.version_info[:2]:
        raise InputError(
            "the scenario was packed by Python {}.{}, and this is {}.{}. Use the same everywhere.".format(
                *python, *sys.version_info[:2]
            )
        )
    for file, lines in sources.items():
        if lines and lines != source_lines(file):
            linecache.cache[file] = (sum(map(len, lines)), None, lines, file)  # no time, so it is never looked up
    for name in modules:
        if name not in sys.modules and not _can_import(name):
            sys.modules[name] = ModuleType(name)  # Numba's cache imports the module that a function came from
    scenario: Scenario = pickle.loads(content)
    return scenario


def _can_import(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except (ImportError, ValueError):
        return False
