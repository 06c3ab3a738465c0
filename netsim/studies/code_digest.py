"""A hash of a protocol's or script's code, with everything of the user's that it refers to.

It follows references and does not hash whole files, because the file that defines a protocol often holds the sweep
too, and adding a value there changes no run. It is taken from the syntax, so comments, docstrings, layout and the
version of Python make no difference.
"""

import ast
import contextlib
import dis
import hashlib
import inspect
import warnings
from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from netsim.compiled.digest import names_in
from netsim.results.packing import is_loose, plugin_packages, source_lines

_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_BOOKKEEPING = ("__", "_abc_", "model_")
_WRAPPED = ("__func__", "fget", "py_func", "__wrapped__", "func")


def short_hash(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="backslashreplace"), digest_size=8).hexdigest()


def code_digest(*values: object) -> str:
    return short_hash("\0".join(_Walk().describe(values, ())))


def _is_followed(module_name: str | None) -> bool:
    name = module_name or "__main__"
    return name.partition(".")[0] in plugin_packages() or is_loose(name)


class _Walk:
    def __init__(self) -> None:
        self._seen: dict[int, object] = {}  # holds them too, so that no id is used twice

    def describe(self, value: Any, names: tuple[str, ...]) -> Iterator[str]:
        """`names` are those that the referring code uses, which say what matters in a module."""
        if isinstance(value, str | bytes | int | float | None):
            yield repr(value)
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
        if not _is_followed(function.__module__):
            yield from self.describe(getattr(function, "__wrapped__", None), ())
            return
        yield _syntax_of(function.__code__)
        names = tuple(names_in(function.__code__))
        held = [function.__defaults__, function.__kwdefaults__, function.__dict__.get("compiled_form")]
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # not yet assigned
                held.append(cell.cell_contents)
        held += ((name, function.__globals__[name]) for name in _globals_in(function) if not name.startswith("__"))
        yield from self.describe(tuple(held), names)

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
    """False for what dataclasses and the like generate, which differs between versions of Python."""
    return _is_followed(function.__module__) and "__create_fn__" not in function.__code__.co_qualname


def _globals_in(function: FunctionType) -> list[str]:
    """Attribute names are left out: `radio.slots` does not depend on a global called `slots`."""
    loads = (one for code in _codes_in(function.__code__) for one in dis.get_instructions(code))
    names = {one.argval for one in loads if one.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return sorted(names & function.__globals__.keys())


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes_in(constant)


def _syntax_of(code: CodeType) -> str:
    """From the bytecode if there is no source, as at a prompt, or if it was edited after the code was loaded."""
    compiled, definitions = _parsed("".join(source_lines(code.co_filename)))
    if code in compiled and code.co_firstlineno in definitions:
        return definitions[code.co_firstlineno]
    return repr([(part.co_code, part.co_names, [*map(_constant, part.co_consts)]) for part in _codes_in(code)])


def _constant(value: object) -> str:
    return "" if isinstance(value, CodeType) else code_digest(value)


@lru_cache(maxsize=64)
def _parsed(source: str) -> tuple[set[CodeType], dict[int, str]]:
    """The code that a file compiles to, and the syntax of the functions that start on each line."""
    try:
        with warnings.catch_warnings(action="ignore"):  # they were shown when the file was loaded
            tree = ast.parse(source)
            compiled = set(_codes_in(compile(tree, "", "exec", dont_inherit=True)))
    except (SyntaxError, ValueError):
        return set(), {}
    definitions: dict[int, str] = {}
    for node in ast.walk(tree):
        if isinstance(node, _Definition):
            line = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
            definitions[line] = definitions.get(line, "") + _dump([node.args, node.body])
    return compiled, definitions


def _dump(node: Any) -> str:
    """Like `ast.dump`, without docstrings, annotations, or the empty fields that each version of Python adds."""
    if isinstance(node, list):
        return f"[{','.join(_dump(member) for member in node if not _is_docstring(member))}]"
    if not isinstance(node, ast.AST):
        return repr(node)
    fields = (pair for pair in ast.iter_fields(node) if pair[1] not in (None, []) and pair[0] != "annotation")
    return f"{type(node).__name__}({','.join(f'{name}={_dump(held)}' for name, held in fields)})"


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
