"""Proving a sign on a whole range.

A substitution maps variables t ≥ 0 onto the range. A polynomial in them whose coefficients have
one sign has that sign everywhere. No point is ever sampled.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from exact_ssw._identities.engine.symbols import Range


@dataclass(frozen=True)
class Sign:
    """The expression times ``direction`` is never negative and, if ``strict``, never zero."""

    direction: int
    strict: bool


def is_nonnegative(expression: sp.Expr, ranges: Sequence[Range], *, strict: bool = False) -> bool:
    """True if the inequality is proven on the whole range. False only means that it is not."""
    for case in _cases(ranges):
        value = substitute(expression, case)
        if expression.free_symbols & value.free_symbols:
            raise ValueError(f"a symbol of {expression} has no range")
        sign = _sign(value)
        if sign is None or sign.direction < 0 or (strict and not sign.strict):
            return False
    return True


def parametrisation(span: Range, t: sp.Symbol) -> sp.Expr:
    """Covers the range, but for its upper end, as t runs from 0 to infinity."""
    return span.low + t if span.high is None else (span.low + span.high * t) / (1 + t)


def substitute(expression: sp.Expr, case: Sequence[tuple[sp.Symbol, sp.Expr]]) -> sp.Expr:
    for symbol, value in reversed(case):
        expression = expression.xreplace({symbol: value})
    return expression


def _cases(ranges: Sequence[Range]) -> Iterator[tuple[tuple[sp.Symbol, sp.Expr], ...]]:
    def pieces(span: Range) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
        t = sp.Dummy("t", positive=True) if span.open_low else sp.Dummy("t", nonnegative=True)
        yield span.symbol, parametrisation(span, t)
        if span.high is not None and not span.open_high:
            yield span.symbol, sp.S(span.high)

    return product(*map(pieces, ranges))


def _sign(e: sp.Expr) -> Sign | None:
    if e.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return None
    if e.is_Rational:
        return Sign(int(sp.sign(e)), e != 0)
    if _is_rational_function(e) and (sign := _sign_by_coefficients(e)):
        return sign
    if e.is_Pow:
        return _sign_of_power(_sign(e.base), e.exp)
    if not (e.is_Add or e.is_Mul):
        return None
    signs = [sign for sign in map(_sign, e.args) if sign]
    if len(signs) < len(e.args):
        return None
    if e.is_Mul:
        return Sign(int(sp.prod(s.direction for s in signs)), all(s.strict for s in signs))
    directions = {s.direction for s in signs} - {0} or {0}
    return Sign(directions.pop(), any(s.strict for s in signs)) if len(directions) == 1 else None


def _is_rational_function(e: sp.Expr) -> bool:
    if e.is_Add or e.is_Mul:
        return all(map(_is_rational_function, e.args))
    if e.is_Pow:
        return bool(e.exp.is_Integer) and _is_rational_function(e.base)
    return bool(e.is_Rational or e.is_Symbol)


def _sign_of_power(base: Sign | None, exponent: sp.Expr) -> Sign | None:
    if base and base.strict and base.direction > 0 and exponent.is_real:
        return base
    if base and base.strict and exponent.is_Integer:
        return Sign(base.direction ** int(exponent % 2), True)
    if exponent.is_nonnegative and (exponent.is_even or (base and base.direction >= 0)):
        return Sign(1, False)
    return None


def _sign_by_coefficients(e: sp.Expr) -> Sign | None:
    symbols = sorted(e.free_symbols, key=sp.default_sort_key)
    quotient = sp.QQ.frac_field(*symbols).from_sympy(e)
    if not quotient:
        return Sign(0, False)
    above, below = (_sign_of_polynomial(x, symbols) for x in (quotient.numer, quotient.denom))
    if above and below and below.strict:
        return Sign(above.direction * below.direction, above.strict)
    return None


def _sign_of_polynomial(polynomial: sp.polys.rings.PolyElement, ts: list[sp.Dummy]) -> Sign | None:
    directions = {1 if c > 0 else -1 for c in polynomial.values()}
    if len(directions) > 1:
        return None
    strict = any(
        all(t.is_positive or not power for t, power in zip(ts, monomial, strict=True))
        for monomial in polynomial
    )
    return Sign(directions.pop(), strict)
