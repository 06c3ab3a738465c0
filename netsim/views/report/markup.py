"""HTML in which all text is escaped unless it is already marked as HTML."""

import re
from collections.abc import Iterable, Sequence
from html import escape


class Html(str):
    """Text that is markup."""


def joined(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else escape(part) for part in parts))


def tag(name: str, /, *children: str, **attributes: str) -> Html:
    """An element. Write `class_` for `class`."""
    written = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    return Html(f"<{name}{written}>" if name in ("img", "meta") else f"<{name}{written}>{joined(children)}</{name}>")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], numbers: range = range(0)) -> Html:
    """The columns in `numbers` are aligned right. A wide table scrolls within the page."""

    def row_of(kind: str, cells: Sequence[str]) -> Html:
        styles = ({"class_": "number"} if place in numbers else {} for place in range(len(cells)))
        return tag("tr", *(tag(kind, cell, **style) for cell, style in zip(cells, styles, strict=True)))

    body = tag("tbody", *(row_of("td", row) for row in rows))
    return tag(
        "div",
        tag("table", tag("thead", row_of("th", [*map(_breakable, headings)])), body),
        class_="scroll",
        tabindex="0",
    )


def _breakable(key: str) -> Html:
    """A long dotted key may wrap after a dot."""
    return Html(re.sub(r"\.(?=[a-z])", ".<wbr>", escape(key)))


def folded(summary: str, *children: str) -> Html:
    return tag("details", tag("summary", summary), *children)
