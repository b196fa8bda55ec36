"""Signs of polynomials along and between curves, for every whole d of a range.

Roots in t can meet, appear or cross 0 only at the real zeros of a few polynomials in d: leading and
constant coefficients, discriminants and resultants. Those zeros cut the range into *cells*, and a
condition that holds at one d of a cell holds at all of them.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cmp_to_key
from itertools import combinations, product
from math import isqrt
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz_mpoly, fmpz_poly

from ..algebraic import Root, halved, sign_at, sign_between, sign_changes
from ..fields import Invalid, Work
from .polynomials import ONE, RING, Curve, D, T, bits, by_power, times

Value = TypeVar("Value")

_RATIONAL = fmpq_mpoly_ctx.get(("t", "d"), "lex")


@dataclass(frozen=True, eq=False)
class Condition:
    """``polynomial`` ≥ 0, or with ``strict`` > 0. ``name`` is that inequality, in words.

    With no ``ends`` it does not depend on t. With one end, that curve must exist, and t lies on it.
    With two, the first must lie strictly below the second, t runs between them, and ``strict``
    plays no part.
    """

    name: str
    polynomial: fmpz_mpoly
    ends: tuple[Curve, ...] = ()
    strict: bool = False


def doubtful(conditions: Iterable[Condition], work: Work) -> list[Condition]:
    """Each condition once, but for those with no negative coefficient in t and d − 2."""
    kept: dict[tuple[str, bool], Condition] = {}
    for condition in conditions:
        poly = condition.polynomial
        in_d = int(poly.degrees()[1]) + 2
        work.spend(500 + 10 * len(poly) * in_d, "shifting a polynomial", bits(poly) + 2 * in_d)
        if condition.strict or any(c < 0 for c in poly.compose(T, D + 2).coeffs()):
            kept.setdefault((str(poly), condition.strict), condition)
    return list(kept.values())


def vanishing(name: str, poly: fmpz_mpoly, work: Work) -> Iterator[Condition]:
    """That a polynomial is 0 for every t. Unless it is 0 for every d too, few d can do that."""
    for coefficient in filter(None, by_power(poly)):
        in_d = RING.from_dict({(0, j): c for j, c in enumerate(coefficient.coeffs())})
        yield Condition(name, -times(in_d, in_d, work))


def ordered(low: Curve, high: Curve) -> Condition:
    return Condition("that the ends of a span exist and are in order", ONE, (low, high))


class Plane:
    """Decides conditions, and remembers what several of them have in common."""

    def __init__(self, work: Work) -> None:
        self.work = work
        self._known: dict[tuple[object, ...], Any] = {}

    def require(self, condition: Condition, first: int, last: int | None) -> None:
        for d in self.cells(condition, first, last):
            if not self.holds(condition, d):
                raise Invalid(f"{condition.name} fails at d = {d if d < 10**40 else 'over 10^40'}")

    def cells(self, condition: Condition, first: int, last: int | None) -> list[int]:
        """The least d of each cell of the range, in rising order."""
        starts = set() if first == last else set().union(*self._starts(condition))
        return [first, *sorted(d for d in starts if first < d and (last is None or d <= last))]

    def holds(self, condition: Condition, d: int) -> bool:
        poly = self.at(condition.polynomial, d)
        ends = [self.roots(curve.polynomial, d)[curve.root :][:1] for curve in condition.ends]
        if not all(ends):
            return False
        if len(ends) == 2:
            low, high = self._apart(ends[0][0], ends[1][0])
            return low.high < high.low and sign_between(poly, low, high, self.work) == 1
        sign = sign_at(poly, ends[0][0], self.work) if ends else poly[0]
        return bool(sign > 0 or (sign == 0 and not condition.strict))

    def at(self, poly: fmpz_mpoly, d: int) -> fmpq_poly:
        length = bits(poly) + int(poly.degrees()[1]) * d.bit_length()
        self.work.spend(300 + 30 * len(poly), "setting the dimension", length)
        return fmpq_poly([coefficient(d) for coefficient in by_power(poly)])

    def roots(self, poly: fmpz_mpoly, d: int) -> list[Root]:
        """The distinct roots t ≥ 0 at this d, in rising order. The zero polynomial has none."""
        return self._once(self._roots, poly, d)

    def factors(self, poly: fmpz_mpoly) -> list[fmpz_mpoly]:
        """The distinct irreducible factors."""
        return self._once(self._factors, poly)

    def _once(self, compute: Callable[..., Value], *arguments: object) -> Value:
        key = compute.__name__, *(x if isinstance(x, int) else str(x) for x in arguments)
        self.work.spend(100 + sum(len(x) for x in key if isinstance(x, str)), "the conditions")
        if key not in self._known:
            self._known[key] = compute(*arguments)
        found: Value = self._known[key]
        return found

    def _starts(self, condition: Condition) -> Iterator[set[int]]:
        own = self.factors(condition.polynomial)
        curves = [f for curve in condition.ends for f in self.factors(curve.polynomial)]
        # On a curve a factor keeps its sign unless it meets that curve, wherever else it is 0.
        followed = curves if len(condition.ends) == 1 else curves + own
        for factor in followed + [f for f in own if not f.degrees()[0]]:
            yield self._once(self._alone, factor)
        for a, b in [*combinations(followed, 2), *product(curves, own)]:
            if a != b and a.degrees()[0] and b.degrees()[0]:
                yield self._once(self._meeting, a, b)

    def _alone(self, factor: fmpz_mpoly) -> set[int]:
        constant, *others = by_power(factor)
        starts = self._after_zeros(constant) if constant else set()
        if others:  # The resultant with the derivative is the discriminant times the leading term.
            starts |= self._after_zeros(others[-1]) | self._meeting(factor, factor.derivative("t"))
        return starts

    def _meeting(self, a: fmpz_mpoly, b: fmpz_mpoly) -> set[int]:
        (m, i), (n, j) = (map(int, poly.degrees()) for poly in (a, b))
        steps = 2000 + (m + n) ** 2 * (m * j + n * i + 1) * (m + n + i + j) // 8
        self.work.spend(steps, "a resultant", m * bits(b) + n * bits(a))
        return self._after_zeros(by_power(a.resultant(b, "t"))[0])

    def _after_zeros(self, poly: fmpz_poly) -> set[int]:
        """Whole numbers, among them each n > 2 for which there is a zero from n − 1 to n."""
        if not poly:
            raise Invalid("two irreducible polynomials have the resultant 0")
        self.work.spend(500 + poly.length() ** 2, "dividing polynomials", poly.height_bits())
        simple = fmpq_poly(poly // poly.gcd(poly.derivative()))
        simple, top = simple / simple[simple.degree()], 4
        while not self._is_positive_from(simple, top):
            top *= top
        starts, pending = set(), [(2, top)]
        while pending:
            low, high = pending.pop()
            inside = sign_changes(simple, fmpq(low), fmpq(high), self.work)
            if inside or not simple(low) or not simple(high):
                middle = isqrt(low * high) if high > 4 * low else (low + high) // 2
                if middle == low:
                    starts.add(high)
                else:
                    pending += [(low, middle), (middle, high)]
        return starts

    def _is_positive_from(self, poly: fmpq_poly, start: int) -> bool:
        length = poly.numer().height_bits() + poly.length() * start.bit_length()
        self.work.spend(200 + poly.length() ** 2, "bounding the roots", length)
        shifted = poly.numer()(fmpz_poly([start, 1]))
        return bool(shifted[0] > 0) and all(c >= 0 for c in shifted.coeffs())

    def _factors(self, poly: fmpz_mpoly) -> list[fmpz_mpoly]:
        in_t, in_d = (int(degree) + 2 for degree in poly.degrees())
        self.work.spend(3000 + 20 * in_t**2 * in_d + in_d**4 // 100, "factoring", 4 * bits(poly))
        # python-flint overflows as it sorts whole factors with long coefficients, but not rational
        # ones. Those come with whole coefficients too.
        found = [factor.to_dict() for factor, _ in _RATIONAL.from_dict(poly.to_dict()).factor()[1]]
        assert all(c.q == 1 for terms in found for c in terms.values())
        return [RING.from_dict({key: c.p for key, c in terms.items()}) for terms in found]

    def _roots(self, poly: fmpz_mpoly, d: int) -> list[Root]:
        whole, found = self.at(poly, d).numer(), []
        self.work.spend(2000 + 20 * whole.length() ** 2, "factoring", 8 * whole.height_bits())
        for factor, _ in whole.factor()[1]:
            found += self._isolate(fmpq_poly(factor) / factor[factor.degree()])
        return sorted(found, key=cmp_to_key(self._compare))

    def _isolate(self, poly: fmpq_poly) -> list[Root]:
        """The roots t ≥ 0 of a monic irreducible polynomial. Equal roots get equal intervals."""
        if poly.degree() == 1:
            return [Root(poly, -poly[0], -poly[0])] if poly[0] <= 0 else []
        top = 2
        while not self._is_positive_from(poly, top):
            top *= top
        found, pending = [], [(fmpq(0), fmpq(top))]
        while pending:
            low, high = pending.pop()
            if (changes := sign_changes(poly, low, high, self.work)) == 1:
                found.append(Root(poly, low, high))
            elif changes:
                pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
        return found

    def _compare(self, a: Root, b: Root) -> int:
        a, b = self._apart(a, b)
        return -1 if a.high < b.low else 1

    def _apart(self, a: Root, b: Root) -> tuple[Root, Root]:
        """The same roots from ``_isolate``, in intervals that do not meet unless they are equal."""
        distinct = a != b
        while distinct and a.low <= b.high and b.low <= a.high:
            steps = 300 + a.polynomial.length() ** 2 + b.polynomial.length() ** 2
            self.work.spend(steps, "narrowing a root", a.high.height_bits() + b.high.height_bits())
            a, b = (halved(x) if x.low < x.high else x for x in (a, b))
        return a, b
