"""Holding a user's formula against a derived one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, Literal

import sympy as sp

from exact_ssw._base.errors import NumberError, OptionError
from exact_ssw._base.numbers import Number, decimal_text, rational, rational_text
from exact_ssw._base.text import Shown, printable
from exact_ssw._identities.catalogue import CLAIMS, prove, require_name
from exact_ssw._identities.engine.algebra import vanishes
from exact_ssw._identities.engine.counterexamples import Point, counterexample, value_at
from exact_ssw._identities.engine.symbols import ANY_D, PAPER_RANGES, Range
from exact_ssw._identities.relations import (
    NOISE_RANGES,
    expanded,
    in_terms_of,
    names_in,
    related,
    renamed,
    respelled,
    spelling,
)

Ends = tuple[Number, Number | None]
Verdict = Literal["equal", "differs", "undecided"]


@dataclass(frozen=True, repr=False)
class FormulaCheck(Shown):
    """The result of ``check_formula``.

    As a truth value it says whether the formulas are equal. An undecided one raises ``TypeError``,
    so that it passes neither for a yes nor for a no.

    Attributes
    ----------
    verdict : {"equal", "differs", "undecided"}
        The first two are proven.
    counterexample : dict of str to Fraction, or None
        A point at which the formulas differ.
    values : pair of sympy expressions, or None
        The candidate and the derived formula at that point.
    unmatched : tuple of str
        The candidate's symbols that stand for nothing in the derived formula. With any, the verdict
        is undecided.

    Examples
    --------
    >>> from sympy.abc import x
    >>> bool(check_formula((x + 1) ** 2, x**2 + 2 * x + 1))
    True
    """

    verdict: Verdict
    _point: tuple[tuple[str, Fraction], ...] = ()
    values: tuple[sp.Expr, sp.Expr] | None = field(default=None, hash=False)
    unmatched: tuple[str, ...] = ()

    @property
    def counterexample(self) -> dict[str, Fraction] | None:
        return dict(self._point) if self.verdict == "differs" else None

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        point = {name: rational_text(value) for name, value in self._point}
        names = {"unmatched": list(self.unmatched)} if self.unmatched else {}
        return {"verdict": self.verdict, "counterexample": point if self.values else None} | names

    def __bool__(self) -> bool:
        if self.verdict == "undecided":
            raise TypeError(f"{self}; read .verdict to handle this case")
        return self.verdict == "equal"

    def __repr__(self) -> str:
        return f"<FormulaCheck: {self}>"

    def __str__(self) -> str:
        if self.verdict == "equal":
            return "equal wherever both are defined"
        if self.unmatched:
            names = ", ".join(map(printable, self.unmatched))
            return (
                f"undecided: nothing in the derived formula matches {names}. Rename or substitute "
                "each, or give it a range in where= if it is free"
            )
        if self.values is None:
            return "undecided: neither a proof of equality nor a counterexample was found"
        place = ", ".join(f"{printable(name)} = {_brief(x)}" for name, x in self._point)
        ours, theirs = map(_brief, self.values)
        return f"differs{' at ' * bool(place)}{place}: {ours}, where {theirs} is derived"


def check_formula(
    candidate: sp.Expr | Fraction | int | float,
    derived: sp.Expr | str,
    *,
    where: Mapping[str, Ends] | None = None,
) -> FormulaCheck:
    """Prove that two formulas are equal, or find a point at which they differ.

    Parameters
    ----------
    candidate : sympy expression or number
        Your formula. Symbols are matched by name, and related as in the paper: p, gamma, the
        fidelity f, t and nu are one noise, and a name such as gamma_0 stands for its formula.
    derived : sympy expression or str
        ``"identity:formula"`` names one that ``prove`` derives. Its symbols then have the paper's
        ranges.
    where : mapping, optional
        Names to closed ranges ``(low, high)``, with None for no upper end. Any other symbol is
        real and keeps its assumptions.

    Returns
    -------
    FormulaCheck
        The verdict, with a counterexample if they differ.

    Raises
    ------
    OptionError
        A formula is no scalar expression, a name is not known, or assumptions conflict.
    NumberError
        A range is not valid, or reaches outside that of the derivation.

    Examples
    --------
    >>> from sympy.abc import d, gamma
    >>> right = gamma**2 + (3 * gamma - 1 - 3 * gamma**2) / (3 * d**2)
    >>> check_formula(right, "triangle-eigenvalues:lambda_3").verdict
    'equal'
    >>> check_formula(right + (d - 2) * gamma, "triangle-eigenvalues:lambda_3")
    <FormulaCheck: differs at d = 3, gamma = 1/2: 20/27, where 13/54 is derived>
    >>> from sympy.abc import f
    >>> check_formula((d**2 * f**3 + (1 - f) ** 3 - 1) / 2, "triangle-negativity:upper_bound")
    <FormulaCheck: equal wherever both are defined>
    """
    identity = derived.partition(":")[0] if isinstance(derived, str) else None
    ours = respelled(_exact(candidate, "the candidate"))
    theirs, usual = (
        _named(derived) if isinstance(derived, str) else (_exact(derived, "derived"), ())
    )
    given = {spelling(str(name)): ends for name, ends in _mapping(where).items()}
    ours, theirs = expanded(ours, respelled(theirs), identity)
    noise = related(ours, theirs, identity)
    if noise:
        known = {span.symbol.name for span in usual}
        more = (ANY_D, *map(NOISE_RANGES.__getitem__, noise))
        usual += tuple(span for span in more if span.symbol.name not in known)
    symbols = _symbols(ours, theirs, usual)
    symbols |= {x.symbol.name: x.symbol for x in usual if noise and x.symbol.name in ("d", *noise)}
    spans = {span.symbol: span for span in usual}
    for name, ends in given.items():
        symbol = symbols[require_name(name, sorted(symbols), "symbol")]
        spans[symbol] = _range(symbol, ends)
        if any(_sticks_out(spans[symbol], span) for span in usual if span.symbol == symbol):
            raise NumberError(f"the range of {symbol} reaches outside that of the derivation")

    # One measure of noise stays free, and the ranges of the others only rule out points.
    base = next((name for name in noise if name in given), noise[0] if noise else "")
    tied = {
        symbols[name]: renamed(in_terms_of(name, base), symbols) for name in noise if name != base
    }
    limits = [(value, spans.pop(symbol)) for symbol, value in tied.items()]
    free = names_in(theirs) | given.keys() | set(noise) | ({"d"} if identity else set())
    unmatched: set[str] = set()
    if identity or noise or names_in(theirs) & {"p", "gamma"}:  # The symbols are the paper's.
        unmatched = (names_in(ours) | ({"d"} if tied else set())) - free
        shared = names_in(ours) | names_in(theirs)
        unranged = (x for x in PAPER_RANGES if x.symbol.name in shared & {"p", "gamma", "d"})
        limits += [
            (symbols[x.symbol.name], x)
            for x in unranged
            if not usual and x.symbol.name not in given
        ]
    ours, theirs = (renamed(e, symbols).xreplace(tied) for e in (ours, theirs))
    if _proven_equal(ours, theirs, list(spans.values())):
        return FormulaCheck("equal")
    if unmatched:
        return FormulaCheck("undecided", unmatched=tuple(sorted(unmatched)))
    point = counterexample(ours, theirs, list(spans.values()), partial(_is_within, limits))
    if point is None:
        return FormulaCheck("undecided")
    values = value_at(ours, point), value_at(theirs, point)
    followers = {symbol: value_at(value, point) for symbol, value in tied.items()}
    point |= {symbol: value for symbol, value in followers.items() if value.is_Rational}
    return FormulaCheck("differs", _plain(point), values)


def _named(name: str) -> tuple[sp.Expr, tuple[Range, ...]]:
    identity, _, formula = name.partition(":")
    formulas = prove(identity)[0].formulas
    chosen = require_name(formula, formulas, f"formula of {identity}")
    return formulas[chosen], (*PAPER_RANGES, *CLAIMS[identity].ranges)


def _is_within(limits: list[tuple[sp.Expr, Range]], point: Point) -> bool:
    for expression, span in limits:
        value = value_at(expression, point)
        if value.is_number and span.symbol.is_integer and not value.is_integer:
            return False
        gaps = [(value - value_at(sp.S(span.low), point), span.open_low)]
        if span.high is not None:
            gaps.append((value_at(sp.S(span.high), point) - value, span.open_high))
        if any(gap.is_negative or (strict and gap.is_zero) for gap, strict in gaps):
            return False
    return True


def _exact(value: object, what: str) -> sp.Expr:
    if isinstance(value, Fraction | int | float):
        return sp.Rational(rational(value, what))
    if not isinstance(value, sp.Expr) or not value.is_commutative or value.is_Matrix:
        raise OptionError(f"{what} must be a scalar sympy expression, not {type(value).__name__}")
    if not all(isinstance(symbol, sp.Symbol) for symbol in value.free_symbols):
        raise OptionError(f"{what} may depend on plain sympy symbols only")
    return value.xreplace({x: sp.Rational(rational(_spelled(x))) for x in value.atoms(sp.Float)})


def _spelled(number: sp.Float) -> str:
    return repr(float(number)) if sp.Float(float(number)) == number else str(number)


def _symbols(ours: sp.Expr, theirs: sp.Expr, usual: tuple[Range, ...]) -> dict[str, sp.Symbol]:
    """One symbol for each name: the paper's, or a real one with all that the two assume of it."""
    paper = {span.symbol.name: span.symbol for span in usual}
    facts: dict[str, dict[str, bool]] = {}
    for symbol in ours.free_symbols | theirs.free_symbols:
        known = facts.setdefault(symbol.name, {"real": True})
        if any(known.setdefault(fact, x) != x for fact, x in symbol.assumptions0.items()):
            raise OptionError(f"the assumptions on {symbol.name!r} conflict, or it is not real")
    try:
        return {name: paper.get(name) or sp.Symbol(name, **facts[name]) for name in facts}
    except ValueError as error:
        raise OptionError("the assumptions on a symbol contradict one another") from error


def _mapping(where: object) -> Mapping[object, object]:
    if where is not None and not isinstance(where, Mapping):
        raise OptionError(f"where must map names to (low, high), not be a {type(where).__name__}")
    return where or {}


def _range(symbol: sp.Symbol, ends: object) -> Range:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise OptionError(f"the range of {symbol} must be a pair (low, high)")
    low = sp.Rational(rational(ends[0], f"the lower end of {symbol}"))
    high = None if ends[1] is None else sp.Rational(rational(ends[1], f"the upper end of {symbol}"))
    if high is not None and (sp.ceiling(low) if symbol.is_integer else low) > high:
        raise NumberError(f"the range of {symbol} is empty")
    return Range(symbol, low, high)


def _sticks_out(inner: Range, outer: Range) -> bool:
    high = sp.oo if inner.high is None else inner.high
    above = outer.high is not None and sp.S(high - outer.high).is_extended_positive
    return bool(above or sp.S(outer.low - inner.low).is_positive)


def _proven_equal(ours: sp.Expr, theirs: sp.Expr, ranges: list[Range]) -> bool:
    if ours.has(sp.nan, sp.zoo) or theirs.has(sp.nan, sp.zoo):
        return False
    difference = (ours - theirs).doit()
    if vanishes(difference):
        return True
    # Counting each symbol from its lower end shows sympy which factors are positive.
    for span in reversed(ranges):
        if span.low == span.high:
            difference = value_at(difference, {span.symbol: sp.S(span.low)})
        elif span.symbol.is_integer and sp.S(span.low).is_integer:
            shift = sp.Dummy(integer=True, nonnegative=True)
            difference = value_at(difference, {span.symbol: span.low + shift})
        else:
            difference = value_at(difference, {span.symbol: span.low + sp.Dummy(nonnegative=True)})
    return vanishes(difference) or vanishes(sp.expand_log(difference))


def _plain(point: Point) -> tuple[tuple[str, Fraction], ...]:
    return tuple((symbol.name, Fraction(x.p, x.q)) for symbol, x in point.items())


def _brief(value: sp.Expr | Fraction) -> str:
    exact = sp.S(value)
    if not exact.is_Rational:
        return f"about {exact.evalf(12)}"
    fraction = Fraction(exact.p, exact.q)
    text = rational_text(fraction)
    return text if len(text) <= 25 else f"about {decimal_text(fraction)}"
