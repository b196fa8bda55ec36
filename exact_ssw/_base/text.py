"""Showing users' text and our answers safely, in a terminal and in Jupyter."""

import html
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

_WIDTH = 88
_LABEL = 15


def printable(text: str) -> str:
    r"""``text`` with control characters spelled out, so that a name cannot steer a terminal.

    >>> print(printable("Zürich\x1b[2J"))
    Zürich\x1b[2J
    """
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "link"), counted(1200, "party", "parties")
    ('1 link', '1,200 parties')
    """
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def some(names: Sequence[str], most: int = 6) -> str:
    """
    >>> some(["A", "B", "C", "D"], 2)
    'A, B and 2 more'
    """
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def answer_text(headline: str, rows: Iterable[tuple[str, Sequence[str]]]) -> str:
    """A headline, and paragraphs beside their labels. One that opens with a dash is a list item."""
    lines = [headline, ""]
    for label, paragraphs in rows:
        wrapped = (line for paragraph in paragraphs for line in _wrapped(paragraph))
        lines += (f"  {'' if i else label}".ljust(_LABEL) + line for i, line in enumerate(wrapped))
    return "\n".join(lines)


def _wrapped(paragraph: str) -> list[str]:
    return textwrap.wrap(
        paragraph,
        _WIDTH - _LABEL,
        subsequent_indent="  " * paragraph.startswith("- "),
        break_long_words=False,
        break_on_hyphens=False,
    )


class Shown:
    """A result whose ``str`` is the answer for a person. Jupyter shows the same words."""

    def __init_subclass__(cls) -> None:
        # IPython takes a class's own __repr__ before an inherited _repr_pretty_.
        cls._repr_pretty_ = Shown._repr_pretty_  # type: ignore[method-assign]

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{html.escape(str(self))}</pre>'

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
