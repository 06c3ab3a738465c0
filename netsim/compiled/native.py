"""Compiles a plain function, with every function and method that it calls, and keeps the result on disk."""

import contextlib
import logging
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
from numba.core import event

from netsim.compiled import numba_types
from netsim.compiled.digest import digest, is_own_code, names_in
from netsim.compiled.state import State


class MachineCode(NamedTuple):
    """A compiled function. `call` takes each State as its address."""

    call: Callable[..., Any]
    address: int


def compile_function(function: Any, result: type | None, *parameters: type) -> MachineCode:
    """Compile `function` for these types (State classes or int), or load it from the cache."""
    numba_types.forget_names()
    signature = _numba_type(result)(*map(_numba_type, parameters))
    dispatcher = _dispatcher(function, digest(function, result, *parameters, _compiler_version()))
    with contextlib.suppress(RuntimeError):  # no source file, as at a prompt, or nowhere to write
        dispatcher.enable_caching()
    with event.install_listener("numba:compile", _Announcer()):
        dispatcher.compile(signature)
    _alive.append(dispatcher)
    compiled = dispatcher.overloads[signature.args]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return MachineCode(compiled.entry_point, address)


_alive: list[Any] = []  # an address is good only while its dispatcher lives
_translated: dict[str, Any] = {}


def _numba_type(kind: type | None) -> Any:
    if kind is not None and issubclass(kind, State):
        return numba_types.type_of(kind, _translate)
    return numba.types.none if kind is None else numba.types.int64


@cache
def _compiler_version() -> str:
    """What shapes machine code besides the function itself."""
    sources = (Path(file).read_text(encoding="utf-8") for file in (__file__, numba_types.__file__))
    return digest(*sources, os.environ.get("NUMBA_BOUNDSCHECK", ""))


def _translate(value: Any, names: tuple[str, ...] = ()) -> Any:
    """What compiled code should see in the place of a global."""
    if not is_own_code(value):
        return value
    if isinstance(value, ModuleType):
        module = ModuleType(value.__name__)
        for name in set(names) & set(vars(value)):
            setattr(module, name, _translate(vars(value)[name], tuple(set(names) - {name})))
        return module
    if value in numba_types.INTRINSICS:
        return numba_types.INTRINSICS[value]
    function = value.__dict__.get("compiled_form", value)
    key = digest(function, _compiler_version())
    if key not in _translated:
        _dispatcher(function, key, inner=True)
    return _translated[key]


def _dispatcher(function: FunctionType, key: str, inner: bool = False) -> Any:
    """A Numba dispatcher for a copy of `function`, whose globals and closure are translated."""
    names = tuple(names_in(function.__code__))
    namespace = {"__name__": function.__module__}
    cells = tuple(CellType() for _ in function.__closure__ or ())
    copy = FunctionType(function.__code__, namespace, function.__name__, function.__defaults__, cells)
    copy.__qualname__ = f"{function.__qualname__}_{key}"
    dispatcher = numba.njit(
        copy,
        no_cpython_wrapper=inner,
        no_cfunc_wrapper=True,
        forceinline=inner and not function.__dict__.get("seldom"),
        # Code in a loose file is work in progress, where a wrong index should be an error, not a crash.
        boundscheck=not function.__globals__.get("__package__"),
    )
    if inner:
        _translated[key] = dispatcher  # before the globals, which may lead back here
    for name in set(names) & set(function.__globals__):
        namespace[name] = _translate(function.__globals__[name], names)
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = _translate(original.cell_contents, names)
    return dispatcher


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause, once, when something really is compiled."""

    announced = False

    def on_start(self, started: Any) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            logging.getLogger("netsim").warning(
                "Compiling the slot loop and slot rules. This takes some seconds; later runs reuse the result."
            )

    def on_end(self, ended: Any) -> None:
        """Numba requires this method."""
