"""Loads a user's own Python file, in such a way that what it defines can be sent to workers."""

import hashlib
import importlib
import os
import re
import sys
from pathlib import Path
from types import ModuleType

import cloudpickle

from netsim.errors import InputError, SimulationError, located
from netsim.scenario.text import read_text

_loaded: dict[str, ModuleType] = {}
_imported_beside: dict[Path, bytes | None] = {}
"""The files that those modules imported from their own folders, as they were then."""


def load_file(path: Path) -> ModuleType:
    """Run a file as a module, once for each version of its text and of the files beside it that it imports."""
    path = Path(os.path.expanduser(path)).absolute()  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    source = read_text(path)
    version = hashlib.blake2b(f"{path}\0{source}".encode(errors="replace"), digest_size=6).hexdigest()
    name = f"netsim_user_{version}"
    _forget_if_edited()
    if name not in _loaded:
        _make_way_for(path.parent)
        _loaded[name] = _run_as_module(name, path, source)
    return _loaded[name]


def _forget_if_edited() -> None:
    if any(_content_of(file) != content for file, content in _imported_beside.items()):
        for file in _imported_beside:
            _unimport(file)
        _imported_beside.clear()
        _loaded.clear()


def _make_way_for(folder: Path) -> None:
    """Two folders may each have a helpers.py, and Python would give both the one that it met first."""
    for file in _imported_beside:
        if file.parent != folder and (folder / file.name).exists():
            _unimport(file)


def _unimport(file: Path) -> None:
    if _file_of(sys.modules.get(file.stem)) == file:
        del sys.modules[file.stem]


def _content_of(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except OSError:
        return None


def _file_of(module: ModuleType | None) -> Path:
    return Path(getattr(module, "__file__", None) or "")


def _run_as_module(name: str, path: Path, source: str) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    known = set(sys.modules)
    sys.path.insert(0, str(path.parent))
    importlib.invalidate_caches()
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        raise _explained(error, path) from error
    finally:
        sys.path.remove(str(path.parent))
        # Workers may not have these files, so their classes and functions travel whole, not by name.
        for new in set(sys.modules) - known:
            if (file := _file_of(sys.modules[new])) == path.parent / f"{new}.py":
                _imported_beside[file] = _content_of(file)
                cloudpickle.register_pickle_by_value(sys.modules[new])
    cloudpickle.register_pickle_by_value(module)
    return module


def _explained(error: BaseException, path: Path) -> InputError | SimulationError:
    if isinstance(error, SyntaxError):
        return InputError(f"{error.filename or path}, line {error.lineno}: {error.msg}. Mend the Python there.")
    if bare := re.match(r"A non-annotated attribute was detected: `(\w+) = (.*?)`", str(error)):  # from pydantic
        return InputError(f"{path}: `{bare[1]} = {bare[2]}` needs its type, as in `{bare[1]}: float = 0.1`.")
    return located(error, f"loading {path.name}")
