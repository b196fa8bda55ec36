"""Observation 1 on one block: is there r ≥ 0 with Mᵀ r ≤ w, and how small can its largest entry be?

    maximise λ   subject to   λ w − Mᵀ r ≥ 0,   0 ≤ r ≤ 1

The multipliers of the rows are a vector y ≥ 0 with w · y < 0 whose negativity is λ |w · y|. So at
λ = 0 they are a PPT state on which the value is negative, and otherwise they show that no r does
better.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from math import comb, prod

import numpy as np
from flint import fmpq

from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._network.kinds import isotropic
from exact_ssw._program.model import Indices, outer_sum
from exact_ssw._program.transpose import denominator, krawtchouk
from exact_ssw._simplex import LinearProgram, solve
from exact_ssw._simplex.matrix import Matrix, Objects, objects, to_integers, zeros

MAX_BLOCK = 1024

Kind = tuple[tuple[int, int], ...]
"""The dimension and the number of links of each Kronecker factor."""


@dataclass(frozen=True, eq=False)
class Merged:
    """A block in which links that the coefficients do not tell apart share one axis.

    ``entries`` maps the block's own entries to the merged ones, whose coefficients are ``labels``.
    """

    groups: list[list[int]]
    kind: Kind
    entries: Indices
    labels: tuple[int, ...]

    def spread(self, y: Objects) -> dict[frozenset[int], fmpq]:
        """Share each entry's mass equally among the sets of failed links that have its counts."""
        weights = {}
        for counts, mass in np.ndenumerate(y.reshape([k + 1 for _, k in self.kind])):
            if mass:
                pairs = list(zip(self.groups, counts, strict=True))
                share = mass / prod(comb(len(group), i) for group, i in pairs)
                for failed in product(*(combinations(group, i) for group, i in pairs)):
                    weights[frozenset(e for part in failed for e in part)] = share
        return weights


@dataclass(frozen=True, eq=False)
class Scaled:
    """``reach`` is λ, with r and y at the optimum."""

    reach: fmpq
    r: Objects
    y: Objects


def merge(axes: list[tuple[int, ...]], dims: list[int], labels: Indices) -> Merged:
    """``labels`` has one axis for each set of links, which counts its failures. Equal labels stand
    for equal coefficients."""
    leaders: dict[int, list[int]] = {}
    leader_of = []
    for b, links in enumerate(axes):
        a = next((a for a in leaders if dims[a] == dims[b] and _only_sum_matters(labels, a, b)), b)
        leaders.setdefault(a, []).extend(links)
        leader_of.append(a)
    kind = tuple((dims[a], len(links)) for a, links in leaders.items())
    sizes = [k + 1 for _, k in kind]
    if prod(sizes) > MAX_BLOCK:
        raise OutOfReach(
            f"a cut of {sum(map(len, axes))} links leaves {prod(sizes):,} patterns that are not "
            f"alike, and the limit is {MAX_BLOCK:,}"
        )
    strides = {a: prod(sizes[i + 1 :]) for i, a in enumerate(leaders)}
    entries = outer_sum(
        np.arange(n) * strides[a] for n, a in zip(labels.shape, leader_of, strict=True)
    )
    merged = np.empty(prod(sizes), dtype=np.intp)
    merged[entries] = labels.ravel()
    return Merged(list(leaders.values()), kind, entries, tuple(merged.tolist()))


def solve_block(kind: Kind, w: Objects, budget: Budget) -> Scaled:
    """``w`` must have a negative entry."""
    size, factors = len(w), tuple((isotropic(d), k) for d, k in kind)
    whole, unit = to_integers(w)
    table = np.column_stack(
        [-reduce(np.kron, (krawtchouk(*factor) for factor in factors)).T, whole]
    )
    rows, columns = np.nonzero(table)
    # In the known witnesses each failed link divides w by about d + 1.
    of_rows = -np.rint(outer_sum(np.arange(k + 1) * np.log2(d + 1.0) for d, k in kind))
    lengths = np.frompyfunc(int.bit_length, 1, 1)(table).astype(np.intp)
    of_columns = -np.where(lengths, lengths - of_rows[:, None], -(2**40)).max(axis=0)
    shift = -of_columns[:-1].max()
    cost = zeros(size + 1)
    cost[-1] = fmpq(-1)
    program = LinearProgram(
        Matrix(table.shape, rows, columns, table[rows, columns]),
        cost,
        zeros(2 * size + 1),
        objects([fmpq(1)] * size + [None] * (size + 1)),
        (np.concatenate([of_columns, of_rows]) + shift).astype(np.intp),
    )
    solution = solve(program, budget)
    return Scaled(
        solution.primal[-1] * unit / denominator(factors), solution.primal[:-1], solution.dual
    )


def _only_sum_matters(labels: Indices, a: int, b: int) -> bool:
    moved = np.moveaxis(labels, (a, b), (0, 1))
    return bool(np.array_equal(moved[1:, :-1], moved[:-1, 1:]))
