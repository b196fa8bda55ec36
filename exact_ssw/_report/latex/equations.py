"""Formulas in plain amsmath, with labels, on as many lines as one of two columns needs.

Each is returned with its own line ends, to be joined to the words around it.
"""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence

from flint import fmpq

from exact_ssw._report.latex.layout import display
from exact_ssw._report.latex.numbers import polynomial

MAX_LINES = 30

_LINE = 38
"""About the symbols that fit in one of two columns."""
_MOST_DIGITS = 24


def label_of(kind: str, *content: object) -> str:
    """Labels differ between results, so that several can stand in one manuscript."""
    return f"{kind}-{hashlib.sha256(json.dumps(content).encode()).hexdigest()[:6]}"


def equation(formula: str, label: str) -> str:
    return f"\n\\begin{{equation}}\\label{{eq:{label}}}\n{formula}\n\\end{{equation}}\n"


def lines(left: str, rows: Sequence[str], after: str, label: str) -> str:
    """One formula, whose rows are aligned after ``left``."""
    if len(rows) == 1:
        return equation(f"{left} {rows[0]}{after}".strip(), label)
    body = " \\\\\n&".join(rows)
    return equation(f"\\begin{{split}}\n{left} {{}}&{body}{after}\n\\end{{split}}", label)


def cases(left: str, rows: Sequence[tuple[str, str]], label: str) -> str:
    body = ", \\\\\n".join(f"{value} & {condition}" for value, condition in rows)
    return equation(f"{left} = \\begin{{cases}}\n{body}.\n\\end{{cases}}", label)


def running(formula: str, after: str) -> str:
    """For what no equation can hold: a paragraph, which breaks within numbers and across pages."""
    return f"\n\\par{display(formula, after)}\n"


def polynomial_equation(left: str, coefficients: Sequence[fmpq], after: str, label: str) -> str:
    """A polynomial in p, from the highest power down."""
    whole = polynomial(coefficients)
    widths = [max(len(str(abs(c.p))), len(str(c.q))) for c in coefficients if c] or [1]
    if max(widths) <= _MOST_DIGITS:
        terms = re.split(r" (?=[+-] )", whole)
        rows = _filled([(f" {x}", n + 5) for x, n in zip(terms, widths, strict=False)], left)
        if len(rows) <= MAX_LINES:
            return lines(left, [row.strip() for row in rows], after, label)
    return running(f"{left} {whole}", after)


def expression(left: str, text: str, after: str, label: str) -> str:
    """An expression in sympy's syntax. Of a huge one the middle is left out."""
    pieces = [(piece, _length(piece)) for piece in _breakable(text, _room(left))]
    too_wide = any(width > _LINE for _, width in pieces)
    rows = _filled(pieces, left)
    if len(rows) > MAX_LINES:
        rows[MAX_LINES // 2 : -2] = [r" + \dots"]
    shown = [re.sub(r"\*\*(\d+)", r"^{\1}", x.strip()) for x in rows]
    shown = [re.sub(r"^\*", r"\\times ", x).replace("*", " ") for x in shown]
    if too_wide:
        return running(re.sub(r"\d{10}", r"\g<0>\\allowbreak ", " ".join([left, *shown])), after)
    return lines(left, shown, after, label)


def _room(left: str) -> int:
    return _LINE - 5 * bool(left)


def _filled(pieces: Sequence[tuple[str, int]], left: str) -> list[str]:
    rows, used = [""], 0
    for piece, width in pieces:
        if used and used + width > _room(left):
            rows.append("")
            used = 0
        rows[-1] += piece
        used += width
    return rows


def _breakable(text: str, room: int, depth: int = 0) -> Iterator[str]:
    """Pieces that fit a line where that can be, parted at the outermost signs and products."""
    level, starts = 0, [0]
    for i, symbol in enumerate(text):
        level += (symbol == "(") - (symbol == ")")
        is_product = re.match(r"\)(\*\(|/)", text[i - 1 : i + 2]) is not None
        if (
            i
            and level <= depth // 2
            and (is_product if depth % 2 else text[i : i + 3] in (" + ", " - "))
        ):
            starts.append(i)
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        piece = text[start:end]
        if _length(piece) > room and depth < 7:
            yield from _breakable(piece, room, depth + 1)
        else:
            yield piece


def _length(text: str) -> int:
    return len(text) - text.count("*") - text.count(" ") // 2
