"""Deciding that an expression is zero, by a normal form and with no heuristics.

The expression becomes a quotient of polynomials. Whatever is not rational in its symbols, such as
(d + 1)**n, a root or a logarithm, becomes a new indeterminate, and equal things become the same
one. A zero quotient proves the identity wherever the expression is defined. Any other quotient
proves nothing, since the indeterminates may be related in ways that were not seen.
"""

from collections.abc import Hashable
from functools import lru_cache

import sympy as sp


@lru_cache(maxsize=1024)
def tidy(expression: sp.Expr) -> sp.Expr:
    """A rational function in lowest terms, factored."""
    return sp.factor(_lowest_terms(sp.S(expression)))


@lru_cache(maxsize=1024)
def vanishes(expression: sp.Expr) -> bool:
    """True if the expression is proven to be zero. False only means that it is not proven."""
    if expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return False
    names = _Indeterminates()
    try:
        numerator, denominator = sp.fraction(names.normal(expression))
    except ZeroDivisionError:
        return False
    return bool(names.reduced(numerator) == 0 and names.reduced(denominator) != 0)


def _lowest_terms(expression: sp.Expr) -> sp.Expr:
    symbols = sorted(expression.free_symbols, key=sp.default_sort_key)
    if not symbols:
        return expression
    return sp.QQ.frac_field(*symbols).from_sympy(expression).as_expr()


class _Indeterminates:
    """Names for the parts of one expression that are not rational."""

    def __init__(self) -> None:
        self.names: dict[Hashable, sp.Dummy] = {}
        self.roots: dict[sp.Dummy, sp.Expr] = {}

    def normal(self, expression: sp.Expr) -> sp.Expr:
        return _lowest_terms(self._rational(expression))

    def reduced(self, polynomial: sp.Expr) -> sp.Expr:
        """The polynomial modulo the equations of the roots, the outermost root first."""
        for root, equation in reversed(self.roots.items()):
            polynomial = sp.prem(polynomial, equation, root) if polynomial.has(root) else polynomial
        return sp.expand(polynomial)

    def _name(self, *key: Hashable) -> sp.Dummy:
        return self.names.setdefault(key, sp.Dummy(f"u{len(self.names)}"))

    def _rational(self, e: sp.Expr) -> sp.Expr:
        if e.is_Rational or e.is_Symbol:
            return e
        if e.is_Add or e.is_Mul:
            return e.func(*map(self._rational, e.args))
        if e.is_Pow or isinstance(e, sp.exp):
            return self._power(*e.as_base_exp())
        if isinstance(e, sp.log):
            factors = _factors(e.args[0], whole=False)
            return sp.Add(*(times * self._name(sp.log, self.normal(x)) for x, times in factors))
        if e is sp.I:
            return self._root(sp.S.NegativeOne, 2)
        if isinstance(e, sp.CRootOf):
            self.roots.setdefault(self._name(e), e.poly.as_expr(self._name(e)))
        elif isinstance(e, sp.Max | sp.Min):
            return self._name(e.func, frozenset(map(self.normal, e.args)))
        elif isinstance(e, sp.Function) and all(isinstance(a, sp.Expr) for a in e.args):
            return self._name(e.func, *map(self.normal, e.args))
        return self._name(e)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if exponent.is_Integer:
            return self._rational(base) ** exponent
        if base.is_zero:
            return self._name(base, exponent)
        result = sp.S.One
        # x**(a + b) = x**a x**b for every x ≠ 0. (xy)**a = x**a y**a needs more: a whole exponent,
        # or factors that are positive.
        for term in sp.Add.make_args(sp.expand(exponent)):
            multiple, unit = term.as_coeff_Mul(rational=True)
            for factor, times in _factors(base, whole=bool(term.is_integer and unit.is_integer)):
                if factor.is_Pow and factor.base.is_positive and factor.exp.is_real:
                    result *= self._power(factor.base, sp.expand(factor.exp * term * times))
                else:
                    result *= self._simple_power(factor, unit, multiple * times)
        return result

    def _simple_power(self, base: sp.Expr, unit: sp.Expr, multiple: sp.Rational) -> sp.Expr:
        """base**(multiple * unit)."""
        if unit == 1:
            inner = self.normal(base)
            return (inner if multiple.q == 1 else self._root(inner, multiple.q)) ** multiple.p
        name = self._name(self.normal(base), unit / multiple.q)
        if base == -1 and unit.is_integer and multiple.q == 1:
            self.roots.setdefault(name, name**2 - 1)
        return name**multiple.p

    def _root(self, radicand: sp.Expr, degree: int) -> sp.Dummy:
        name = self._name(radicand, sp.Rational(1, degree))
        above, below = sp.fraction(radicand)
        self.roots.setdefault(name, below * name**degree - above)
        return name


def _factors(base: sp.Expr, whole: bool) -> list[tuple[sp.Expr, int]]:
    """``base`` as a product of powers, split as far as a power of it may be split."""
    constant, rest = sp.factor(base).as_coeff_Mul(rational=True)
    found = [(sp.Integer(prime), times) for prime, times in sp.factorrat(constant, 10**4).items()]
    for factor in sp.Mul.make_args(rest) if rest != 1 else ():
        whole_power = factor.is_Pow and factor.exp.is_Integer
        found.append((factor.base, int(factor.exp)) if whole_power else (factor, 1))
    if whole:
        return found
    positive = [(factor, times) for factor, times in found if factor.is_positive]
    others = sp.Mul(*(factor**times for factor, times in found if not factor.is_positive))
    return positive if others == 1 else [*positive, (others, 1)]
