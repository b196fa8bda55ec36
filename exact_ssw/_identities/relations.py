"""The symbols that the paper defines in terms of others, and their elimination."""

from collections.abc import Iterator, Mapping

import sympy as sp

from exact_ssw._identities.catalogue import CLAIMS, prove
from exact_ssw._identities.engine.symbols import PAPER_RANGES, Range, d, gamma, p
from exact_ssw._identities.paper.common import GAMMA_OF_P, only_root

_f, _t, _nu = sp.symbols("f t nu", nonnegative=True)

_NOISE = {
    p: p,
    gamma: GAMMA_OF_P,
    _t: (d + 1) * GAMMA_OF_P,
    _f: (1 + (d**2 - 1) * p) / d**2,
    _nu: (d - 1) * (1 - p) / (1 + (d - 1) * p),
}
"""The measures of white noise, each as a function of the visibility."""

NOISE_RANGES = {
    span.symbol.name: span
    for span in (
        Range(p, 0, 1),
        Range(gamma, 0, 1),
        Range(_t, 0, d + 1),
        Range(_f, 1 / d**2, 1),
        Range(_nu, 0, d - 1),
    )
}

_SPELLINGS = {"γ": "gamma", "ν": "nu", "nu_d": "nu", "ν_d": "nu", "γ_0": "gamma_0"}

_c, _k, _plain_t = sp.symbols("c k t")
_OWN = {
    "survival-bound": {"f_k": sp.Symbol("f")},
    "survival-size": {"a": (_c - sp.S.Half) * sp.log(1 / _plain_t)},
}
"""Symbols that one statement defines. In survival-bound, f is f_k and no fidelity."""

_POWER_SUM = {"f": (2 * _k + 1) * _plain_t ** ((2 * _c - 1) * _k)}


def _noise_names(identity: str | None) -> list[str]:
    return [name for name in NOISE_RANGES if (identity, name) != ("survival-bound", "f")]


def in_terms_of(name: str, base: str) -> sp.Expr:
    """One measure of noise as a function of another and of d."""
    wanted, given = NOISE_RANGES[name].symbol, NOISE_RANGES[base].symbol
    value = sp.Dummy()
    visibility = only_root(_NOISE[given] - value, p)
    return sp.factor(_NOISE[wanted].subs(p, visibility)).subs(value, given)


def _definition(identity: str, name: str) -> sp.Expr | None:
    """What the identity calls by this name, or else the nearest of those on which it builds."""
    if name in _OWN.get(identity, {}):
        return _OWN[identity][name]
    found = (prove(other)[0].formulas.get(name) for other in _nearest_first(identity))
    return next((formula for formula in found if formula is not None), None)


def _nearest_first(identity: str) -> Iterator[str]:
    queue = [identity]
    for name in queue:
        yield name
        queue += [used for used in CLAIMS[name].uses if used not in queue]


def names_in(expression: sp.Expr) -> set[str]:
    return {symbol.name for symbol in expression.free_symbols}


def renamed(expression: sp.Expr, values: Mapping[str, sp.Expr]) -> sp.Expr:
    return expression.xreplace({s: values.get(s.name, s) for s in expression.free_symbols})


def spelling(name: str) -> str:
    plain = name.translate(str.maketrans("", "", "\\{}"))
    return _SPELLINGS.get(plain, plain)


def respelled(expression: sp.Expr) -> sp.Expr:
    symbols = (s for s in expression.free_symbols if spelling(s.name) != s.name)
    return expression.xreplace({s: sp.Symbol(spelling(s.name), **s.assumptions0) for s in symbols})


def expanded(ours: sp.Expr, theirs: sp.Expr, identity: str | None) -> tuple[sp.Expr, sp.Expr]:
    """With each name that the identity defines replaced by its formula."""
    if identity is None:
        return ours, theirs
    noise = set(_noise_names(identity))
    own = {span.symbol.name for span in (*PAPER_RANGES, *CLAIMS[identity].ranges)}
    for name in sorted(names_in(ours) - names_in(theirs) - noise - own):
        if (formula := _definition(identity, name)) is not None:
            ours = renamed(ours, {name: formula})
    if identity == "survival-bound" and names_in(ours) & {*noise, "c"}:
        return renamed(ours, _POWER_SUM), renamed(theirs, _POWER_SUM)
    return ours, theirs


def related(ours: sp.Expr, theirs: sp.Expr, identity: str | None) -> list[str]:
    """The measures of noise that are to be tied together, those of the derived formula first.

    Two bare expressions must each have one, with p or gamma among them, and not the same ones.
    """
    names = _noise_names(identity)
    mine, yours = ([name for name in names if name in names_in(e)] for e in (ours, theirs))
    if identity is None:
        alike = mine == yours or not (mine and yours and {"p", "gamma"} & {*mine, *yours})
        return [] if alike else list(dict.fromkeys(yours + mine))
    ranged = [span.symbol.name for span in CLAIMS[identity].ranges if span.symbol.name in names]
    return list(dict.fromkeys(yours + mine + ranged)) if mine or yours else []
