"""What a function says, apart from its comments, its layout and the version of Python that compiled it."""

import ast
import dis
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

from netsim.results.packing import source_lines

_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_FILLERS = frozenset({"add", "append", "extend", "insert", "setdefault", "update"})


class Syntax(NamedTuple):
    text: str
    fills: frozenset[str]
    """The names of the containers that the function puts something into."""


def syntax_of(code: CodeType) -> Syntax:
    """From the bytecode if there is no source, as at a prompt, or if it was edited after the code was loaded."""
    compiled, definitions = _parsed("".join(source_lines(code.co_filename)))
    if code in compiled and (nodes := definitions.get(code.co_firstlineno)):
        filled = (name for node in nodes for part in ast.walk(node) if (name := _filled_by(part)))
        return Syntax(_dump([[node.args, node.body] for node in nodes]), frozenset(filled))
    parts = [(part.co_code, part.co_names, [*map(_constant, part.co_consts)]) for part in _codes_in(code)]
    return Syntax(repr(parts), frozenset())


def globals_in(code: CodeType) -> set[str]:
    """Attribute names are left out: `radio.slots` does not depend on a global called `slots`."""
    steps = (step for part in _codes_in(code) for step in dis.get_instructions(part))
    return {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes_in(constant)


def _constant(value: object) -> object:
    if isinstance(value, frozenset):  # its order differs from process to process
        return sorted(map(repr, value))
    return "" if isinstance(value, CodeType) else value


def _filled_by(node: ast.AST) -> str | None:
    match node:
        case ast.Subscript(value=ast.Name(id=name), ctx=ast.Store()):
            return name
        case ast.Call(func=ast.Attribute(value=ast.Name(id=name), attr=method)) if method in _FILLERS:
            return name
    return None


@lru_cache(maxsize=64)
def _parsed(source: str) -> tuple[set[CodeType], dict[int, list[_Definition]]]:
    """The code that a file compiles to, and the functions that start on each line."""
    try:
        with warnings.catch_warnings(action="ignore"):  # they were shown when the file was loaded
            tree = ast.parse(source)
            compiled = set(_codes_in(compile(tree, "", "exec", dont_inherit=True)))
    except (SyntaxError, ValueError):
        return set(), {}
    definitions: dict[int, list[_Definition]] = {}
    for node in ast.walk(tree):
        if isinstance(node, _Definition):
            line = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
            definitions.setdefault(line, []).append(node)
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
