"""All identities by name, and ``prove``."""

import difflib
from collections.abc import Iterable
from functools import cache

import sympy as sp

from exact_ssw._base.errors import OptionError
from exact_ssw._identities.engine.derivation import Claim, Derivation
from exact_ssw._identities.paper import (
    cactus,
    estimation,
    links,
    survival,
    trees,
    triangle,
    witnesses,
)
from exact_ssw._identities.results import Identity, Proofs

CLAIMS: dict[str, Claim] = {
    value.name: value
    for module in (links, witnesses, trees, triangle, survival, cactus, estimation)
    for value in vars(module).values()
    if isinstance(value, Claim)
}


def prove(*names: str) -> Proofs:
    """Derive identities of the paper with sympy, and compare with what it prints.

    Parameters
    ----------
    *names : str
        The identities to derive. With none, all are derived.

    Returns
    -------
    Proofs
        True if every step is proven.

    Raises
    ------
    OptionError
        A name is not known. The message lists those that are.

    Examples
    --------
    >>> identity = prove("triangle-threshold")[0]
    >>> identity.holds, identity.covers
    (True, 'all d ≥ 2')
    >>> identity.formulas["gamma_0"].subs({"d": 2}).simplify()
    -1/6 + sqrt(5)/6
    """
    wanted = {require_name(name, CLAIMS, "identity") for name in names}
    chosen = [name for name in CLAIMS if name in wanted or not wanted]
    return Proofs(tuple(map(_proven, chosen)), bool(wanted))


def require_name(name: object, known: Iterable[str], what: str) -> str:
    if not isinstance(name, str):
        raise OptionError(f"the name of each {what} is a string, not {type(name).__name__}")
    offered = list(known)
    if name not in offered:
        close = difflib.get_close_matches(name[:100], offered, 1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        listed = ", ".join(offered) or "none"
        raise OptionError(f"there is no {what} {name[:60]!r}.{hint} Known: {listed}")
    return name


def derive(claim: Claim, proof: Derivation) -> Identity:
    claim.derive(proof)
    formulas = tuple((name, _plain(formula)) for name, formula in proof.formulas.items())
    about = (claim.title, claim.source, claim.covers, claim.uses, claim.trusts, claim.remark)
    return Identity(claim.name, *about, claim.statement, tuple(proof.steps), formulas)


@cache
def _proven(name: str) -> Identity:
    return derive(CLAIMS[name], Derivation())


def _plain(formula: sp.Expr) -> sp.Expr:
    return formula.xreplace({symbol: sp.Symbol(symbol.name) for symbol in formula.free_symbols})
