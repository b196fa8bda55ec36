"""Polynomials with whole coefficients in d and in the coupling t = (1 − f)/((d − 1)f)."""

import re
from dataclasses import dataclass

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from ..fields import Invalid, Json, TooLarge, Work, field, only_keys, require, typed

MAX_DEGREES = (64, 400)
"""In t and in d."""

RING = fmpz_mpoly_ctx.get(("t", "d"), "lex")
T, D = RING.gens()
ZERO, ONE = RING.constant(0), RING.constant(1)

_POWER = r"(?:\^[0-9]{1,9})?"
_MONOMIAL = rf"(?:t{_POWER}(?:\*d{_POWER})?|d{_POWER})"
_TERM = re.compile(rf"([+-])(?:([0-9]+)(?:\*({_MONOMIAL}))?|({_MONOMIAL}))")


@dataclass(frozen=True, eq=False)
class Curve:
    """At each d, the distinct roots t ≥ 0 of the polynomial are numbered upwards from 0."""

    polynomial: fmpz_mpoly
    root: int = 0

    def __str__(self) -> str:
        which = f"root number {self.root} (the least is number 0)" if self.root else "least root"
        return f"the {which} t ≥ 0 of {show(self.polynomial)}"


def read_polynomial(value: object, work: Work, *, in_t: bool = False) -> fmpz_mpoly:
    """A string such as ``"2*t^2*d-t+3"``. Without ``in_t`` it must not depend on t."""
    text = typed(value, str, "a polynomial")
    work.spend(200 + 10 * len(text), "reading a polynomial")
    text, place = text if text.startswith("-") else "+" + text, 0
    terms: dict[tuple[int, ...], fmpz] = {}
    while place < len(text):
        if (term := _TERM.match(text, place)) is None:
            raise Invalid(f"a polynomial must be like '2*t^2*d-t+3', not {str(value)[:40]!r}")
        powers = {x[:1]: int(x[2:] or 1) for x in (term[3] or term[4] or "").split("*")}
        key, place = (powers.get("t", 0), powers.get("d", 0)), term.end()
        require(key not in terms, "a polynomial has two terms with the same powers")
        require(in_t or not key[0], "only a decomposition or a claim may depend on t")
        if key[0] > MAX_DEGREES[0] or key[1] > MAX_DEGREES[1]:
            raise TooLarge(
                "a polynomial has a degree above {} in t or {} in d".format(*MAX_DEGREES)
            )
        terms[key] = fmpz(term[2] or 1) * (-1 if term[1] == "-" else 1)
    return RING.from_dict(terms)


def read_curve(value: object, work: Work) -> Curve:
    only_keys(curve := typed(value, dict, "a curve"), "polynomial", "root")
    require(field(curve, "root", int) >= 0, "roots are numbered from 0")
    return Curve(read_polynomial(curve.get("polynomial"), work, in_t=True), curve["root"])


def read_quotient(parent: Json, work: Work, *, in_t: bool = False) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    numerator = read_polynomial(parent.get("numerator"), work, in_t=in_t)
    return numerator, read_polynomial(parent.get("denominator"), work)


def by_power(poly: fmpz_mpoly) -> list[fmpz_poly]:
    """The coefficient of each power of t, from the lowest, as a polynomial in d."""
    in_t, in_d = poly.degrees()
    table = [[fmpz(0)] * (in_d + 1) for _ in range(max(in_t, 0) + 1)]
    for (i, j), coefficient in poly.to_dict().items():
        table[i][j] = coefficient
    return [fmpz_poly(row) for row in table]


def bits(poly: fmpz_mpoly) -> int:
    return max((int(c.bit_length()) for c in poly.coeffs()), default=0)


def times(a: fmpz_mpoly, b: fmpz_mpoly, work: Work) -> fmpz_mpoly:
    work.spend(200 + 4 * (len(a) + 1) * (len(b) + 1), "multiplying polynomials", bits(a) + bits(b))
    return a * b


def show(poly: fmpz_mpoly) -> str:
    return text if len(text := str(poly)) <= 1000 else f"a polynomial of {len(poly):,} terms"
