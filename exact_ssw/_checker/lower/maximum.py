"""An upper bound on the mean of max_J u_J(F ∩ J), where links fail independently.

The maximum is at most that of some *pieces* which each rise with F. By Harris's inequality, these
stay below a height at least as often as if they were independent.

No float here is negative. Each probability is moved up by more than all its roundings together, and
so is the result. A difference is only taken of two floats that are already fixed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import comb, prod
from typing import Any

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from ..fields import TooLarge, Work

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

MAX_SHARED = 4_000_000
LEAST_CHANCE = 1e-12
"""Chances are raised to this, so that no product over a set of a cover underflows."""


@dataclass(frozen=True)
class Terms:
    """Sets with one table: ``excess`` is u, with an axis for the failed links of each class.

    Each row of ``sets`` lists its links class by class.
    """

    sets: Integers
    excess: Floats

    @cached_property
    def columns(self) -> list[range]:
        """Where each class stands in a row."""
        stops = np.cumsum([length - 1 for length in self.excess.shape]).tolist()
        return list(map(range, [0, *stops], stops))

    @cached_property
    def records(self) -> Floats:
        """The excess where it is more than for every part of the failed links, and 0 elsewhere."""
        hull, below = _hull(self.excess), np.zeros_like(self.excess)
        for axis in range(hull.ndim):
            later, earlier = np.moveaxis(below, axis, 0)[1:], np.moveaxis(hull, axis, 0)[:-1]
            np.maximum(later, earlier, out=later)
        return np.where(self.excess > below, self.excess, 0)

    def rest(self, shared: int) -> Floats:
        """The least rising table that holds every record of more than so many failed links."""
        return _hull(self.records * (np.indices(self.excess.shape).sum(axis=0) > shared))

    def cells(self, size: int) -> list[list[int]]:
        """The records of so many failed links."""
        return [cell for cell in np.argwhere(self.records).tolist() if sum(cell) == size]

    def subsets(self, size: int) -> int:
        """How many subsets of the sets these records stand for."""
        counts = list(map(len, self.columns))
        return len(self.sets) * sum(prod(map(comb, counts, cell)) for cell in self.cells(size))

    def chances(self, good: Floats, failed: Floats) -> Floats:
        """For each entry of the table, in row-major order, its chance in each set."""
        joint = np.ones((1, len(self.sets)))
        for columns in self.columns:
            counts = np.zeros((len(columns) + 1, len(self.sets)))
            counts[0] = 1
            for links in self.sets.T[columns.start : columns.stop]:
                counts[1:] = counts[1:] * good[links] + counts[:-1] * failed[links]
                counts[0] *= good[links]
            joint = (joint[:, None] * counts).reshape(-1, len(self.sets))
        return joint

    def at(self, failed: NDArray[np.bool_]) -> tuple[Integers, ...]:
        """For each set, the index in the table of a pattern."""
        return tuple(failed[self.sets[:, c.start : c.stop]].sum(axis=1) for c in self.columns)


def mean_maximum(
    terms: Sequence[Terms], good: Floats, failed: Floats, shared: int, work: Work
) -> fmpq:
    """The bound, given each link's two chances, rounded up to ``LEAST_CHANCE`` or more."""
    heights, steps = hazards(terms, good, failed, shared, work)
    work.spend(200 * len(heights), "the mean of the local witness")
    total = arb(0)
    tops, sums = heights.tolist(), np.cumsum(steps).tolist()
    for top, bottom, hazard in zip(tops, [*tops[1:], 0.0], sums, strict=False):
        total -= (arb(top) - bottom) * arb(-hazard).expm1()
    mantissa, exponent = (total * (1 + 2.0**-24)).upper().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def hazards(
    terms: Sequence[Terms], good: Floats, failed: Floats, shared: int, work: Work
) -> tuple[Floats, Floats]:
    """Falling heights, and what each adds to Σ −ln P(a piece is below the height)."""
    heights, steps = [np.zeros(0)], list[Any]([np.zeros(0)])
    for subsets, excess in shared_pieces(terms, len(good), shared, work):
        values, which = np.unique(excess, return_inverse=True)
        heights.append(values)
        steps.append(np.bincount(which, _hazard(failed[subsets].prod(axis=1))))
    for term in terms:
        rest = term.rest(shared).ravel()
        work.spend(len(term.sets) * rest.size * 2, "the mean of the local witness")
        work.hold(len(term.sets) * rest.size, "the mean of the local witness", 256)
        if falling := [cell for cell in np.argsort(-rest, kind="stable").tolist() if rest[cell]]:
            reached = _hazard(np.cumsum(term.chances(good, failed)[falling], axis=0)).sum(axis=1)
            heights.append(rest[falling])
            steps.append(np.maximum(0, np.diff(reached, prepend=0)))
    values, which = np.unique(np.concatenate(heights), return_inverse=True)
    return values[::-1], np.bincount(which, np.concatenate(steps))[::-1].astype(float)


def shared_pieces(
    terms: Sequence[Terms], links: int, shared: int, work: Work
) -> Iterator[tuple[Integers, Floats]]:
    """For each size up to ``shared``: the distinct records S as rows, with max_J u_J(S)."""
    if links**shared >= 2**63:
        raise TooLarge(f"sets of {shared} among {links:,} links are too many to tell apart")
    count = sum(term.subsets(size) for term in terms for size in range(shared + 1))
    if count > MAX_SHARED:
        raise TooLarge(f"the shared sets are past the limit of {MAX_SHARED:,}")
    work.spend(10 * count, "sharing among the sets of the cover")
    for size in range(shared + 1):
        digits, keys, values = links ** np.arange(size), [], []
        for term in terms:
            for cell in term.cells(size):
                picks = [sum(pick, ()) for pick in product(*map(combinations, term.columns, cell))]
                work.spend(500 + 30 * len(picks), "sharing among the sets of the cover")
                # Every set lists its links in one order, so a subset has one key.
                chosen = np.array(picks, dtype=np.int64).reshape(len(picks), size)
                key = np.zeros((len(term.sets), len(picks)), dtype=np.int64)
                for column, digit in zip(chosen.T, digits, strict=True):
                    key += term.sets[:, column] * digit
                keys.append(key.ravel())
                values.append(np.full(key.size, term.excess[tuple(cell)]))
        if keys:
            distinct, which = np.unique(np.concatenate(keys), return_inverse=True)
            largest = np.zeros(len(distinct))
            np.maximum.at(largest, which, np.concatenate(values))
            yield distinct[:, None] // digits % links, largest


def _hazard(chance: Floats) -> Floats:
    """−ln(1 − P) ≤ P/√(1 − P). The cap gives about 1000, which the last rounding makes certain."""
    raised = np.minimum(chance * (1 + 2.0**-36), 1 - 2.0**-20)
    return np.asarray(raised / np.sqrt(1 - raised))


def _hull(table: Floats) -> Floats:
    for axis in range(table.ndim):
        table = np.maximum.accumulate(table, axis=axis)
    return table
