"""Turning a file's bytes into text, however an editor or spreadsheet saved it."""

import codecs
from pathlib import Path

from netsim.errors import InputError
from netsim.scenario import limits

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes give away, if any."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # UTF-16 without a mark: text that opens in ASCII has a zero in every other byte.
    if len(head) >= 4 and (head[0] == head[2] == 0) != (head[1] == head[3] == 0):
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return None


def read_text(path: Path) -> str:
    """A scenario, study or Python file as text with plain line ends."""
    try:
        with path.open("rb") as file:
            content = file.read(limits.LIMITS["bytes in a scenario file"] + 1)
        limits.check("bytes in a scenario file", max(len(content), path.stat().st_size))
        text = content.decode(marked_encoding(content[:4]) or "utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: byte {content[error.start]:#x} is not {error.encoding.upper()}. "
            "Save the file with the UTF-8 encoding."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
