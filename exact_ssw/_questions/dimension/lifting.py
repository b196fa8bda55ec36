"""A basis that is optimal at one d, solved again with d as a symbol.

The simplex method never sees d. A basis that is regular at one d is regular over Q(d), and its
solution there is a vector of rational functions. Which d it serves is found out afterwards.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from flint import fmpz_mpoly, fmpz_poly

from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import RING, by_power, krawtchouk_in_d
from exact_ssw._program.model import BlockKey, Program
from exact_ssw._simplex import AT_UPPER, BASIC, Basis
from exact_ssw._simplex.matrix import Objects, objects

ZERO, ONE = RING.constant(0), RING.constant(1)

_Row = dict[int, fmpz_poly]
"""An equation. The key −1 − k holds the coefficient of t^k on its right side."""


@dataclass(frozen=True, eq=False)
class Fractions:
    """Polynomials in t and d, over one polynomial in d."""

    numerators: Objects
    denominator: fmpz_mpoly

    def lowest(self, d: int) -> "Fractions":
        """In lowest terms, with a denominator that is positive at ``d``."""
        common = reduce(fmpz_mpoly.gcd, self.numerators, self.denominator)
        common = common if (self.denominator / common)(0, d) > 0 else -common
        return Fractions(objects(x / common for x in self.numerators), self.denominator / common)

    def to_json(self, d: int) -> dict[str, str]:
        """Of a single fraction."""
        low = self.lowest(d)
        return {"numerator": text(low.numerators[0]), "denominator": text(low.denominator)}


def nothing(*shape: int) -> Objects:
    """An array of zero polynomials. numpy would take a bare one for a sequence."""
    return np.tile(objects([ZERO]), shape)


def text(poly: fmpz_mpoly) -> str:
    return str(poly).replace(" ", "")


def transposition(counts: Iterable[int]) -> Objects:
    """2^|K| times M_K, for a cut with so many links in each class."""
    return np.asarray(reduce(np.kron, (krawtchouk_in_d(k) for k in counts if k)))


def lift(
    matrix: Objects, cost: Objects, basis: Basis, budget: Budget
) -> tuple[Fractions, Fractions]:
    """The columns and the multipliers at a basis of: minimise cost · x, with matrix · x ≥ 0.

    A column outside the basis rests at 0, or at its upper bound 1. Only the cost may depend on t.
    """
    width = matrix.shape[1]
    columns, rows = np.flatnonzero(basis[:width] == BASIC), np.flatnonzero(basis[width:] != BASIC)
    raised, kernel = np.flatnonzero(basis[:width] == AT_UPPER), matrix[np.ix_(rows, columns)]
    budget.spend(100 + matrix.size)
    basic = _solve(kernel, [-sum(row, ZERO) for row in matrix[np.ix_(rows, raised)]], budget)
    tight = _solve(kernel.T, cost[columns], budget)
    x, y = nothing(width), nothing(len(matrix))
    x[raised], x[columns], y[rows] = (
        objects([basic.denominator]),
        basic.numerators,
        tight.numerators,
    )
    return Fractions(x, basic.denominator), Fractions(y, tight.denominator)


def witness_json(
    program: Program, w: Objects, r: Mapping[BlockKey, Objects], unit: fmpz_mpoly, d: int
) -> dict[str, Any]:
    low = Fractions(np.concatenate([w, *r.values()]), unit).lowest(d)
    common = unit / low.denominator
    return {
        "denominator": text(low.denominator),
        "coefficients": [text(x) for x in low.numerators[: len(w)]],
        "cuts": _cuts_json(program, r, common),
    }


def mixture_json(
    program: Program,
    y: Mapping[BlockKey, Objects],
    negative: Mapping[BlockKey, Iterable[bool]],
    unit: fmpz_mpoly,
    d: int,
) -> dict[str, Any]:
    """``negative`` marks the entries of M y that are at most 0, in the blocks that have any."""
    low = Fractions(np.concatenate(list(y.values())), unit).lowest(d)
    marks = (negative.get(key, [False] * len(y[key])) for key in sorted(y) if any(y[key]))
    return {
        "denominator": text(low.denominator),
        "signs": "".join("+-"[bool(mark)] for block in marks for mark in block),
        "cuts": [cut for cut in _cuts_json(program, y, unit / low.denominator) if cut["blocks"]],
    }


def _cuts_json(
    program: Program, vectors: Mapping[BlockKey, Objects], divisor: fmpz_mpoly
) -> list[dict[str, Any]]:
    cuts: list[dict[str, Any]] = [{"cut": list(cut.counts), "blocks": []} for cut in program.cuts]
    for c, b in sorted(key for key in vectors if any(vectors[key])):
        values = " ".join(text(x / divisor) for x in vectors[c, b])
        cuts[c]["blocks"].append({"outside": program.cuts[c].outside[b].tolist(), "values": values})
    return cuts


def _solve(matrix: Objects, right: Iterable[fmpz_mpoly], budget: Budget) -> Fractions:
    """Sparse elimination without fractions. Each row is kept free of common factors."""
    waiting: list[_Row] = [
        {j: by_power(x)[0] for j, x in enumerate(row) if x}
        | {-1 - k: x for k, x in enumerate(by_power(target)) if x}
        for row, target in zip(matrix, right, strict=True)
    ]
    done: list[tuple[int, _Row]] = []
    while waiting:
        budget.spend(sum(map(len, waiting)) / 4)
        sizes = [sum(len(x) for j, x in row.items() if j >= 0) for row in waiting]
        pivot = waiting.pop(sizes.index(min(sizes)))
        column = min(
            (j for j in pivot if j >= 0),
            key=lambda j: len(pivot[j]) * sum(j in row for row in waiting),
        )
        waiting = [_without(column, row, pivot, budget) for row in waiting]
        done.append((column, pivot))
    solved: dict[int, _Row] = {}
    for column, row in reversed(done):
        for other in [j for j in row if j in solved]:
            row = _without(other, row, solved[other], budget)
        solved[column] = row
    unit = fmpz_poly([1])
    for column, row in solved.items():
        unit *= row[column] // unit.gcd(row[column])
    numerators = (
        _joined({-1 - key: x * (unit // solved[j][j]) for key, x in solved[j].items() if key < 0})
        for j in range(len(solved))
    )
    return Fractions(objects(numerators), _joined({0: unit}))


def _without(column: int, row: _Row, pivot: _Row, budget: Budget) -> _Row:
    if column not in row:
        return row
    common = row[column].gcd(pivot[column])
    ours, theirs, zero = pivot[column] // common, row[column] // common, fmpz_poly()
    size = len(row[column]) + len(pivot[column])
    bits = row[column].height_bits() + pivot[column].height_bits()
    budget.spend((len(row) + len(pivot)) * (3 + size * (1 + bits / 100) / 2))
    mixed = {j: row.get(j, zero) * ours - pivot.get(j, zero) * theirs for j in row | pivot}
    content = reduce(fmpz_poly.gcd, sorted(mixed.values(), key=len), zero)
    return {j: x // content for j, x in mixed.items() if x}


def _joined(powers: Mapping[int, fmpz_poly]) -> fmpz_mpoly:
    """From the coefficient of each power of t."""
    return RING.from_dict({(k, j): c for k, x in powers.items() for j, c in enumerate(x.coeffs())})
