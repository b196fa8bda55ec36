"""The threshold and the formula at one d, with their bases lifted to polynomials in d."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np
from flint import fmpq_poly, fmpz_mpoly

from exact_ssw._base.algebraic import Root, real_roots
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._checker.borrowed import Json, Vector
from exact_ssw._methods.optimal_threshold import Descent, named_end
from exact_ssw._program.exact import Optimum
from exact_ssw._program.parametric import Parametric
from exact_ssw._program.steps import with_leftovers
from exact_ssw._questions.dimension.lifting import (
    ZERO,
    Fractions,
    lift,
    mixture_json,
    nothing,
    text,
    transposition,
    witness_json,
)
from exact_ssw._questions.dimension.ranges import Ranges
from exact_ssw._questions.formula.pieces import Cover
from exact_ssw._simplex import AT_UPPER
from exact_ssw._simplex.matrix import objects

MAX_MATRIX = 4_000_000


def threshold_at(ranges: Ranges, d: int, budget: Budget) -> tuple[Json, Json]:
    topology = ranges.topology.with_values(dim=d)
    descent = Descent(Parametric.of(topology, budget), budget)
    root, vertex = descent.run(named_end(topology, budget))
    witness, decomposition = _lifted(ranges, vertex.optimum, d, budget)
    curve = _curve(ranges, [ranges.vectors.witness(witness).value], root, d)
    return {"threshold": curve}, witness | decomposition


def formula_at(ranges: Ranges, d: int, budget: Budget) -> tuple[Json, Json]:
    cover = Cover(ranges.topology.with_values(dim=d))
    cover.search(budget)
    chain = [(start, span) for start, span in cover.chain() if span is not None]
    pieces, proofs = [], []
    before: Vector | None = None
    for _, group in groupby(chain, key=lambda pair: pair[1].value):
        spans: list[Json] = []
        for start, span in group:
            witness, decomposition = _lifted(ranges, span.optimum, d, budget)
            y = ranges.vectors.decomposition(decomposition)
            if spans and before is not None:
                changing = (sign.polynomial for sign in before.signs + y.signs)
                decomposition = {"from": _curve(ranges, changing, start, d), **decomposition}
            else:
                gain = y.value
                if before is not None:
                    gain = gain * before.denominator - before.value * y.denominator
                value = Fractions(objects([y.value]), y.denominator).to_json(d)
                pieces.append({"from": _curve(ranges, [gain], start, d), **value})
                proofs.append({**witness, "spans": spans})
            spans.append(decomposition)
            before = y
    return {"pieces": pieces}, {"pieces": proofs}


def _lifted(ranges: Ranges, found: Optimum, d: int, budget: Budget) -> tuple[Json, Json]:
    """The fields that name the basis's witness and its decomposition."""
    restricted, basis = found.restricted, found.solution.basis
    program, orbits, height = restricted.program, len(restricted.bounded), restricted.starts[-1]
    if height * (orbits + height) > MAX_MATRIX:
        raise OutOfReach(f"its program of {height:,} rows is too large to solve in d")
    matrix = nothing(height, orbits + height)
    blocks = list(zip(restricted.blocks, restricted.starts, strict=False))
    for block, start in blocks:
        counts, first = program.cuts[block.key[0]].counts, np.unique(block.labels, True)[1]
        budget.spend(5 * len(block.labels) ** 2)
        rows = start + np.arange(len(first))
        matrix[rows, block.patterns] = objects([ZERO + 2 ** sum(counts)])
        for label, row in zip(block.labels, transposition(counts)[:, first], strict=True):
            matrix[rows, orbits + start + label] -= row
    masses = objects(ranges.vectors.masses)
    x, dual = lift(matrix, np.concatenate([masses, nothing(height)]), basis, budget)

    r = {block.key: x.numerators[orbits + start + block.labels] for block, start in blocks}
    witness = witness_json(program, x.numerators[:orbits], r, x.denominator, d)

    # A row's multiplier is shared equally among the entries that the row stands for.
    sizes = [np.bincount(block.labels)[block.labels] for block, _ in blocks]
    common = int(np.lcm.reduce(np.concatenate(sizes)))
    y, leftovers = {}, objects(mass * dual.denominator * common for mass in masses)
    for (block, start), size in zip(blocks, sizes, strict=True):
        c, b = block.key
        share = 2 ** sum(program.cuts[c].counts) * common // size.astype(object)
        y[c, b] = dual.numerators[start + block.labels] * share
        np.subtract.at(leftovers, program.cuts[c].patterns[b], y[c, b])
    free = np.where(program.holds_cut, leftovers, objects([ZERO]))
    filled = {
        key: objects(ZERO + x for x in values)
        for key, values in with_leftovers(program, y, list(free)).items()
    }
    negative = {b.key: basis[orbits + start + b.labels] == AT_UPPER for b, start in blocks}
    decomposition = mixture_json(program, filled, negative, dual.denominator * common, d)
    return ranges.keep("witness", witness), ranges.keep("decomposition", decomposition)


def _curve(ranges: Ranges, candidates: Iterable[fmpz_mpoly], root: Root, d: int) -> Json:
    """A factor of one of the candidates that has the coupling of this visibility as a root."""
    plane = ranges.vectors.plane
    above, below = fmpq_poly([d + 1, -d - 1]), fmpq_poly([1, d * d - 1])
    for factor in (factor for poly in candidates for factor in plane.factors(poly)):
        terms = plane.at(factor, d).coeffs()
        top = len(terms) - 1
        in_p = sum((c * above**k * below ** (top - k) for k, c in enumerate(terms)), fmpq_poly())
        if top > 0 and root.sign_of(in_p) == 0:
            earlier = sum(x.compare(root) > 0 for x in real_roots(in_p, root.low, 1))
            return {"polynomial": text(factor), "root": earlier}
    raise OutOfReach(f"a break point at d = {d} lies on no curve in d")
