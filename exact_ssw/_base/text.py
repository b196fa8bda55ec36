"""Showing users' text and our answers safely, in a terminal and in Jupyter."""

import html
from typing import Any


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


class Shown:
    """A result whose ``str`` is the answer for a person. Jupyter shows the same words."""

    def __init_subclass__(cls) -> None:
        # IPython takes a class's own __repr__ before an inherited _repr_pretty_.
        cls._repr_pretty_ = Shown._repr_pretty_  # type: ignore[method-assign]

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{html.escape(str(self))}</pre>'

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
