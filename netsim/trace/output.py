"""Where a trace goes: a stream, or a file that is replaced only once the trace is whole."""

import gzip
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from netsim.errors import InputError

Destination = str | os.PathLike[str] | TextIO


@contextmanager
def opened_for_writing(destination: Destination) -> Iterator[TextIO]:
    """A stream is used as it is. A file's folder is made if need be, and a name ending in .gz is compressed."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        return
    path = Path(os.path.expanduser(destination))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            with _open(path) as stream:
                yield stream
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".netsim-") as folder:
            draft = Path(folder, path.name)
            with _open(draft) as stream:
                yield stream
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Name another file.") from None


def _open(path: Path) -> TextIO:
    if path.suffix.lower() == ".gz":
        return gzip.open(path, "wt", compresslevel=3, encoding="utf-8", newline="\n")
    return path.open("w", encoding="utf-8", newline="\n")
