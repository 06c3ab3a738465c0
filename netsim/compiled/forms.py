"""Marks for the few functions that need special handling in compiled code."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled_as(form: Callable[..., Any]) -> Callable[[Function], Function]:
    """Have compiled code call `form` wherever it names the decorated function."""

    def mark(function: Function) -> Function:
        function.__dict__["compiled_form"] = form
        return function

    return mark


def call_for_int(code: int, receiver: int, argument: object) -> int:
    """Call the compiled method at address `code` on the State at address `receiver`."""
    raise TypeError("only compiled code can call a method by its address")


def call_for_effect(code: int, receiver: int, argument: object) -> None:
    """As `call_for_int`, for a method that returns nothing."""
    call_for_int(code, receiver, argument)


def seldom(function: Function) -> Function:
    """Keep a rarely called function out of line, so the loop around it stays small and compiles quickly."""
    function.__dict__["seldom"] = True
    return function
