"""From an approximate solution to a proof.

Any r within [0, 1] is a witness, and any non-negative shares that sum to 1 are a decomposition. So
both are rounded to multiples of a power of two, and their values are computed exactly.
"""

import math

import numpy as np
from flint import fmpq
from numpy.typing import DTypeLike

from exact_ssw._base.bound import Bound
from exact_ssw._program.layout import Group, Layout
from exact_ssw._program.light import PROFILE_BITS, Profiles
from exact_ssw._program.model import BlockKey
from exact_ssw._program.steps import decomposition_step, with_leftovers, witness_step
from exact_ssw._program.transpose import apply_factors, denominator, krawtchouk, whole_factors
from exact_ssw._simplex.matrix import Floats, Objects, objects, to_integers


def witness_bound(
    layout: Layout, r: Floats, tolerance: float, profiles: Profiles | None = None
) -> Bound:
    """The bound that ``r`` proves, after rounding that costs about ``tolerance`` at most.

    ``profiles`` serve the costly blocks that the layout leaves out.
    """
    program, bits = layout.program, [rounding_bits(group, tolerance) for group in layout.groups]
    common = math.lcm(*(denominator(cut.factors) for cut in program.cuts))
    common <<= max(PROFILE_BITS, *bits)
    w = np.full(len(layout.masses), -math.inf, dtype=object)
    if profiles is not None:
        w = profiles.coefficients(common)
    w[program.holds_cut] = np.maximum(w[program.holds_cut], 0)
    vectors: dict[BlockKey, Objects] = {}
    units = {}
    for group, own in zip(layout.groups, bits, strict=True):
        factors = [factor.T for factor in whole_factors(group.factors, own)]
        whole = fixed_point(group.view(r), own, factors[0].dtype)
        q = apply_factors(factors, whole).ravel().astype(object)
        scale = common // denominator(group.factors) >> own
        np.maximum.at(w, group.view(layout.patterns).ravel(), q * scale)
        vectors.update(zip(group.keys, whole, strict=True))
        units.update(dict.fromkeys(group.keys, fmpq(1, 1 << own)))
    p, unit = to_integers(objects(layout.masses))
    step = witness_step(program, vectors, units)
    if profiles is not None:
        profiles.add_to(step["cuts"])
    return Bound("lower", max(fmpq(-(p @ w), unit * common), fmpq(0)), "lp", (step,))


def decomposition_bound(layout: Layout, shares: Floats, tolerance: float) -> Bound:
    """The same for ``shares``. With a tolerance of 0 even the smallest keeps its leading digits."""
    program, at = layout.program, layout.patterns
    tolerance = tolerance or shares[shares > 0].min(initial=1) * 2.0**-20
    bits = max(rounding_bits(group, tolerance) for group in layout.groups)
    whole = fixed_point(shares, bits)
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


def rounding_bits(group: Group, tolerance: float) -> int:
    """Transposition magnifies an error by at most the product of its links' growths."""
    growth = sum(k * math.log2(kind.growth) for kind, k in group.factors)
    return math.ceil(growth - math.log2(min(max(tolerance, 1e-300), 1e-3)))


def fixed_point(values: Floats, bits: int, dtype: DTypeLike = object) -> Objects:
    """The floor of each value times 2^bits, for values clipped to [0, 1]."""
    mantissas, exponents = np.frexp(np.clip(np.nan_to_num(values), 0, 1))
    whole, shifts = np.ldexp(mantissas, 53).astype(np.int64), exponents + bits - 53
    whole >>= np.clip(-shifts, 0, 63)
    return np.asarray(whole.astype(dtype) << np.maximum(shifts, 0).astype(dtype))


def _factors(group: Group) -> list[Objects]:
    return [krawtchouk(*factor) for factor in group.factors]
