"""Polynomials in p, as coefficients from the highest power down and as text."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_poly

from exact_ssw._base.numbers import to_fmpq, to_fraction

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def coefficients_of(poly: fmpq_poly) -> tuple[Fraction, ...]:
    return tuple(map(to_fraction, reversed(poly.coeffs()))) or (Fraction(0),)


def polynomial_text(coefficients: Sequence[Fraction | int]) -> str:
    """
    >>> polynomial_text((Fraction(9, 8), Fraction(0), Fraction(-1, 4)))
    '(9p² − 2)/8'
    """
    poly, words = polynomial_of(coefficients), []
    for power, c in reversed(list(enumerate(poly.numer().coeffs()))):
        if c:
            factor = "" if abs(c) == 1 and power else str(abs(c))
            words.append(
                ("− " if c < 0 else "+ ") + factor + ("p" + superscript(power) if power else "")
            )
    text = " ".join(words).removeprefix("+ ") or "0"
    text = "−" + text[2:] if text.startswith("−") else text
    return text if poly.denom() == 1 else f"({text})/{poly.denom()}"


def polynomial_of(coefficients: Sequence[Fraction | int]) -> fmpq_poly:
    return fmpq_poly([to_fmpq(c) for c in reversed(coefficients)])


def superscript(exponent: int) -> str:
    return "" if exponent == 1 else str(exponent).translate(_RAISED)
