"""The errors that users see, and help in wording them."""

import difflib
import traceback
from collections.abc import Iterable
from pathlib import Path


class InputError(ValueError):
    """Something the user gave cannot be used. The message says where, what and how to mend it."""


class SimulationError(RuntimeError):
    """A protocol or script failed in a run. The message says where, and `details` has its traceback."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message, details)
        self.message = message
        self.details = details

    def __str__(self) -> str:
        return f"{self.message}\n\n{self.details}".rstrip()


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them when none is near."""
    choices = sorted(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    if near := difflib.get_close_matches(word.lower(), by_lower_case, n=1):
        return f"Did you mean {by_lower_case[near[0]]!r}?"
    if not choices:
        return "There are none to choose from."
    return f"Choose from: {', '.join(choices[:30])}{', ...' if len(choices) > 30 else ''}."


def located(error: BaseException, where: str) -> InputError | SimulationError:
    """The error to raise for `error`, which a user's code raised at `where`, with only that code's frames."""
    report = traceback.TracebackException.from_exception(error)
    frames = [frame for frame in report.stack if not _is_machinery(Path(frame.filename))]
    if isinstance(error, InputError):
        line = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
        return InputError(f"{where}{line}: {error}")
    report.stack = traceback.StackSummary.from_list(frames)
    summary = str(error).partition("\n")[0]
    return SimulationError(f"{where}: {type(error).__name__}: {summary}", "".join(report.format()))


def _is_machinery(file: Path) -> bool:
    return file.is_relative_to(Path(__file__).parent) or not {"simpy", "numba"}.isdisjoint(file.parts[-4:-1])
