"""Streaming a data file as numbered lines of text, whether packed or plain and in whichever encoding."""

import codecs
import gzip
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from io import BufferedIOBase, IncrementalNewlineDecoder
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field

from netsim.errors import InputError, suggest
from netsim.scenario.text import marked_encoding

MAX_BYTES = 2 * 10**9
_MAX_LINE = 64 * 10**6
_CHUNK = 1 << 18
_GZIP = b"\x1f\x8b"
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or zip archive. Save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"\xfd7zXZ": "packed with xz. Unpack it, or pack it with gzip",
    b"BZh9": "packed with bzip2. Unpack it, or pack it with gzip",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard. Unpack it, or pack it with gzip",
}


def _as_text(name: object) -> object:
    if isinstance(name, str) and "\0" in name:
        raise ValueError("a file name cannot hold a zero byte.")
    return os.fspath(name) if isinstance(name, os.PathLike) else name


FileName = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]


def located(name: str, folder: Path) -> Path:
    """Where a file is that a scenario in `folder` names."""
    return folder / (Path.home() / name[2:] if name.startswith("~/") else name)


class Lines:
    """The lines of a file, numbered from 1 and without their ends. Each iteration reads the file afresh.

    Once the last line has been handed out, `open_line` is its number if no line end follows it, and
    `broken_off` tells whether a gzip stream stopped short.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.open_line: int | None = None
        self.broken_off = False

    def error(self, line: int | None, problem: str) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {problem}")

    def __iter__(self) -> Iterator[tuple[int, str]]:
        number, pending = 0, ""
        try:
            for text in self._decoded():
                if "\0" in text.rstrip("\0"):
                    line = number + 1 + text.count("\n", 0, text.index("\0"))
                    raise self.error(line, "this is binary data, not text. Save the data as CSV.")
                *whole, rest = text.rstrip("\0").split("\n")
                if whole:
                    whole[0], pending = pending + whole[0], ""
                pending += rest
                if len(pending) > _MAX_LINE:
                    raise self.error(number + 1, f"the line is over the limit of {_MAX_LINE:,} characters.")
                yield from enumerate(whole, number + 1)
                number += len(whole)
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(error.encoding, "replace")
            problem = f"the text is not valid {error.encoding.upper()}. Save the file again as UTF-8."
            raise self.error(number + 1 + before.count("\n"), problem) from None
        if pending := pending.rstrip("\x1a"):
            self.open_line = number + 1
            yield number + 1, pending

    def _decoded(self) -> Iterator[str]:
        newlines = IncrementalNewlineDecoder(None, translate=True)
        decoder, undecided = None, True
        for chunk in self._chunks():
            if decoder is None:
                for mark, what in _NOT_TEXT.items():
                    if chunk.startswith(mark):
                        raise self.error(None, f"this is {what}.")
                marked = marked_encoding(chunk)
                decoder, undecided = codecs.getincrementaldecoder(marked or "utf-8")(), marked is None
            held = decoder.getstate()[0]
            try:
                text = decoder.decode(chunk)
            except UnicodeDecodeError:
                if not undecided:
                    raise
                # Only labels are outside ASCII, so the wrong code page cannot change a number.
                decoder = codecs.getincrementaldecoder("cp1252")("replace")
                text = decoder.decode(held + chunk)
            undecided = undecided and text.isascii()
            yield newlines.decode(text.replace("\ufeff", ""))
        yield newlines.decode("", final=True)

    def _chunks(self) -> Iterator[bytes]:
        too_large = self.error(None, f"the data is over the limit of {MAX_BYTES / 1e9:g} GB unpacked.")
        try:
            if self.path.stat().st_size > MAX_BYTES:
                raise too_large
            if not self.path.is_file():
                raise self.error(None, "this is not a regular file. Name the data file itself.")
            with ExitStack() as stack:
                file = stack.enter_context(self.path.open("rb"))
                stream: BufferedIOBase = file
                if file.peek(2).startswith(_GZIP):
                    stream = stack.enter_context(gzip.GzipFile(fileobj=file))
                size = 0
                while chunk := stream.read1(_CHUNK):
                    size += len(chunk)
                    if size > MAX_BYTES:
                        raise too_large
                    yield chunk
        except EOFError:
            self.broken_off = True
        except FileNotFoundError:
            nearby = suggest(self.path.name, (other.name for other in self.path.parent.glob("*")))
            raise self.error(None, f"there is no such file. {nearby}") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise self.error(None, f"the gzip data is damaged ({error}). Copy the file again.") from None
        except OSError as error:
            raise self.error(None, f"the file cannot be read: {error.strerror}.") from None
