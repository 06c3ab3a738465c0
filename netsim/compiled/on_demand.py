"""Machine code for Python to call, compiled at the first call so that Numba is imported no sooner."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Any

from netsim.compiled.forms import compiled_as


def compiler_disabled() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def always_compiled(method: Callable[[Any], None]) -> Callable[[Any], None]:
    """Have a State's method, with no arguments or result, run as machine code even when Python calls it."""
    if compiler_disabled():
        return method
    machine_code: dict[type, Callable[[int], None]] = {}

    @wraps(method)
    def from_python(state: Any) -> None:
        if type(state) not in machine_code:
            from netsim.compiled.native import compile_function

            machine_code[type(state)] = compile_function(method, None, type(state)).call
        machine_code[type(state)](state._address)

    return compiled_as(method)(from_python)
