"""Hashes of everything that goes into a piece of compiled code.

Numba's cache notices an edit only in the file of the function that it caches. With these hashes in the names of
functions and types, an edit to anything they call or hold gives a new name, so the cache cannot go stale.
"""

import enum
import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from netsim.compiled.state import NestedField, State

_KNOWN_TO_NUMBA = {"numpy", "numba", "scipy", *sys.stdlib_module_names}


def is_own_code(value: object) -> bool:
    """Whether a function or module is one to compile from its source, not one that Numba already knows."""
    if isinstance(value, FunctionType):
        return (value.__module__ or "").partition(".")[0] not in _KNOWN_TO_NUMBA - {"__main__"}
    return isinstance(value, ModuleType) and value.__name__.partition(".")[0] not in _KNOWN_TO_NUMBA


def names_in(code: CodeType) -> list[str]:
    """The global and attribute names that some code uses, in its inner functions too."""
    inner = (name for part in code.co_consts if isinstance(part, CodeType) for name in names_in(part))
    return sorted({*code.co_names, *inner})


def digest(*values: object) -> str:
    """A short hash of functions and State classes, with all that they refer to."""
    seen: set[int] = set()
    text = "\0".join(part for value in values for part in _describe(value, [], seen))
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()


def _describe(value: Any, names: list[str], seen: set[int]) -> Iterator[str]:
    if isinstance(value, FunctionType | type):
        yield f"{value.__module__}.{value.__qualname__}"
        if id(value) not in seen:
            seen.add(id(value))
            yield from (_describe_class(value, seen) if isinstance(value, type) else _describe_function(value, seen))
    elif isinstance(value, ModuleType):
        yield value.__name__
        for name in names if is_own_code(value) else ():
            if name in vars(value):
                yield from _describe(vars(value)[name], [other for other in names if other != name], seen)
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames))
        yield from _describe(value.co_consts, names, seen)
    elif isinstance(value, tuple | frozenset):
        yield f"({len(value)}{getattr(value, '_fields', '')}"
        for member in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _describe(member, names, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{hashlib.blake2b(value.tobytes()).hexdigest()}"
    elif isinstance(value, property):
        yield from _describe(value.fget, names, seen)
    elif isinstance(getattr(value, "py_func", None), FunctionType):  # already decorated with numba.njit
        yield from _describe(value.py_func, names, seen)
    elif isinstance(value, int | float | complex | str | bytes | np.generic | enum.Enum):
        yield repr(value)
    elif callable(value):  # such as math.sin or numpy.argmax, kept under another name
        yield f"{getattr(value, '__module__', '')}.{getattr(value, '__name__', type(value).__name__)}"
    else:
        yield type(value).__name__


def _describe_function(function: FunctionType, seen: set[int]) -> Iterator[str]:
    if not is_own_code(function):
        return
    function = function.__dict__.get("compiled_form", function)
    names = names_in(function.__code__)
    parts = (
        function.__code__,
        function.__defaults__,
        function.__dict__.get("seldom"),
        *(cell.cell_contents for cell in function.__closure__ or ()),
        *(function.__globals__.get(name) for name in names),
    )
    yield from _describe(parts, names, seen)


def _describe_class(cls: type, seen: set[int]) -> Iterator[str]:
    if issubclass(cls, enum.Enum):
        yield repr(list(cls))
    if not issubclass(cls, State):
        return
    for field in cls._fields.values():
        yield f"{type(field).__name__}{field.name}{field.index}{getattr(field, 'dtype', '')}{field.words}"
        if isinstance(field, NestedField):
            yield from _describe(field.held, [], seen)
    for name in dir(cls):
        if not hasattr(State, name) and name not in cls._fields:
            yield name
            yield from _describe(getattr(cls, name), [], seen)
