"""From an approximate solution to a proof.

Any r within [0, 1] is a witness, and any non-negative shares that sum to 1 are a decomposition. So
both are rounded to multiples of a power of two, and their values are computed exactly.
"""

import math

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._program.layout import Group, Layout
from exact_ssw._program.steps import decomposition_step, with_leftovers, witness_step
from exact_ssw._program.transpose import apply_factors, denominator, krawtchouk
from exact_ssw._simplex.matrix import Floats, Objects, objects, to_integers


def witness_bound(layout: Layout, r: Floats, tolerance: float) -> Bound:
    """The bound that ``r`` proves, after rounding that costs about ``tolerance`` at most."""
    program, bits = layout.program, _bits(layout, tolerance)
    whole = _fixed_point(r, bits)
    common = math.lcm(*(denominator(group.factors) for group in layout.groups))
    w = np.full(len(layout.masses), -math.inf, dtype=object)
    w[program.holds_cut] = 0
    for group in layout.groups:
        q = apply_factors([factor.T for factor in _factors(group)], group.view(whole))
        scale = common // denominator(group.factors)
        np.maximum.at(w, group.view(layout.patterns).ravel(), q.ravel() * scale)
    p, unit = to_integers(objects(layout.masses))
    value = fmpq(-(p @ w), unit * common << bits)
    step = witness_step(program, dict(layout.blocks(whole)), fmpq(1, 1 << bits))
    return Bound("lower", max(value, fmpq(0)), "lp", (step,))


def decomposition_bound(layout: Layout, shares: Floats, tolerance: float) -> Bound:
    """The same for ``shares``. With a tolerance of 0 even the smallest keeps its leading digits."""
    program, at = layout.program, layout.patterns
    bits = _bits(layout, tolerance or shares[shares > 0].min(initial=1) * 2.0**-20)
    whole = _fixed_point(shares, bits)
    rest = np.full(len(layout.masses), 1 << bits, dtype=object)
    np.subtract.at(rest, at, whole)
    # What rounding leaves goes to a free entry if it can, else to the pattern's largest share.
    order = np.lexsort((shares, at))
    largest = order[np.searchsorted(at[order], np.arange(len(rest)), side="right") - 1]
    here = ~program.holds_cut | (rest < 0)
    whole[largest[here]] += rest[here]
    rest[here] = 0

    p, unit = to_integers(objects(layout.masses))
    y = whole * p[at]
    value = fmpq(0)
    for group in layout.groups:
        z = apply_factors(_factors(group), group.view(y)[group.view(y).any(axis=1)])
        value -= fmpq(np.minimum(z, 0).sum(), unit * denominator(group.factors) << bits)
    blocks = with_leftovers(program, dict(layout.blocks(whole)), list(rest))
    return Bound("upper", value, "lp", (decomposition_step(program, blocks, fmpq(1, 1 << bits)),))


def _bits(layout: Layout, tolerance: float) -> int:
    """Transposition magnifies an error by at most the product of its links' growths."""
    growth = max(sum(k * math.log2(kind.growth) for kind, k in g.factors) for g in layout.groups)
    return math.ceil(growth - math.log2(min(max(tolerance, 1e-300), 1e-3)))


def _fixed_point(values: Floats, bits: int) -> Objects:
    """The floor of each value times 2^bits, for values clipped to [0, 1]."""
    mantissas, exponents = np.frexp(np.clip(np.nan_to_num(values), 0, 1))
    whole, shifts = np.ldexp(mantissas, 53).astype(np.int64), exponents + bits - 53
    whole >>= np.clip(-shifts, 0, 63)
    return np.asarray(whole.astype(object) << np.maximum(shifts, 0).astype(object))


def _factors(group: Group) -> list[Objects]:
    return [krawtchouk(*factor) for factor in group.factors]
