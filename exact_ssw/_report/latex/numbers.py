"""Rationals and polynomials of any size, in math mode and within the margins."""

import re
from collections.abc import Sequence
from textwrap import wrap

from flint import fmpq

from exact_ssw._base.numbers import Rounding, decimal_text

MAX_DIGITS = 1500
CELL_DIGITS = 60
MAX_POLYNOMIAL_DIGITS = 12_000

_STACKED_DIGITS = 24
_GROUP = 10


def digits(value: fmpq) -> int:
    """About how many digits the numerator and the denominator have together."""
    return int(value.p.bit_length() + value.q.bit_length()) * 3 // 10


def decimal(value: fmpq, rounding: Rounding = "nearest", places: int = 12) -> str:
    mantissa, _, exponent = decimal_text(value, places, rounding).partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def exact(value: fmpq, *, stacked: bool = False) -> str:
    """Every digit. Long numbers may break across lines."""
    above, below = str(abs(value.p)), str(value.q)
    sign = "-" * (value < 0)
    if below == "1":
        return sign + _breakable(above)
    if stacked and max(len(above), len(below)) <= _STACKED_DIGITS:
        return rf"{sign}\frac{{{above}}}{{{below}}}"
    slash = "/" if len(above) + len(below) <= _GROUP else r"/\allowbreak "
    return sign + _breakable(above) + slash + _breakable(below)


def number(value: fmpq, limit: int = CELL_DIGITS) -> str:
    r"""The exact value, or its leading digits after a sign ≈ if it is too long for its place.

    >>> number(fmpq(342_700_125_300), 5)
    '{\\approx}\\,3.427 \\times 10^{11}'
    """
    if digits(value) <= limit:
        return exact(value)
    leading = decimal(value, places=min(8, limit))
    if re.fullmatch(r"-?\d{9,}", leading):  # Zeros that only fill up would be too wide.
        power = len(leading.lstrip("-")) - 1
        leading = rf"{decimal(fmpq(int(leading), 10**power))} \times 10^{{{power}}}"
    return rf"{{\approx}}\,{leading}"


def equals(value: fmpq) -> str:
    """The end of an equation: the exact value if a page can hold it, and a decimal."""
    if digits(value) > MAX_DIGITS:
        return rf"\approx {decimal(value)}"
    return f"= {exact(value, stacked=True)}{beside(value)}"


def bound(value: fmpq, rounding: Rounding) -> str:
    """A bound that stays one: exact, or rounded to the safe side."""
    return decimal(value, rounding) if digits(value) > MAX_DIGITS else exact(value, stacked=True)


def beside(value: fmpq) -> str:
    """The decimal to put after an exact value."""
    if value.q == 1 and digits(value) <= 12:
        return ""
    same = decimal(value, "down") == decimal(value, "up")
    return " " + ("=" if same else r"\approx") + " " + decimal(value)


def polynomial(coefficients: Sequence[fmpq], variable: str = "p") -> str:
    r"""From the coefficients, highest power first. Of a huge one the middle is left out.

    >>> polynomial([fmpq(-1), fmpq(0), fmpq(3, 2), fmpq(-1)])
    '- p^{3} + \\frac{3}{2}\\,p - 1'
    """
    top = len(coefficients) - 1
    powers = ["" if e == 0 else variable + f"^{{{e}}}" * (e > 1) for e in range(top, -1, -1)]
    return terms(list(zip(coefficients, powers, strict=True)))


def terms(pairs: Sequence[tuple[fmpq, str]]) -> str:
    """A sum of coefficients times monomials."""
    kept = [pair for pair in pairs if pair[0]]
    if len(kept) > 4 and sum(digits(c) for c, _ in kept) > MAX_POLYNOMIAL_DIGITS:
        shown = [*map(_term, kept[:2]), r"+ \dots", *map(_term, kept[-2:])]
    else:
        shown = list(map(_term, kept))
    return " ".join(shown).removeprefix("+ ") or "0"


def _term(pair: tuple[fmpq, str]) -> str:
    coefficient, monomial = pair
    if digits(coefficient) > MAX_DIGITS:
        size = f"({number(abs(coefficient))})"
    elif "/" in (size := exact(abs(coefficient), stacked=True)):
        size = f"({size})"
    factors = [monomial] if size == "1" and monomial else [size, monomial]
    return ("- " if coefficient < 0 else "+ ") + r"\,".join(filter(None, factors))


def _breakable(figures: str) -> str:
    if len(figures) <= _GROUP:
        return figures
    return r"\allowbreak ".join(wrap(figures, _GROUP))
