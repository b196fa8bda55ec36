"""The exact optimum from the face on which the first-order search has settled, with no basis.

Once each block is reduced to its ``rays``, the dense matrices drop out of the program, and three
small problems remain:

1. Each ray is a linear equation in w alone, and together they fix w.
2. Given w, each block corrects its own r so that its tight entries are exactly so.
3. A sparse program weighs the rays so that y ≥ 0, Σ y = p, and M y has the right signs.

A witness and a decomposition found in this way have one value, by complementary slackness.
"""

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._program.layout import Layout
from exact_ssw._program.model import Indices
from exact_ssw._program.rays import FaceBlock, WrongFace, snapped
from exact_ssw._program.splitting import Iterate, float_masses
from exact_ssw._program.steps import Vectors, decomposition_step, with_leftovers, witness_step
from exact_ssw._program.transpose import denominator
from exact_ssw._simplex import LinearProgram, solutions
from exact_ssw._simplex.blas import one_blas_thread
from exact_ssw._simplex.guess import guess
from exact_ssw._simplex.lu import SparseLU
from exact_ssw._simplex.matrix import (
    ZERO,
    Floats,
    Matrix,
    Objects,
    log2_abs,
    objects,
    to_integers,
    zeros,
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
    y = _decomposition(layout, [b for b in blocks if len(b.own) and b.y.any()], w, budget)
    budget.spend(len(layout.patterns) + 50 * len(blocks))
    value = -sum(objects(layout.masses) * w, ZERO)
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
        budget.spend(2 * block.rays.size)
        at_one = block.matrix[block.r == 1].sum(axis=0).astype(object) @ block.rays
        patterns = block.patterns[block.tight].tolist()
        for ray, total in zip(block.rays.T.tolist(), at_one, strict=True):
            terms: dict[int, int] = {}
            for pattern, value in zip(patterns, ray, strict=True):
                if value and not at_zero[pattern]:
                    terms[pattern] = terms.get(pattern, 0) + value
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


def _decomposition(layout: Layout, blocks: list[FaceBlock], w: Objects, budget: Budget) -> Vectors:
    masses, spare = objects(layout.masses), layout.program.holds_cut & ~w.astype(bool)
    if not blocks:
        raise WrongFace("no block has a ray")
    program = _weighing(blocks, masses, spare, budget)
    found = guess(program, None, budget)
    if found is None or not found.optimal:
        raise WrongFace("the rays do not add up to the state")
    *_, solution = solutions(program, found.basis, budget)
    if solution.status != "optimal":
        raise WrongFace("the rays do not add up to the state")
    y, start = {}, 0
    for block in blocks:
        weights = solution.primal[start : (start := start + len(block.own))]
        if len(used := np.flatnonzero(weights)):
            budget.spend(30 + len(block.tight) * (2 + len(used)))
            totals = zeros(len(block.r))
            sizes = np.bincount(block.labels)[block.tight].astype(object)
            totals[block.tight] = block.rays[:, used] @ weights[used] / sizes
            y[block.key] = totals[block.labels]
    return with_leftovers(layout.program, y, list(masses - solution.values[start:][: len(masses)]))


def _weighing(
    blocks: list[FaceBlock], masses: Objects, spare: np.ndarray, budget: Budget
) -> LinearProgram:
    """A column for each ray. A row for each pattern, then one for each sign that could go wrong.

    A pattern that is ``spare`` may have mass left over, for its free entry.
    """
    rows, places, values, sizes = [], [], [], []
    height, width, log_masses = len(masses), 0, np.maximum(log2_abs(masses), -2000)
    for block in blocks:
        budget.spend(100 + block.matrix.size / 8 + len(block.r) * len(block.own))
        images, patterns = block.images(), block.patterns[block.tight]
        signs = np.concatenate([block.rays, images[block.r == 0], -images[block.r == 1]])
        signs = signs[(signs < 0).any(axis=1)]
        signs //= np.gcd.reduce(abs(signs), axis=1, keepdims=True)
        table = np.array([*block.rays, *dict.fromkeys(map(tuple, signs))], dtype=object)
        numbers = np.append(patterns, height + np.arange(len(table) - len(block.rays)))
        i, j = np.nonzero(table)
        rows.append(numbers[i])
        places.append(width + j)
        values.append(table[i, j])
        height, width = height + len(table) - len(block.rays), width + len(block.own)
        lengths = _bit_lengths(block.rays)
        most = np.where(lengths, log_masses[patterns, None] - lengths, np.inf).min(axis=0)
        with np.errstate(divide="ignore"):
            seen = np.log2(block.y[block.tight[block.own]])
        sizes.append(np.maximum(most, seen - lengths[block.own, range(len(block.own))]))
    matrix = Matrix.summed((height, width), *map(np.concatenate, (rows, places, values)))
    of_columns, of_rows = np.concatenate(sizes).astype(np.intp), np.full(height, -2000)
    np.maximum.at(of_rows, matrix.rows, _bit_lengths(matrix.values) + of_columns[matrix.columns])
    weighty = np.flatnonzero(masses)
    of_rows[weighty] = log_masses[weighty]
    lower, upper = zeros(width + height), objects([None] * (width + height))
    upper[width:][: len(masses)] = masses
    lower[width:][: len(masses)] = np.where(spare, objects([None]), masses)
    return LinearProgram(matrix, zeros(width), lower, upper, np.append(of_columns, of_rows))


def _bit_lengths(numbers: Objects) -> Indices:
    return np.asarray(np.frompyfunc(int.bit_length, 1, 1)(numbers), dtype=np.intp)
