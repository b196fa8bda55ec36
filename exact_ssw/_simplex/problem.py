"""A linear program with bounded variables, its bases and its solutions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_ssw._base.numbers import Exact, to_fmpq
from exact_ssw._simplex.matrix import ZERO, Indices, Matrix, Objects, objects, zeros

AT_LOWER, BASIC, AT_UPPER = 0, 1, 2

Basis = NDArray[np.int8]
"""The place of each variable. One that is not basic and lacks the named bound rests at its other
bound, or at 0 if it has none."""

Range = tuple[Exact | None, Exact | None]


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise cost · x, with bounds on x and on the activities s = matrix · x.

    The *variables* are x followed by s. ``lower`` and ``upper`` hold a rational or None for each.
    Variable j is expected to be of the order of 2^``exponents[j]``; that guides the floating-point
    guess and the choice of pivots, and has no bearing on the answer.
    """

    matrix: Matrix
    cost: Objects
    lower: Objects
    upper: Objects
    exponents: Indices

    @classmethod
    def from_rows(
        cls,
        cost: Sequence[Exact],
        bounds: Sequence[Range],
        rows: Sequence[tuple[Mapping[int, int], Range]],
    ) -> Self:
        """Each row is its integer coefficients by column, with the bounds of its activity."""
        entries = [(i, j, int(a)) for i, (row, _) in enumerate(rows) for j, a in row.items() if a]
        i, j = (np.array([entry[k] for entry in entries], dtype=np.intp) for k in (0, 1))
        matrix = Matrix((len(rows), len(cost)), i, j, objects(entry[2] for entry in entries))
        ranges = [*bounds, *(limits for _, limits in rows)]
        lower, upper = (
            objects(None if limit is None else to_fmpq(limit) for limit in (r[k] for r in ranges))
            for k in (0, 1)
        )
        exponents = np.zeros(len(ranges), dtype=np.intp)
        return cls(matrix, objects(map(to_fmpq, cost)), lower, upper, exponents)

    @property
    def width(self) -> int:
        return self.matrix.shape[1]

    @cached_property
    def has_lower(self) -> NDArray[np.bool_]:
        return np.array([bound is not None for bound in self.lower], dtype=bool)

    @cached_property
    def has_upper(self) -> NDArray[np.bool_]:
        return np.array([bound is not None for bound in self.upper], dtype=bool)

    @cached_property
    def full_cost(self) -> Objects:
        return np.concatenate([self.cost, zeros(self.matrix.shape[0])])

    def slack_basis(self) -> Basis:
        return np.repeat(np.array([AT_LOWER, BASIC], dtype=np.int8), self.matrix.shape[::-1])

    def settled(self, basis: Basis) -> Basis:
        """The same basis, with AT_UPPER for just the variables that rest at an upper bound."""
        at_upper = self.has_upper & ((basis == AT_UPPER) | ~self.has_lower)
        places = np.where(basis == BASIC, BASIC, np.where(at_upper, AT_UPPER, AT_LOWER))
        return places.astype(np.int8)

    def resting_values(self, basis: Basis) -> Objects:
        """The value of each variable outside a settled basis, and 0 for those in it."""
        at_lower = np.where((basis == AT_LOWER) & self.has_lower, self.lower, objects([ZERO]))
        return np.where(basis == AT_UPPER, self.upper, at_lower)

    def excess(self, values: Objects, basis: Basis) -> Objects:
        """How far each basic variable lies above its bounds, or negatively below them."""
        excess = zeros(len(values))
        for j in np.flatnonzero(basis == BASIC).tolist():
            if self.lower[j] is not None and values[j] < self.lower[j]:
                excess[j] = values[j] - self.lower[j]
            elif self.upper[j] is not None and values[j] > self.upper[j]:
                excess[j] = values[j] - self.upper[j]
        return excess

    def moves(self, basis: Basis) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which variables outside a settled basis can rise, and which can fall."""
        loose = (basis != BASIC) & ~self._fixed
        return loose & (basis == AT_LOWER), loose & ((basis == AT_UPPER) | ~self.has_lower)

    def improving(self, reduced_costs: Objects, basis: Basis) -> NDArray[np.bool_]:
        """Which variables would lower the cost by leaving their bound."""
        can_rise, can_fall = self.moves(basis)
        return np.asarray(can_rise & (reduced_costs < ZERO) | can_fall & (reduced_costs > ZERO))

    @cached_property
    def _fixed(self) -> NDArray[np.bool_]:
        return np.asarray(self.has_lower & (self.lower == self.upper), dtype=bool)


@dataclass(frozen=True, eq=False)
class Solution:
    """The exact values and reduced costs of all variables at a basis.

    With ``unfinished`` the basis is only a guess. With ``infeasible``, ``ray`` holds multipliers of
    the variables whose weighted sum is 0 by the rows but positive by the bounds. With
    ``unbounded``, it is a feasible direction in which the cost falls.
    """

    status: Literal["optimal", "infeasible", "unbounded", "unfinished"]
    program: LinearProgram
    basis: Basis
    values: Objects
    reduced_costs: Objects
    ray: Objects | None = None

    @property
    def primal(self) -> Objects:
        return self.values[: self.program.width]

    @property
    def dual(self) -> Objects:
        """The multiplier of each row: the rate at which the cost follows the row's bound."""
        return self.reduced_costs[self.program.width :]

    @property
    def objective(self) -> fmpq:
        return sum(self.program.cost * self.primal, ZERO)
