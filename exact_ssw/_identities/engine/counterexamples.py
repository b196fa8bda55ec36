"""Looking for a point at which two expressions provably differ."""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

import sympy as sp
from flint import acb, ctx, fmpq

from exact_ssw._identities.engine.symbols import Range

Point = dict[sp.Symbol, sp.Rational]

_SIMPLE_POINTS = 150
_RANDOM_POINTS = 60
_FRACTIONS = [sp.Rational(*x) for x in ((1, 2), (9, 10), (1, 10), (99, 100), (0, 1), (1, 1))]
_FUNCTIONS = {sp.exp: acb.exp, sp.log: acb.log, sp.sin: acb.sin, sp.cos: acb.cos, sp.tan: acb.tan}


def counterexample(
    a: sp.Expr,
    b: sp.Expr,
    ranges: Sequence[Range],
    accepted: Callable[[Point], bool] = lambda point: True,
) -> Point | None:
    """A point of the ranges where both are defined and differ, the simplest ones tried first.

    A symbol with no range takes the real values that its assumptions allow.
    """
    # Large values escape the zeros of any polynomial, but would be too much for 2**2**n.
    reach = 10**6 if a.is_rational_function() and b.is_rational_function() else 16
    for point in _points(a.free_symbols | b.free_symbols, ranges, reach):
        if accepted(point) and _differ(value_at(a, point), value_at(b, point)):
            return point
    return None


def value_at(expression: sp.Expr, point: Point) -> sp.Expr:
    try:
        return expression.subs(point).doit()
    except (ArithmeticError, TypeError, ValueError):  # sympy's ways to say "not defined here"
        return sp.nan


def _points(symbols: set[sp.Symbol], ranges: Sequence[Range], reach: int) -> Iterator[Point]:
    spans = {span.symbol: span for span in ranges}
    needed = set(symbols)
    for span in reversed(ranges):
        if span.symbol in needed:
            needed |= sp.Tuple(span.low, span.high or 0).free_symbols
    order = [s for s in spans if s in needed] + sorted(needed - spans.keys(), key=str)
    rng = random.Random(0)
    simple = sorted(islice(product(range(6), repeat=len(order)), 8000), key=sum)
    spread = [[rng.randrange(6, reach) for _ in order] for _ in range(_RANDOM_POINTS * bool(order))]
    for choices in [*simple[:_SIMPLE_POINTS], *spread]:
        point: Point = {}
        for symbol, choice in zip(order, choices, strict=True):
            value = _value(symbol, spans.get(symbol), choice, point, rng)
            if not _allows(symbol, spans.get(symbol), value, point):
                break
            point[symbol] = value
        else:
            yield point


def _value(
    symbol: sp.Symbol, span: Range | None, choice: int, point: Point, rng: random.Random
) -> sp.Rational:
    share = _FRACTIONS[choice] if choice < 6 else sp.Rational(rng.randrange(1, 1009), 1009)
    if span is None:
        sign = -1 if symbol.is_nonpositive or (choice % 3 == 2 and not symbol.is_nonnegative) else 1
        whole = sp.Integer((choice + 1) % 6 if choice < 6 else choice)
        return sign * (whole if symbol.is_integer else share * max(1, choice - 8))
    low = sp.S(span.low).subs(point)
    if span.high is None:
        return sp.ceiling(low) + choice if symbol.is_integer else low + choice + share
    value = low + (sp.S(span.high).subs(point) - low) * share
    return sp.ceiling(value) if symbol.is_integer else value


def _allows(symbol: sp.Symbol, span: Range | None, value: sp.Rational, point: Point) -> bool:
    facts = symbol.assumptions0.items()
    if any(getattr(value, f"is_{fact}") != holds for fact, holds in facts):
        return False
    if span is None:
        return True
    room = [(value - sp.S(span.low).subs(point), span.open_low)]
    if span.high is not None:
        room.append((sp.S(span.high).subs(point) - value, span.open_high))
    return all(gap.is_positive if strict else gap.is_nonnegative for gap, strict in room)


def _differ(a: sp.Expr, b: sp.Expr) -> bool:
    if a.is_Rational and b.is_Rational:
        return bool(a != b)
    with ctx.workprec(2000):
        gap = _ball(a) - _ball(b)
        return gap.is_finite() and not gap.contains(acb(0))


def _ball(e: sp.Expr) -> acb:
    """A ball that surely holds the number; an infinite one for what is not understood."""
    if e.is_Rational:
        return acb(fmpq(e.p, e.q))
    if e.is_Add:
        return sum(map(_ball, e.args), acb(0))
    if e.is_Mul:
        first, rest = e.as_two_terms()
        return _ball(first) * _ball(rest)
    if e.is_Pow:
        return _ball(e.base) ** _ball(e.exp)
    if e.func in _FUNCTIONS:
        return _FUNCTIONS[e.func](_ball(e.args[0]))
    if isinstance(e, sp.CRootOf) and e.is_real:
        radius = sp.Rational(1, 10**60)
        middle = e.eval_rational(radius)
        return _ball(middle - radius).union(_ball(middle + radius))
    constants = {sp.pi: acb.pi(), sp.E: acb(1).exp(), sp.I: acb(0, 1)}
    return constants.get(e, acb("nan"))
