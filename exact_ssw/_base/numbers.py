"""Rationals: reading them exactly, moving them between types, and printing them.

Users see ``Fraction``; the arithmetic inside is flint's ``fmpq``. The two compare as unequal even
when they are the same number, so convert at the border. Text goes through flint because Python
refuses to convert integers of more than 4,300 digits.
"""

import numbers
import re
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from flint import fmpq, fmpz

from exact_ssw._base.errors import LimitError, NumberError

Number = Fraction | Decimal | int | float | str
Exact = Fraction | fmpq | fmpz | int
Rounding = Literal["down", "nearest", "up"]

MAX_DIGITS = 1000
MAX_EXPONENT = 1000

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_MODES = {"down": ROUND_FLOOR, "nearest": ROUND_HALF_EVEN, "up": ROUND_CEILING}


def rational(value: object, name: str = "value") -> Fraction:
    """The rational that ``value`` spells. A float stands for its shortest decimal.

    >>> rational("0.85"), rational(0.85), rational("17/20")
    (Fraction(17, 20), Fraction(17, 20), Fraction(17, 20))
    """
    if isinstance(value, fmpq | fmpz):
        return to_fraction(value)
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        if value.imag:
            raise NumberError(f"{name} {value} is not real: if that is rounding, pass its .real")
        value = value.real
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise NumberError(f"{name} must be a number, not {type(value).__name__}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    text = str(value).strip()
    if len(text) > MAX_DIGITS:
        raise LimitError(f"{name} has {len(text)} characters; the limit is {MAX_DIGITS}")
    if match := _RATIO.fullmatch(text):
        if int(match[2]) == 0:
            raise NumberError(f"{name} {text!r} divides by zero")
        return Fraction(int(match[1]), int(match[2]))
    if match := _DECIMAL.fullmatch(text):
        if abs(int(match[1] or 0)) > MAX_EXPONENT:
            raise LimitError(f"{name} {text[:40]!r} has an exponent beyond ±{MAX_EXPONENT}")
        return Fraction(text)
    raise NumberError(f"{name} {text[:40]!r} is not a number such as 0.85 or 17/20")


def to_fmpq(value: Exact) -> fmpq:
    if isinstance(value, Fraction):
        return fmpq(value.numerator, value.denominator)
    return value if isinstance(value, fmpq) else fmpq(value)


@numbers.Rational.register
class _Reduced(NamedTuple):
    """Fraction copies a Rational as it is. Given two integers it runs a gcd of quadratic cost."""

    numerator: int
    denominator: int


def to_fraction(value: Exact) -> Fraction:
    exact = to_fmpq(value)
    reduced: Any = _Reduced(int(exact.p), int(exact.q))
    return Fraction(reduced)


def rational_text(value: Exact) -> str:
    """``"23/100"`` or ``"2"``, at any length."""
    return str(to_fmpq(value))


def _leading_digits(value: fmpq, digits: int, rounding: Rounding) -> Decimal:
    # Keep some spare digits, then one more that is non-zero when anything was cut off, so that
    # the second rounding sees which side the true value lies on.
    shift = digits + 3 - (int(value.p.bit_length() - value.q.bit_length()) * 30103) // 100000
    scaled = abs(value) * fmpq(10) ** shift
    sign = "-" if value < 0 else ""
    sticky = Decimal(f"{sign}{scaled.floor()}{int(scaled.q != 1)}e{-shift - 1}")
    return Context(prec=digits, rounding=_MODES[rounding], Emin=-(10**15), Emax=10**15).normalize(
        sticky
    )


def decimal_text(value: Exact, digits: int = 12, rounding: Rounding = "nearest") -> str:
    """``value`` to so many significant digits, with an exponent when it is tiny or huge.

    >>> decimal_text(Fraction(2, 3), 4, "down"), decimal_text(Fraction(1, 3 * 10**500), 3)
    ('0.6666', '3.33e-501')
    """
    if not value:
        return "0"
    rounded = _leading_digits(to_fmpq(value), digits, rounding)
    return format(rounded, "f" if -5 <= rounded.adjusted() < max(digits, 15) else "e")


def shorten(value: Exact, rounding: Rounding, digits: int = 12) -> fmpq:
    """The nearest decimal of so many significant digits on the given side of ``value``.

    >>> shorten(Fraction(1, 3), "up", 3)
    167/500
    """
    if not value:
        return fmpq(0)
    sign, figures, exponent = _leading_digits(to_fmpq(value), digits, rounding).as_tuple()
    mantissa = fmpz("".join(map(str, figures)))
    return (-mantissa if sign else mantissa) * fmpq(10) ** int(exponent)


def product(factors: Iterable[fmpq]) -> fmpq:
    """The product, taken by halves so that its cost is nearly linear in its length."""
    items = list(factors)
    if len(items) <= 1:
        return items[0] if items else fmpq(1)
    return product(items[::2]) * product(items[1::2])
