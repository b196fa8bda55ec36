"""Real algebraic numbers, as a minimal polynomial and an interval around one of its roots."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

from flint import fmpq, fmpq_poly, fmpz_poly

from exact_ssw._base.numbers import (
    Exact,
    Rounding,
    decimal_text,
    rational_text,
    shorten,
    to_fmpq,
    to_fraction,
)

if TYPE_CHECKING:
    import sympy

Polynomial = fmpz_poly | fmpq_poly


@dataclass(frozen=True, repr=False)
class Root:
    """The one root of ``polynomial`` from ``low`` to ``high``, which coincide if it is rational.

    The polynomial is irreducible, with coprime coefficients from the highest power, which is
    positive. Descartes' rule of signs counts one root in the interval.

    >>> (root,) = real_roots(fmpz_poly([-2, 0, 1]), 0, 2)
    >>> root.polynomial, root.rounded("up", 4), root.to_sympy()
    ((1, 0, -2), Fraction(283, 200), sqrt(2))
    """

    polynomial: tuple[int, ...]
    low: Fraction
    high: Fraction

    @classmethod
    def of(cls, rational: Exact) -> Self:
        value = to_fraction(rational)
        return cls((value.denominator, -value.numerator), value, value)

    def to_poly(self) -> fmpz_poly:
        return fmpz_poly(list(self.polynomial[::-1]))

    def narrowed(self, width: Exact) -> Self:
        """The same number, in an interval of at most this positive width."""
        poly, low, high, width = self.to_poly(), *map(to_fmpq, (self.low, self.high, width))
        rising = poly(high) > 0
        while high - low > width:
            middle = (low + high) / 2
            low, high = (low, middle) if (poly(middle) > 0) == rising else (middle, high)
        return replace(self, low=to_fraction(low), high=to_fraction(high))

    def sign_of(self, poly: Polynomial) -> int:
        """The sign of ``poly`` at this number."""
        if (fmpq_poly(poly) % fmpq_poly(self.to_poly())).is_zero():
            return 0
        root = self
        while root.low < root.high and sign_changes(poly, root.low, root.high):
            root = root.narrowed((root.high - root.low) / 2**16)
        return 1 if poly(to_fmpq((root.low + root.high) / 2)) > 0 else -1

    def compare(self, other: "Root") -> int:
        """−1, 0 or 1, as this number is below, equal to or above the other."""
        if self.sign_of(fmpq_poly([-to_fmpq(other.low), 1])) < 0:
            return -1
        if self.sign_of(fmpq_poly([-to_fmpq(other.high), 1])) > 0:
            return 1
        poly = other.to_poly()
        return self.sign_of(poly if poly(to_fmpq(other.high)) > 0 else -poly)

    def rounded(self, rounding: Rounding, digits: int = 15) -> Fraction:
        """The nearest decimal of so many significant digits on the given side."""
        root = self
        while (value := shorten(root.low, rounding, digits)) != shorten(
            root.high, rounding, digits
        ):
            root = root.narrowed((root.high - root.low) / 2**32)
        return to_fraction(value)

    def to_sympy(self) -> "sympy.Expr":
        """A rational, a quadratic surd or a ``CRootOf`` in the symbol p."""
        import sympy

        poly = self.to_poly()
        # Fujiwara's bound: every root lies above −2·max |a_k/a_0|^(1/k).
        first, *others = (c.bit_length() for c in self.polynomial)
        reach = 4 << max(0, *((bits - first + 1) // k for k, bits in enumerate(others, 1)))
        index = 0 if self.low == self.high else len(_isolate(poly, fmpq(-reach), to_fmpq(self.low)))
        return sympy.CRootOf(sympy.Poly(self.polynomial, sympy.Symbol("p")), index, radicals=True)

    def to_json(self) -> dict[str, Any]:
        """The number as it stands in a certificate."""
        return {
            "minimal_polynomial": [rational_text(c) for c in self.polynomial],
            "interval": [rational_text(self.low), rational_text(self.high)],
        }

    def __repr__(self) -> str:
        value = decimal_text(self.rounded("nearest"), 15)
        return f"<Root {value} of degree {len(self.polynomial) - 1}>"


def real_roots(poly: Polynomial, low: Exact, high: Exact) -> list[Root]:
    """The distinct roots of a non-zero polynomial from ``low`` to ``high``, in rising order."""
    start, stop = to_fmpq(low), to_fmpq(high)
    _, factors = fmpq_poly(poly).numer().factor()
    roots = [root for factor, _ in factors for root in irreducible_roots(factor, start, stop)]
    return sorted(roots, key=cmp_to_key(Root.compare))


def irreducible_roots(poly: fmpz_poly, low: fmpq, high: fmpq) -> list[Root]:
    """The same for a polynomial that is known to be irreducible."""
    poly //= poly.content() if poly.leading_coefficient() > 0 else -poly.content()
    if poly.degree() == 1:
        value = fmpq(-poly[0], poly[1])
        return [Root.of(value)] if low <= value <= high else []
    coefficients = tuple(int(c) for c in reversed(poly.coeffs()))
    return [Root(coefficients, *map(to_fraction, ends)) for ends in _isolate(poly, low, high)]


def _isolate(poly: fmpz_poly, low: fmpq, high: fmpq) -> list[tuple[fmpq, fmpq]]:
    """An interval for each root of a polynomial that has no rational and no repeated one."""
    found, pending = [], [(low, high)]
    while pending:
        a, b = pending.pop()
        changes = sign_changes(poly, a, b)
        if changes == 1:
            found.append((a, b))
        elif changes:
            pending += [((a + b) / 2, b), (a, (a + b) / 2)]
    return found


def sign_changes(poly: Polynomial, low: Exact, high: Exact) -> int:
    """Descartes' count for the open interval: the number of roots, plus an even number."""
    a, b = to_fmpq(low), to_fmpq(high)
    on_unit = fmpq_poly(poly)(fmpq_poly([a, b - a])).numer()
    on_half_line = fmpz_poly(on_unit.coeffs()[::-1])(fmpz_poly([1, 1]))
    return sum(x != y for x, y in pairwise(c > 0 for c in on_half_line.coeffs() if c))
