"""A hash of a protocol's or script's code, with everything of the user's that it refers to.

It follows references and does not hash whole files, because the file that defines a protocol often holds the sweep
too, and adding a value there changes no run. It is taken from the syntax, so comments, docstrings, layout and the
version of Python make no difference.
"""

import contextlib
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from netsim.compiled.digest import names_in
from netsim.results.packing import is_loose, plugin_packages
from netsim.studies.syntax import globals_in, syntax_of

_BOOKKEEPING = ("__", "_abc_", "model_")
_WRAPPED = ("__func__", "fget", "py_func", "__wrapped__", "func")


def short_hash(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="backslashreplace"), digest_size=8).hexdigest()


def code_digest(*values: object) -> str:
    scratch: set[int] = set()
    for _ in range(2):  # the first walk finds the scratch, which one function may read before another fills it
        text = "\0".join(_Walk(scratch).describe(values, ()))
    return short_hash(text)


def _is_followed(module_name: str | None) -> bool:
    name = module_name or "__main__"
    return name.partition(".")[0] in plugin_packages() or is_loose(name)


class _Walk:
    def __init__(self, scratch: set[int]) -> None:
        self.scratch = scratch
        """The ids of containers that the code itself fills, such as caches and logs. What they hold is not code."""
        self._seen: dict[int, object] = {}  # holds them too, so that no id is used twice

    def describe(self, value: Any, names: tuple[str, ...]) -> Iterator[str]:
        """`names` are those that the referring code uses, which say what matters in a module."""
        if isinstance(value, str | bytes | int | float | None):
            yield repr(value)
        elif id(value) in self.scratch:
            yield type(value).__name__
        elif isinstance(value, ModuleType):
            for name in names if _is_followed(value.__name__) else ():
                if name in vars(value) and not name.startswith("__"):
                    yield from self.describe(vars(value)[name], tuple(other for other in names if other != name))
        elif isinstance(value, tuple):
            yield f"({len(value)}"
            for member in value:
                yield from self.describe(member, names)
        elif isinstance(value, set | frozenset):
            yield from sorted(code_digest(member) for member in value)
        else:
            yield getattr(value if isinstance(value, FunctionType | type) else type(value), "__name__", "")
            if id(value) not in self._seen:
                self._seen[id(value)] = value
                yield from self._contents(value, names)

    def _contents(self, value: Any, names: tuple[str, ...]) -> Iterator[str]:
        if isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, type):
            yield from self._class(value)
        elif isinstance(value, np.ndarray):
            yield f"{value.dtype}{value.shape}"
            yield (
                short_hash(repr(value.tolist()))
                if value.dtype.hasobject
                else hashlib.sha256(value.tobytes()).hexdigest()
            )
        elif isinstance(value, list | Mapping):
            yield from self.describe(tuple(value.items() if isinstance(value, Mapping) else value), names)
        elif isinstance(value, partial):
            yield from self.describe((value.func, value.args, value.keywords), names)
        elif isinstance(value, MethodType):
            yield from self.describe((value.__func__, value.__self__), names)
        elif isinstance(value, BaseModel):
            yield from self.describe((type(value), tuple(value)), names)
        elif _is_followed(type(value).__module__):
            slots = tuple(getattr(value, name, None) for name in getattr(value, "__slots__", ()))
            yield from self.describe((type(value), getattr(value, "__dict__", None), slots), names)
        elif wrapped := next(filter(callable, (getattr(value, name, None) for name in _WRAPPED)), None):
            yield from self.describe(wrapped, names)
        elif not any(sign in (text := repr(value)) for sign in ("0x", "netsim_user_")):
            yield text  # a path, a fraction, a range: whatever prints as its value

    def _function(self, function: FunctionType) -> Iterator[str]:
        if not _is_written(function):
            yield from self.describe(getattr(function, "__wrapped__", None), ())
            return
        code = function.__code__
        syntax = syntax_of(code)
        known = sorted(globals_in(code) & function.__globals__.keys())
        outside = {name: function.__globals__[name] for name in known if not name.startswith("__")}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # not yet assigned
                outside[name] = cell.cell_contents
        filled = (outside[name] for name in syntax.fills & outside.keys())
        self.scratch.update(id(held) for held in filled if isinstance(held, list | dict | set))
        own = (function.__defaults__, function.__kwdefaults__, function.__dict__.get("compiled_form"))
        yield syntax.text
        yield from self.describe((own, outside), tuple(names_in(code)))

    def _class(self, cls: type) -> Iterator[str]:
        if not _is_followed(cls.__module__):
            return
        members = {
            name: member
            for name, member in sorted(vars(cls).items())
            if not name.startswith(_BOOKKEEPING) or (isinstance(member, FunctionType) and _is_written(member))
        }
        # A State names the States that it holds only in its annotations.
        held = tuple(kind for kind in inspect.get_annotations(cls).values() if isinstance(kind, type))
        fields = cls.model_fields if issubclass(cls, BaseModel) else {}
        defaults = {name: field.default_factory or field.default for name, field in fields.items()}
        yield from self.describe((cls.__bases__, members, held, defaults), ())


def _is_written(function: FunctionType) -> bool:
    """False for a library's wrappers and for what dataclasses generate, which differ between versions."""
    return _is_followed(function.__globals__.get("__name__")) and "__create_fn__" not in function.__code__.co_qualname
