"""Where a trace goes: a stream, or a file that is replaced only once the trace is whole."""

import gzip
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import TextIO

from netsim.errors import InputError

Destination = str | os.PathLike[str] | TextIO


@contextmanager
def opened_for_writing(destination: Destination) -> Iterator[TextIO]:
    """A stream is used as it is. A file's folder is made if need be, and a name ending in .gz is compressed."""
    opened: AbstractContextManager[TextIO]
    if isinstance(destination, str | os.PathLike):
        name, opened = os.fspath(destination), _opened_file(destination)
    else:
        name, opened = "the output", nullcontext(destination)
    try:
        with opened as stream:
            yield stream
            stream.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot be written ({error.strerror}). Name another file.") from None


@contextmanager
def _opened_file(name: str | os.PathLike[str]) -> Iterator[TextIO]:
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with _open(path) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    if target.exists():
        target.open("ab").close()  # a file that may not be written is refused now, and not replaced later
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".netsim-") as folder:
        draft = Path(folder, path.name)
        with _open(draft) as stream:
            yield stream
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def _open(path: Path) -> TextIO:
    if path.suffix.lower() == ".gz":
        return gzip.open(path, "wt", compresslevel=3, encoding="utf-8", newline="\n")
    return path.open("w", encoding="utf-8", newline="\n")
