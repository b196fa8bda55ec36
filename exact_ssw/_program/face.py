"""The exact optimum from the face on which the first-order search has settled, with no basis.

In a block, call an entry *tight* if Mᵀr = w there, and an eigenvalue r *loose* if 0 < r < 1. An
optimal y lies on the tight entries and has M y = 0 on the loose eigenvalues. That leaves it a space
of few dimensions, most often one, spanned by the block's *rays*. With them the dense blocks drop
out of the program, and three small problems remain:

1. Each ray is a linear equation in w alone, and together they fix w.
2. Given w, each block corrects its own r so that its tight entries are exactly so.
3. A sparse program weighs the rays so that y ≥ 0, Σ y = p, and M y has the right signs.

A witness and a decomposition found in this way have one value, by complementary slackness.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpz_mat

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.work import Budget
from exact_ssw._program.layout import Group, Layout
from exact_ssw._program.model import BlockKey, Indices
from exact_ssw._program.repair import fixed_point, rounding_bits
from exact_ssw._program.splitting import Iterate
from exact_ssw._program.steps import Vectors, decomposition_step, with_leftovers, witness_step
from exact_ssw._program.transpose import apply_factors, columns, denominator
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

_CORRECTIONS = 6
_NONE = np.zeros(0, dtype=np.intp)


class WrongFace(Exception):
    """The iterate is not yet close enough to tell the optimal face."""


@dataclass(frozen=True, eq=False)
class _Block:
    """A block with tight entries. ``matrix`` has their columns of M, without its denominator.

    ``r`` is 0, 1 or loose. The ``rays`` are columns over the tight entries, and each is the only
    one that is not 0 at its entry in ``own``.
    """

    group: Group
    row: int
    tight: Indices
    patterns: Indices
    r: Floats
    matrix: Objects
    rays: Objects
    own: Indices

    @property
    def key(self) -> BlockKey:
        return self.group.keys[self.row]

    @property
    def loose(self) -> Indices:
        return np.flatnonzero((self.r > 0) & (self.r < 1))


def optimum_on_face(
    layout: Layout, iterate: Iterate, tolerance: float, budget: Budget
) -> tuple[Bound, Bound]:
    """What is within ``tolerance`` of a bound counts as on it. Raises ``WrongFace``."""
    program, (a, b) = layout.program, layout.scales
    budget.spend(2000 + 3 * len(a))
    with one_blas_thread():
        slack = a * iterate.w[layout.patterns] - layout.rotate(b * iterate.r, adjoint=True)
        r = np.where(b * iterate.r < tolerance, 0, iterate.r)
        r[b * (1 - iterate.r) < tolerance] = 1
        y = iterate.shares * np.array([float(mass) for mass in layout.masses])[layout.patterns]
        blocks = list(_blocks(layout, slack < tolerance, r, y, budget))
        bits = max(rounding_bits(group, tolerance / 1000) for group in layout.groups)
        at_zero = program.holds_cut & (iterate.w * np.exp2(program.log_ranks / 2) < tolerance)
        w = _coefficients(blocks, at_zero, iterate.w, bits, budget)
        witness = _witness(layout, blocks, w, r, bits, budget)
    used = [block for block in blocks if block.group.view(iterate.shares)[block.row].any()]
    decomposition = _decomposition(
        layout, [block for block in used if block.own.size], w, y, budget
    )
    value = -sum(objects(layout.masses) * w, ZERO)
    return (
        Bound("lower", value, "lp", (witness,)),
        Bound("upper", value, "lp", (decomposition_step(program, decomposition),)),
    )


def _blocks(
    layout: Layout, tight: np.ndarray, r: Floats, y: Floats, budget: Budget
) -> Iterator[_Block]:
    for group in layout.groups:
        for row in np.flatnonzero(group.view(tight).any(axis=1)).tolist():
            # With the heaviest entries first, a light ray is no difference of heavy ones.
            entries = np.flatnonzero(group.view(tight)[row])
            entries = entries[np.argsort(-group.view(y)[row, entries], kind="stable")]
            yield _block(layout, group, row, entries, group.view(r)[row], budget)


def _block(
    layout: Layout, group: Group, row: int, tight: Indices, r: Floats, budget: Budget
) -> _Block:
    loose = np.flatnonzero((r > 0) & (r < 1))
    budget.spend(60 + len(tight) * (group.length / 50 + _solving_work(tight, loose)))
    matrix, patterns = columns(group.whole, tight), group.view(layout.patterns)[row, tight]
    return _Block(group, row, tight, patterns, r, matrix, *_kernel(matrix[loose]))


def _solving_work(tight: Indices, loose: Indices) -> float:
    return len(loose) * (0.2 + len(tight) / 1000)


def _kernel(matrix: Objects) -> tuple[Objects, Indices]:
    """A basis of the null space in echelon form, and the row of each column's last entry."""
    if not matrix.shape[1]:
        return np.zeros((0, 0), dtype=object), _NONE
    basis, nullity = _flint(matrix).nullspace()
    size = matrix.shape[1]
    rays = objects(int(basis[i, j]) for i in range(size) for j in range(nullity))
    rays = rays.reshape(size, nullity)
    own = size - 1 - np.argmax(rays[::-1].astype(bool), axis=0)
    return rays // (np.gcd.reduce(abs(rays), axis=0) * np.sign(rays[own, range(nullity)])), own


def _flint(matrix: Objects) -> fmpz_mat:
    return fmpz_mat(*matrix.shape, matrix.ravel().tolist())


def _coefficients(
    blocks: list[_Block], at_zero: np.ndarray, near: Floats, bits: int, budget: Budget
) -> Objects:
    """The w that satisfies the rays' equations. Where they leave a choice, it is ``near``."""
    equations: dict[tuple[tuple[int, int], ...], fmpq] = {}
    for block in blocks:
        budget.spend(20 + block.rays.size)
        at_one = block.matrix[block.r == 1].sum(axis=0).astype(object) @ block.rays
        for ray, total in zip(block.rays.T.tolist(), at_one, strict=True):
            terms: dict[int, int] = {}
            for pattern, value in zip(block.patterns.tolist(), ray, strict=True):
                if value and not at_zero[pattern]:
                    terms[pattern] = terms.get(pattern, 0) + value
            row = tuple(sorted(term for term in terms.items() if term[1]))
            equations[row] = fmpq(total, denominator(block.group.factors))
    rows = np.repeat(np.arange(len(equations)), [len(row) for row in equations])
    places, values = (objects(term[i] for row in equations for term in row) for i in (0, 1))
    matrix = Matrix((len(equations), len(near)), rows, places.astype(np.intp), values)
    w = objects(fmpq(round(x * 2**bits), 1 << bits) for x in np.where(at_zero, 0, near).tolist())
    right = objects(equations.values())
    w += SparseLU(matrix, budget).solve(right - matrix.times(w))
    if (matrix.times(w) != right).any():
        raise WrongFace("the equations for w contradict each other")
    return w


def _witness(
    layout: Layout, blocks: list[_Block], w: Objects, near: Floats, bits: int, budget: Budget
) -> Step:
    """An r with Mᵀr ≤ w in every block, and with equality on the tight entries."""
    targets, unit = to_integers(w)
    if (targets[layout.program.holds_cut] < 0).any():
        raise WrongFace("a pattern that holds a cut has w < 0")
    known, vectors, units = {block.key: block for block in blocks}, {}, {}
    for group in layout.groups:
        limits = targets[group.view(layout.patterns)] * denominator(group.factors)
        for row, key in enumerate(group.keys):
            block = known.get(key) or _block(
                layout, group, row, _NONE, group.view(near)[row], budget
            )
            vectors[key], units[key] = _exact_r(layout, block, limits[row], int(unit), bits, budget)
    return witness_step(layout.program, vectors, units)


def _exact_r(
    layout: Layout, block: _Block, limits: Objects, unit: int, bits: int, budget: Budget
) -> tuple[Objects, fmpq]:
    """Whole numbers and their unit. ``limits`` / ``unit`` is w times the matrix's denominator.

    Where the correction breaks a bound that was nearly met, that bound is held too.
    """
    group, tight = block.group, block.tight
    rounded = fixed_point(block.r, bits)
    for _ in range(_CORRECTIONS):
        solving = 2 * len(block.tight) * _solving_work(block.tight, block.loose)
        budget.spend(100 + solving + group.length * (1 + len(group.factors) / 5))
        r = np.where(block.r == 0, 0, np.where(block.r == 1, np.array(1 << bits, object), rounded))
        scale = _correct(block, r, limits[block.tight] << bits, unit) << bits
        slack = limits * scale - apply_factors(group.adjoints, r[None, :])[0] * unit
        if not ((slack < 0) | (r < 0) | (r > scale)).any():
            if slack[tight].any():
                break
            return r, fmpq(1, scale)
        held = np.append(block.tight, np.setdiff1d(np.flatnonzero(slack < 0), block.tight))
        clipped = np.where(r < 0, 0, np.where(r > scale, 1, block.r))
        block = _block(layout, group, block.row, held, clipped, budget)
    raise WrongFace("a block cannot be corrected")


def _correct(block: _Block, r: Objects, targets: Objects, unit: int) -> int:
    """Move some loose values of the whole numbers ``r`` until Mᵀr = ``targets`` / ``unit``.

    Returns the factor by which all are multiplied to keep them whole.
    """
    from scipy.linalg import lu

    independent, loose = np.delete(np.arange(len(block.tight)), block.own), block.loose
    if not len(independent):
        return 1
    # Partial pivoting picks values that have room to move, and need not move far.
    room = (block.group.scales[1] * np.minimum(block.r, 1 - block.r))[loose, None]
    rotation = columns(block.group.rotations, block.tight[independent])
    order = lu(rotation[loose] * room, p_indices=True, check_finite=False)[0]
    moved = loose[order < len(independent)]
    matrix = block.matrix[:, independent]
    missing = (
        targets[independent]
        - apply_factors(block.group.adjoints, r[None, :])[0, block.tight[independent]] * unit
    )
    try:
        step, scale = (_flint(matrix[moved].T).solve(_flint(missing[:, None])) / unit).numer_denom()
    except ZeroDivisionError:
        raise WrongFace("a block is too close to singular") from None
    r *= int(scale)
    r[moved] += objects(map(int, step.entries()))
    return int(scale)


def _decomposition(
    layout: Layout, blocks: list[_Block], w: Objects, near: Floats, budget: Budget
) -> Vectors:
    masses = objects(layout.masses)
    spare = layout.program.holds_cut & ~w.astype(bool)
    program = _weighing(blocks, masses, spare, near, budget)
    found = guess(program, None, budget)
    if found is None or not found.optimal:
        raise WrongFace("the rays do not add up to the state")
    *_, solution = solutions(program, found.basis, budget)
    if solution.status != "optimal":
        raise WrongFace("the rays do not add up to the state")
    y, start = {}, 0
    for block in blocks:
        weights = solution.primal[start : (start := start + len(block.own))]
        if weights.any():
            y[block.key] = zeros(block.group.length)
            y[block.key][block.tight] = block.rays @ weights
    return with_leftovers(layout.program, y, masses - solution.values[start:][: len(masses)])


def _weighing(
    blocks: list[_Block], masses: Objects, spare: np.ndarray, near: Floats, budget: Budget
) -> LinearProgram:
    """A column for each ray. A row for each pattern, then one for each sign that could go wrong.

    A pattern that is ``spare`` may have mass left over, for its free entry.
    """
    rows, places, values, sizes = [], [], [], []
    height, width, log_masses = len(masses), 0, np.maximum(log2_abs(masses), -2000)
    for block in blocks:
        budget.spend(100 + block.matrix.size * len(block.own) / 20)
        images = block.matrix.astype(object) @ block.rays
        signs = np.concatenate([block.rays, images[block.r == 0], -images[block.r == 1]])
        signs = signs[(signs < 0).any(axis=1)]
        signs //= np.gcd.reduce(abs(signs), axis=1, keepdims=True)
        table = np.array([*block.rays, *dict.fromkeys(map(tuple, signs))], dtype=object)
        numbers = np.append(block.patterns, height + np.arange(len(table) - len(block.rays)))
        i, j = np.nonzero(table)
        rows.append(numbers[i])
        places.append(width + j)
        values.append(table[i, j])
        height, width = height + len(table) - len(block.rays), width + len(block.own)
        lengths = _bit_lengths(block.rays)
        most = np.where(lengths, log_masses[block.patterns, None] - lengths, np.inf).min(axis=0)
        with np.errstate(divide="ignore"):
            seen = np.log2(block.group.view(near)[block.row, block.tight[block.own]])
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
