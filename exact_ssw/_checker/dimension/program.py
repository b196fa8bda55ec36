"""Witnesses and decompositions whose entries are polynomials over one positive denominator.

Masses are counted in units of fⁿ, so that a pattern of k failed links has the mass ((d − 1)t)^k.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from math import comb, prod

import numpy as np
from flint import fmpz, fmpz_mpoly
from numpy.typing import NDArray

from ..blocks import Block, patterns, read_cuts
from ..fields import Json, TooLarge, Work, field, only_keys, require, typed
from ..orbits import Counts, Orbits, read_counts
from ..program import in_unlisted_blocks
from .conditions import Condition, doubtful, vanishing
from .polynomials import MAX_DEGREES, ZERO, D, T, bits, read_polynomial, times

MAX_ORBITS = 10_000


@dataclass(frozen=True, eq=False)
class Vector:
    """A witness or a mixture of states. It is one at each d where its conditions hold.

    ``by_orbit`` holds a witness's coefficients or a mixture's masses, and ``value`` is −Tr(Wρ) or
    the mixture's cost. Both are to be divided by ``denominator``.
    """

    by_orbit: list[fmpz_mpoly]
    value: fmpz_mpoly
    denominator: fmpz_mpoly
    conditions: list[Condition]
    signs: list[Condition]
    """Conditions that depend on t, and are still to be given their ends."""


def masses(orbits: Orbits) -> list[fmpz_mpoly]:
    if len(orbits.state.links) > MAX_DEGREES[0] or len(orbits.first) > MAX_ORBITS:
        raise TooLarge(
            f"a program in d may have {MAX_DEGREES[0]} links and {MAX_ORBITS:,} orbits at most"
        )
    pairs = zip(orbits.sizes(), orbits.first, strict=True)
    return [size * ((D - 1) * T) ** sum(counts) for size, counts in pairs]


def read_witness(orbits: Orbits, p: list[fmpz_mpoly], item: object, work: Work) -> Vector:
    only_keys(given := typed(item, dict, "a witness"), "denominator", "coefficients", "cuts")
    unit = read_polynomial(given.get("denominator"), work)
    w = [read_polynomial(x, work) for x in field(given, "coefficients", list)]
    require(len(w) == len(p), f"a witness has one coefficient for each of {len(p)} orbits")
    found, listed = [_positive(unit)], set()
    for cut, blocks in read_cuts(orbits, given.get("cuts"), work, partial(_read_block, False)):
        listed.add(int(orbits.number[cut]))
        for block in blocks:
            images = _transposed(block, work, adjoint=True)
            places = patterns(orbits, cut, block.outside).flat
            for r, q, orbit in zip(_listed(block.numerators), _listed(images), places, strict=True):
                found.append(Condition(f"0 ≤ r at {block}", r))
                found.append(Condition(f"r ≤ 1 at {block}", unit - r))
                found.append(Condition(f"Mᵀ r ≤ w at {block}", 2 ** sum(cut) * w[orbit] - q))
        for orbit in np.unique(in_unlisted_blocks(orbits, cut, blocks, work)):
            found.append(Condition(f"0 ≤ w at {list(orbits.first[orbit])}", w[orbit]))
    for number, counts in enumerate(orbits.first):
        shown = number in listed or not orbits.is_cut(counts)
        require(shown, f"W ⪰ Q^Γ is not shown for the cut {list(counts)}, which is left out")
    value = -sum((times(mass, x, work) for mass, x in zip(p, w, strict=True)), ZERO)
    return Vector(w, value, unit, doubtful(found, work), [])


def read_mixture(orbits: Orbits, item: object, work: Work, *, in_t: bool) -> Vector:
    """States across cuts, with the sign that each entry of M y is said to have."""
    only_keys(given := typed(item, dict, "a decomposition"), "denominator", "signs", "cuts")
    unit, n = read_polynomial(given.get("denominator"), work), len(orbits.state.links)
    cuts = read_cuts(orbits, given.get("cuts"), work, partial(_read_block, in_t))
    blocks, signs = [block for _, blocks in cuts for block in blocks], field(given, "signs", str)
    complete = len(signs) == sum(block.numerators.size for block in blocks)
    require(complete and not signs.strip("+-"), "'signs' must hold + or - for each entry")
    totals, cost, found, rest = [ZERO] * len(orbits.first), ZERO, [], iter(signs)
    for block in blocks:
        images, places = _transposed(block, work), patterns(orbits, block.cut, block.outside)
        for y, z, orbit in zip(
            _listed(block.numerators), _listed(images), places.flat, strict=True
        ):
            negative = next(rest) == "-"
            totals[orbit] = totals[orbit] + y * 2**n
            cost = cost - z * 2 ** (n - sum(block.cut)) * int(negative)
            found.append(Condition(f"0 ≤ y at {block}", y))
            found.append(Condition(f"the sign of M y at {block}", -z if negative else z))
    return Vector(totals, cost, unit * 2**n, [_positive(unit)], doubtful(found, work))


def read_decomposition(orbits: Orbits, p: list[fmpz_mpoly], item: object, work: Work) -> Vector:
    y = read_mixture(orbits, item, work, in_t=True)
    for counts, mass, total in zip(orbits.first, p, y.by_orbit, strict=True):
        name = f"Σ y = p for the pattern {list(counts)}"
        y.conditions.extend(vanishing(name, total - times(mass, y.denominator, work), work))
    return y


def equal_value(
    name: str, vector: Vector, above: fmpz_mpoly, below: fmpz_mpoly, work: Work
) -> Iterator[Condition]:
    difference = times(vector.value, below, work) - times(above, vector.denominator, work)
    return vanishing(name, difference, work)


@lru_cache(maxsize=16)
def krawtchouk(k: int) -> NDArray[np.object_]:
    """2^k times the matrix of k links of one class, for s antisymmetric and i failed links."""
    matrix = np.zeros((k + 1, k + 1), dtype=object)
    for i in range(k + 1):
        for j in range(k - i + 1):
            good = comb(k - i, j) * (1 - D) ** j * (D + 1) ** (k - i - j)
            for more in range(i + 1):
                matrix[j + more, i] = matrix[j + more, i] + comb(i, more) * good
    return matrix


def _listed(values: NDArray[np.object_]) -> list[fmpz_mpoly]:
    return list(values.ravel())


def _positive(denominator: fmpz_mpoly) -> Condition:
    return Condition("0 < the denominator", denominator, strict=True)


def _transposed(block: Block, work: Work, *, adjoint: bool = False) -> NDArray[np.object_]:
    """2^|K| times M_K, or with ``adjoint`` its transpose, times the block."""
    values, shape, size = block.numerators, block.numerators.shape, sum(block.cut)
    in_t, in_d = (1 + max(0, *(int(x.degrees()[i]) for x in _listed(values))) for i in (0, 1))
    terms, length = in_t * (in_d + size), max(map(bits, _listed(values))) + 3 * size
    work.hold(values.size * terms, "transposing the blocks", 128 + length, keep=True)
    for axis, k in enumerate(block.cut):
        if k:
            steps = values.size * (k + 1) * (100 + terms * (k + 1)) + 50 * k**3
            work.spend(steps, "transposing the blocks", length)
            matrix = krawtchouk(k).T if adjoint else krawtchouk(k)
            values = matrix @ values.reshape(prod(shape[:axis]), shape[axis], -1)
    return values.reshape(shape)


def _read_block(
    in_t: bool, block: Json, cut: Counts, shape: Counts, room: list[int], work: Work
) -> Block:
    only_keys(block, "outside", "values")
    outside, text = (
        read_counts(block.get("outside"), room, "'outside'"),
        field(block, "values", str),
    )
    require(text.count(" ") + 1 == prod(shape), f"a block of {list(cut)} has {prod(shape)} values")
    values = (read_polynomial(word, work, in_t=in_t) for word in text.split(" "))
    return Block(cut, outside, np.fromiter(values, dtype=object).reshape(shape), fmpz(1))
