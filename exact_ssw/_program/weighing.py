"""The weights of the blocks' rays that make them an optimal decomposition.

They solve a sparse program with no objective. It has a column for each ray, a row for each pattern,
and a row for each sign of y or M y that some weights could get wrong. Rows and columns are scaled
by their masses, so that floating point sees the lightest pattern as clearly as the heaviest.
"""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from exact_ssw._base.work import Budget
from exact_ssw._program.model import Indices
from exact_ssw._program.rays import FaceBlock, WrongFace
from exact_ssw._program.steps import Vectors
from exact_ssw._simplex import LinearProgram, solutions
from exact_ssw._simplex.guess import guess
from exact_ssw._simplex.matrix import Floats, Matrix, Objects, log2_abs, objects, zeros

_WIDE = 8
_LEAST_EXPONENT = -2000


@dataclass(frozen=True, eq=False)
class _Part:
    """One block's rows of ``signs``, and its weights' bounds and rough binary ``exponents``."""

    signs: Objects
    lower: Objects
    upper: Objects
    exponents: Indices


def weighed(
    blocks: list[FaceBlock], masses: Objects, spare: np.ndarray, error: float, budget: Budget
) -> tuple[Vectors, Objects]:
    """y, and the mass that it leaves over, which only ``spare`` patterns may. Raises ``WrongFace``.

    The blocks' own y has about this relative ``error``.
    """
    if not blocks:
        raise WrongFace("no block has a ray")
    program = _program(blocks, masses, spare, error, budget)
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
            i, j = np.nonzero(block.rays)
            budget.spend(40 + 2 * len(block.r) + len(i))
            totals = zeros(len(block.r))
            np.add.at(totals, block.tight[i], block.rays[i, j] * weights[j])
            y[block.key] = (totals / np.bincount(block.labels).astype(object))[block.labels]
    return y, masses - solution.values[start:][: len(masses)]


def _program(
    blocks: list[FaceBlock], masses: Objects, spare: np.ndarray, error: float, budget: Budget
) -> LinearProgram:
    log_masses = np.maximum(log2_abs(masses), _LEAST_EXPONENT)
    parts, rows, places, values, height, width = [], [], [], [], len(masses), 0
    for block in blocks:
        parts.append(part := _part(block, log_masses, error, budget))
        table = np.concatenate([block.rays, part.signs])
        numbers = np.append(block.patterns[block.tight], height + np.arange(len(part.signs)))
        i, j = np.nonzero(table)
        rows.append(numbers[i])
        places.append(width + j)
        values.append(table[i, j])
        height, width = height + len(part.signs), width + len(block.own)
    at = np.concatenate(rows), np.concatenate(places)
    matrix = Matrix.summed((height, width), *at, np.concatenate(values))
    of_columns = np.concatenate([part.exponents for part in parts])
    of_rows, weighty = np.full(height, _LEAST_EXPONENT), np.flatnonzero(masses)
    np.maximum.at(of_rows, matrix.rows, _bit_lengths(matrix.values) + of_columns[matrix.columns])
    of_rows[weighty] = log_masses[weighty]
    least, signs = np.where(spare, objects([None]), masses), height - len(masses)
    lower = np.concatenate([*(part.lower for part in parts), least, zeros(signs)])
    upper = np.concatenate([*(part.upper for part in parts), masses, objects([None] * signs)])
    return LinearProgram(matrix, zeros(width), lower, upper, np.append(of_columns, of_rows))


def _part(block: FaceBlock, log_masses: Floats, error: float, budget: Budget) -> _Part:
    count, lengths, seen = len(block.own), _bit_lengths(block.rays), block.y[block.tight[block.own]]
    budget.spend(120 + block.rays.size / 4)
    lower, upper = zeros(count), objects([None] * count)
    bounded = np.flatnonzero((block.r == 0) | (block.r == 1))
    if count >= max(_WIDE, len(block.r) / 4) and lengths.max() < 200:
        # So many rays would make many dense rows. Close to the search's y, most signs are safe.
        low, high, bounded = _box(block, bounded, error)
        lower, upper = (
            objects(fmpq(*x.as_integer_ratio()) for x in v.tolist()) for v in (low, high)
        )
    budget.spend(len(bounded) * (len(block.tight) / 8 + count))
    turned = np.where(block.r[bounded, None] == 1, -1, 1).astype(object)
    signs = np.concatenate([block.rays, turned * block.images(bounded)])
    signs = signs[(signs < 0).any(axis=1)]
    signs //= np.gcd.reduce(abs(signs), axis=1, keepdims=True)
    distinct = np.array(list(dict.fromkeys(map(tuple, signs))), dtype=object).reshape(-1, count)
    room = np.where(lengths, log_masses[block.patterns[block.tight], None] - lengths, np.inf)
    with np.errstate(divide="ignore"):
        sizes = np.maximum(room.min(axis=0), np.log2(seen) - lengths[block.own, range(count)])
    return _Part(distinct, lower, upper, sizes.astype(np.intp))


def _box(block: FaceBlock, bounded: Indices, error: float) -> tuple[Floats, Floats, Indices]:
    """Bounds around the search's weights, and the rows of M y whose sign can change within them."""
    rays, matrix = block.rays.astype(float), block.matrix[bounded].astype(float)
    centre = block.y[block.tight[block.own]] / rays[block.own, range(len(block.own))]
    reach = np.clip(1000 * error, 1e-5, 1e-2) * block.y.max() / len(centre) / abs(rays).max(axis=0)
    images = np.where(block.r[bounded, None] == 1, -matrix, matrix) @ rays
    rounding = 1e-10 * abs(matrix) @ (abs(rays) @ (centre + reach))
    is_safe = images @ centre > abs(images) @ reach + rounding
    return np.maximum(centre - reach, 0), centre + reach, bounded[~is_safe]


def _bit_lengths(numbers: Objects) -> Indices:
    return np.asarray(np.frompyfunc(int.bit_length, 1, 1)(numbers), dtype=np.intp)
