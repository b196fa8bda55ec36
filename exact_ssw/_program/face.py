"""The exact optimum from the face on which the first-order search has settled, with no basis.

Once each block is reduced to its ``rays``, the dense matrices drop out of the program, and three
small problems remain:

1. Each ray is a linear equation in w alone, and together they fix w.
2. Given w, each block corrects its own r so that its tight entries are exactly so.
3. ``weighing`` combines the rays so that y ≥ 0, Σ y = p, and M y has the right signs.

A witness and a decomposition found in this way have one value, by complementary slackness.
"""

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._program.layout import Layout
from exact_ssw._program.rays import FaceBlock, WrongFace, snapped
from exact_ssw._program.splitting import Iterate, float_masses
from exact_ssw._program.steps import decomposition_step, with_leftovers, witness_step
from exact_ssw._program.transpose import denominator
from exact_ssw._program.weighing import weighed
from exact_ssw._simplex.blas import one_blas_thread
from exact_ssw._simplex.lu import SparseLU
from exact_ssw._simplex.matrix import (
    ZERO,
    Floats,
    Matrix,
    Objects,
    objects,
    to_integers,
)

_TIGHT = 1e-13
_BITS = 60


def optimum_on_face(layout: Layout, iterate: Iterate, budget: Budget) -> tuple[Bound, Bound]:
    """The layout must have every costly block. Raises ``WrongFace``."""
    program = layout.program
    budget.spend(2000 + len(layout.patterns) / 2 + 10 * len(layout.masses))
    with one_blas_thread():
        blocks = list(_blocks(layout, iterate, budget))
    w = _coefficients(blocks, program.holds_cut & (iterate.w <= 0), iterate.w, budget)
    if (w[program.holds_cut] < ZERO).any():
        raise WrongFace("a pattern that holds a cut has w < 0")
    whole, unit = to_integers(w)
    r, units = {}, {}
    with one_blas_thread():
        for block in blocks:
            r[block.key], units[block.key] = block.exact_r(whole, int(unit), budget)
        used = [block for block in blocks if len(block.own) and block.y.any()]
        masses, spare = objects(layout.masses), program.holds_cut & ~w.astype(bool)
        y, leftovers = weighed(used, masses, spare, iterate.error, budget)
    y = with_leftovers(program, y, list(leftovers))
    budget.spend(len(layout.patterns) + 50 * len(blocks))
    value = -sum(masses * w, ZERO)
    return (
        Bound("lower", value, "lp", (witness_step(program, r, units),)),
        Bound("upper", value, "lp", (decomposition_step(program, y),)),
    )


def _blocks(layout: Layout, iterate: Iterate, budget: Budget) -> Iterator[FaceBlock]:
    """The search's own zeros mark the face long before its other values are accurate."""
    program, (a, b) = layout.program, layout.scales
    slack = a * iterate.w[layout.patterns] - layout.rotate(b * iterate.r, adjoint=True)
    y = iterate.shares * float_masses(layout.masses)[layout.patterns]
    vectors = layout.patterns, snapped(iterate.r, b), y, (slack < _TIGHT) | (y > 0)
    for group in layout.groups:
        alone = np.arange(group.length)
        for key, *rows in zip(group.keys, *map(group.view, vectors), strict=True):
            labels = first = alone
            if (cut := program.cuts[key[0]]).stabiliser:
                budget.spend(300)
                labels = program.inside_orbits(cut, key[1])
                first = np.unique(labels, return_index=True)[1]
            patterns, r, mass, is_tight = (row[first] for row in rows)
            tight = np.flatnonzero(is_tight)
            tight = tight[np.argsort(-mass[tight], kind="stable")]
            totals = mass * np.bincount(labels)
            yield FaceBlock(group, key, labels, first, patterns, r, totals, tight)


def _coefficients(
    blocks: list[FaceBlock], at_zero: np.ndarray, near: Floats, budget: Budget
) -> Objects:
    """The w that satisfies the rays' equations. Where they leave a choice, it is ``near``."""
    equations: dict[tuple[tuple[int, int], ...], fmpq] = {}
    for block in (block for block in blocks if len(block.tight)):
        budget.spend(block.work)
        at_one = block.images(np.flatnonzero(block.r == 1)).sum(axis=0)
        patterns = block.patterns[block.tight]
        budget.spend(block.rays.size / 3 + 8 * len(block.own))
        for ray, total in zip(block.rays.T, at_one, strict=True):
            terms: dict[int, int] = {}
            for i in np.flatnonzero(ray.astype(bool) & ~at_zero[patterns]).tolist():
                terms[patterns[i]] = terms.get(patterns[i], 0) + ray[i]
            row = tuple(sorted(term for term in terms.items() if term[1]))
            right = fmpq(total, denominator(block.group.factors))
            if equations.setdefault(row, right) != right:
                raise WrongFace("the equations for w contradict each other")
    rows = np.repeat(np.arange(len(equations)), [len(row) for row in equations])
    places, values = (objects(term[i] for row in equations for term in row) for i in (0, 1))
    matrix = Matrix((len(equations), len(near)), rows, places.astype(np.intp), values)
    w = objects(fmpq(round(x * 2**_BITS), 1 << _BITS) for x in np.where(at_zero, 0, near).tolist())
    sides = objects(equations.values())
    # Transposed, the elimination takes the shortest equations first, and hardly fills in.
    w += SparseLU(matrix.T, budget).solve_transposed(sides - matrix.times(w))
    if (matrix.times(w) != sides).any():
        raise WrongFace("the equations for w contradict each other")
    return w
