"""The words after a command, taken one by one."""

import re
import shlex

from netsim.errors import InputError

_WHOLE = re.compile(r"-?\d{1,40}|\d{1,3}([,_]\d{3}){1,5}|\d{1,3}e\d{1,2}", re.ASCII)


def split_line(line: str) -> list[str]:
    """Split at spaces outside quotes, up to a comment. A backslash is itself, as in a Windows path."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace += "\N{NO-BREAK SPACE}"
    lexer.whitespace_split, lexer.escape = True, ""
    try:
        return list(lexer)
    except ValueError:
        raise InputError("a quotation mark is never closed. Close it, or quote the word that holds it.") from None


def whole_number(word: str) -> int | None:
    """4971, 4,971, 4_971 or 9e4."""
    if not _WHOLE.fullmatch(word):
        return None
    digits, _, exponent = word.replace(",", "").partition("e")
    return int(digits) * int(10 ** int(exponent or 0))


class Words:
    """Every complaint ends with the command's usage."""

    def __init__(self, words: list[str], usage: str) -> None:
        self.left = words
        self._usage = usage

    def complaint(self, problem: str) -> InputError:
        return InputError(f"{problem}. Usage: {self._usage}")

    def text(self, what: str) -> str:
        if not self.left:
            raise self.complaint(f"{what} is missing")
        return self.left.pop(0)

    def optional(self) -> str | None:
        return self.left.pop(0) if self.left else None

    def whole(self, what: str, default: int | None = None, least: int = 0) -> int:
        if not self.left and default is not None:
            return default
        word = self.text(what)
        number = whole_number(word)
        if number is None or number < least:
            raise self.complaint(f"{what} is {word!r}, which is not a whole number of {least} or more")
        return number

    def real(self, what: str) -> float:
        word = self.text(what)
        try:
            return float(word)
        except ValueError:
            raise self.complaint(f"{what} is {word!r}, which is not a number such as 0.25") from None

    def who(self) -> int | str:
        """A node's number or name, with or without the word `node` before it."""
        word = self.text("the node")
        if word.lower() == "node":
            word = self.text("the node")
        return int(word) if word.isascii() and word.isdecimal() and len(word) < 18 else word

    def after(self, keyword: str, many: bool = False) -> "Words | None":
        """Take out `keyword` and the word after it, or all the words after it."""
        lowered = [word.lower() for word in self.left]
        if keyword not in lowered:
            return None
        place = lowered.index(keyword)
        end = len(self.left) if many else place + 2
        taken = self.left[place + 1 : end]
        del self.left[place:end]
        return Words(taken, self._usage)

    def node_option(self) -> int | str | None:
        taken = self.after("node")
        return taken.who() if taken else None

    def nodes(self) -> list[int | str]:
        found = []
        while self.left:
            found.append(self.who())
        return found

    def flag(self, keyword: str) -> bool:
        given = keyword in self.left
        self.left = [word for word in self.left if word != keyword]
        return given

    def only_count(self, default: int, what: str = "the number of slots") -> int:
        count = self.whole(what, default, least=1)
        self.end()
        return count

    def only_node(self) -> int | str:
        who = self.who()
        self.end()
        return who

    def end(self) -> None:
        if self.left:
            raise self.complaint(f"{self.left[0]!r} is one word too many")
