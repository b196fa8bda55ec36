"""Displays, tables and lists that break across lines and pages, at any width of the text.

They use no macro of ours, and no environment that a two-column manuscript would refuse.
"""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from exact_ssw._base.text import counted

MAX_ROWS = 400
MAX_LISTED = 60

_INDENT = r"{\leftskip=1.5em\hangindent=1.5em\noindent"

PAPER = r"Qiu, Tong and Yu, \emph{Scalable Certification of Entanglement in Quantum Networks}, "
PAPER += "arXiv:2601.07427v1"


def section(title: str) -> str:
    return rf"\section*{{{title}}}"


def subsection(title: str) -> str:
    return rf"\subsection*{{{title}}}"


def display(formula: str, after: str = "") -> str:
    """A formula on a line of its own. Unlike an equation, it breaks at its operators."""
    return indented(rf"$\displaystyle {formula}${after}")


def indented(text: str) -> str:
    return rf"{_INDENT} {text}\par}}"


def boxes(cells: Iterable[tuple[float, str]], size: str = "") -> str:
    """A row of texts, each with its share of the width."""
    row = r"\hspace{0.01\linewidth}".join(
        rf"\parbox[t]{{{share}\linewidth}}{{\raggedright\strut {text}\strut}}"
        for share, text in cells
    )
    return rf"{{\parskip=0pt\noindent\mbox{{{size}{row}}}\par}}"


def table(
    columns: Sequence[tuple[str, float]], rows: Iterable[Sequence[str]], total: int, noun: str
) -> Iterator[str]:
    """Columns are headings with shares of the width. Only the first of many rows are shown."""

    def row(cells: Sequence[str]) -> str:
        return boxes(zip((share for _, share in columns), cells, strict=True))

    rule = r"\nopagebreak\hrule\nopagebreak"
    lines = [r"\medskip" + row([heading for heading, _ in columns]) + rule + r"\smallskip"]
    lines += [row(cells) for _, cells in zip(range(MAX_ROWS), rows, strict=False)]
    yield "\n".join(lines) + r"\smallskip"
    if total > MAX_ROWS:
        yield left_out(total - MAX_ROWS, noun)


def left_out(count: int, noun: str) -> str:
    return f"The certificate lists {counted(count, 'more ' + noun)}."


def listing(items: Sequence[str]) -> str:
    """The items with commas, or the first of many."""
    rest = len(items) - MAX_LISTED
    return ", ".join(items[:MAX_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")


def joined(paragraphs: Sequence[str]) -> str:
    """The source of the paragraphs. Words stay on the page of the display that they lead to."""
    shown = [paragraph.startswith(_INDENT) for paragraph in paragraphs]
    return "\n\n".join(
        _wrapped(paragraph) + "\n\\par\\nopagebreak" * (before and not itself)
        for paragraph, itself, before in zip(paragraphs, shown, [*shown[1:], False], strict=True)
    )


def _wrapped(paragraph: str) -> str:
    """Short source lines, broken only at spaces, where a new line means the same to TeX."""
    return "\n".join(
        textwrap.fill(line, 100, break_long_words=False, break_on_hyphens=False)
        for line in paragraph.split("\n")
        if line
    )
