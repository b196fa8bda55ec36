"""The named witnesses at one common visibility p: polynomials that prove GME where positive."""

from collections import Counter
from math import comb, prod

import numpy as np
from flint import fmpq_poly, fmpz_poly

from ..algebraic import MAX_DEGREE
from ..fields import Json, TooLarge, Work, field, only_keys, require
from ..lower.elimination import eliminate
from ..lower.forms import least_cut, triangle_cut
from ..parametric import fidelity
from ..state import State

MAX_LISTED = 27
ONE = fmpq_poly([1])


def witness_polynomial(state: State, step: Json, work: Work) -> fmpq_poly:
    links = len(state.links)
    if links > 2 * MAX_DEGREE:
        raise TooLarge(f"exact thresholds are checked for up to {2 * MAX_DEGREE:,} links")
    work.spend(20 * links**2, "expanding a polynomial", _bits(state))
    rule = field(step, "rule", str)
    require(rule in POLYNOMIALS, f"the rule {rule[:40]!r} gives no polynomial")
    return POLYNOMIALS[rule](state, step, work)


def _bits(state: State) -> int:
    return 2 * sum(link.dim.bit_length() for link in state.links)


def _fidelity(state: State, step: Json, work: Work) -> fmpq_poly:
    only_keys(step, "rule", "least_cut")
    all_good = prod((fidelity(link.dim) for link in state.links), start=ONE)
    return least_cut(state, step, work) * all_good - 1


def _triangle(state: State, step: Json, work: Work) -> fmpq_poly:
    only_keys(step, "rule")
    product = triangle_cut(state)
    a, b, c = (fidelity(link.dim) for link in state.links)
    return product * a * b * c + (1 - a) * (1 - b) * (1 - c) - 1


def _edge(state: State, step: Json, work: Work) -> fmpq_poly:
    only_keys(step, "rule")
    # Take the links by rising dimension. Either this link is the last to fail, or it is good.
    margin = mean = ONE
    for d in sorted(link.dim for link in state.links):
        f = fidelity(d)
        margin = margin * f - mean * (1 - f) / (d - 1)
        mean = mean * (f + (1 - f) / (d + 1))
    return margin


def _cut_space(state: State, step: Json, work: Work) -> fmpq_poly:
    """1 − Z, cleared of the denominators of t = (d+1)(1−p) / (1 + (d²−1)p)."""
    only_keys(step, "rule", "sum")
    plan, dims = field(step, "sum", dict), [link.dim for link in state.links]
    below = {d: fmpz_poly([1, d * d - 1]) for d in dims}
    above = {d: fmpz_poly([d + 1, -d - 1]) for d in dims}
    if len(below) > 1:
        factors = [_pair(below[d], above[d]) for d in dims]
        total = _eliminated(state, plan, factors, len(dims) * _bits(state) // 4, work)
        return fmpq_poly(2 * prod((below[d] for d in dims), start=fmpz_poly([1])) - total)
    counts = _enumerator(state, plan, work).coeffs()
    a, b, top = above[dims[0]], below[dims[0]], len(counts) - 1
    terms = (c * a**k * b ** (top - k) for k, c in enumerate(counts) if c)
    return fmpq_poly(2 * b**top - sum(terms, fmpz_poly()))


def _enumerator(state: State, plan: Json, work: Work) -> fmpz_poly:
    """Σ_K t^|K| over all cuts, the empty one included."""
    n, by = len(state.parties), field(plan, "by", str)
    if by not in ("complete", "listing"):
        factors = [_pair(fmpz_poly([1]), fmpz_poly([0, 1]))] * len(state.links)
        return _eliminated(state, plan, factors, n * len(factors) // 4, work)
    only_keys(plan, "by")
    joins = Counter(frozenset((link.u, link.v)) for link in state.links)
    if by == "complete":
        require(len(joins) == len(state.links) == comb(n, 2), "the network is not complete")
        t = fmpz_poly([0, 1])
        return sum((comb(n - 1, k) * t ** (k * (n - k)) for k in range(n)), fmpz_poly())
    if n > MAX_LISTED:
        raise TooLarge(f"bipartitions are listed for up to {MAX_LISTED} parties")
    work.spend(2**n, "listing the cuts")
    sizes = np.zeros(1, dtype=np.int16)  # One for each choice of sides; the first party is on 0.
    for i, party in enumerate(state.parties[1:], 1):
        earlier = [joins[frozenset((party, other))] for other in state.parties[:i]]
        to_side_1 = np.zeros(1, dtype=np.int16)
        for count in earlier[1:]:
            to_side_1 = np.concatenate([to_side_1, to_side_1 + count])
        sizes = np.concatenate([sizes + to_side_1, sizes + (sum(earlier) - to_side_1)])
    parts = np.array_split(sizes, 1 + len(sizes) // 2**20)
    return sum((fmpz_poly(np.bincount(part).tolist()) for part in parts), fmpz_poly())


def _pair(uncut: fmpz_poly, cut: fmpz_poly) -> np.ndarray:
    pair = np.empty(2, dtype=object)
    pair[0], pair[1] = uncut, cut
    return pair


def _eliminated(
    state: State, plan: Json, factors: list[np.ndarray], bits: int, work: Work
) -> fmpz_poly:
    only_keys(plan, "by", "order")
    require(plan.get("by") == "elimination", "an exact sum cannot be taken in this way")
    return fmpz_poly(eliminate(state, plan, factors, 1 + bits, work))


POLYNOMIALS = {"edge": _edge, "cut-space": _cut_space, "fidelity": _fidelity, "triangle": _triangle}
