"""A basis in factored form: solves for the basic variables and for the multipliers."""

import numpy as np

from exact_ssw._base.work import Budget
from exact_ssw._simplex.lifting import IllConditioned, Lifting
from exact_ssw._simplex.lu import SparseLU
from exact_ssw._simplex.matrix import ZERO, Objects, arithmetic_work, objects, zeros
from exact_ssw._simplex.problem import AT_LOWER, BASIC, Basis, LinearProgram

_LIFTING_FROM = 150


class Factor:
    """The two linear maps of a basis. A singular basis is mended with slacks: see ``basis``.

    A row whose activity is basic constrains nothing, so only the *kernel* is factored: the other
    rows, in the basic columns. Later pivots are kept as elementary updates.
    """

    def __init__(self, program: LinearProgram, basis: Basis, budget: Budget) -> None:
        self.program, self._budget = program, budget
        budget.spend(100 + len(program.matrix.values) / 30)
        self.basis = basis.copy()
        self.updates: list[tuple[int, Objects]] = []
        self._select_kernel()
        self._solver: Lifting | SparseLU = self._lifting() or self._eliminate()
        self.basis = program.settled(self.basis)

    def complete(self, resting: Objects) -> Objects:
        """All variables, given the values of those outside the basis."""
        n, matrix = self.program.width, self.program.matrix
        x = np.where(self.basis == BASIC, objects([ZERO]), resting)
        x, activities = x[:n], x[n:]
        x[self._columns] = ZERO
        x[self._columns] = self._solve((activities - matrix.times(x))[self._rows], False)
        values = np.concatenate([x, matrix.times(x)])
        for leaving, direction in self.updates:
            wanted = ZERO if self.basis[leaving] == BASIC else resting[leaving]
            add_multiple(values, (wanted - values[leaving]) / direction[leaving], direction)
        return self._paid_for(values)

    def reduce(self, cost: Objects) -> Objects:
        """The cost that is 0 on the basis and agrees with ``cost`` wherever the rows hold."""
        n, matrix = self.program.width, self.program.matrix
        cost, moved = cost.copy(), zeros(len(cost))
        for leaving, direction in reversed(self.updates):
            both = np.flatnonzero(direction.astype(bool) & cost.astype(bool))
            rate = sum(cost[both] * direction[both], ZERO) / direction[leaving]
            cost[leaving] -= rate
            moved[leaving] += rate
        multipliers = -cost[n:]
        multipliers[self._rows] = ZERO
        rest = (cost[:n] - matrix.T.times(multipliers))[self._columns]
        multipliers[self._rows] = self._solve(rest, True)
        reduced = cost + moved + np.concatenate([-matrix.T.times(multipliers), multipliers])
        return self._paid_for(np.where(self.basis == BASIC, objects([ZERO]), reduced))

    def exchange(self, leaving: int, entering: int, direction: Objects, place: int) -> None:
        """Pivot. ``direction`` is how all variables follow a unit rise of the entering one."""
        self.updates.append((leaving, direction))
        self.basis[entering], self.basis[leaving] = BASIC, place

    def _paid_for(self, result: Objects) -> Objects:
        """Only the result tells how long the numbers are. This also pays for a pass over it."""
        operations = len(result) * (6 + len(self.updates)) + len(self.program.matrix.values) / 8
        self._budget.spend(150 + operations * arithmetic_work(result))
        return result

    def _select_kernel(self) -> None:
        n = self.program.width
        self._columns = np.flatnonzero(self.basis[:n] == BASIC)
        self._rows = np.flatnonzero(self.basis[n:] != BASIC)
        self._kernel = self.program.matrix.restricted(self._rows, self._columns)

    def _lifting(self) -> Lifting | None:
        if not _LIFTING_FROM <= len(self._rows) == len(self._columns):
            return None
        exponents, n = self.program.exponents, self.program.width
        try:
            lifting = Lifting(
                self._kernel, -exponents[n + self._rows], exponents[self._columns], self._budget
            )
            lifting.probe()
        except IllConditioned:
            return None
        return lifting

    def _eliminate(self) -> SparseLU:
        lu = SparseLU(self._kernel, self._budget)
        if len(lu.pivots) == len(self._rows) == len(self._columns):
            return lu
        self.basis[np.delete(self._columns, [j for _, j in lu.pivots])] = AT_LOWER
        self.basis[self.program.width + np.delete(self._rows, [i for i, _ in lu.pivots])] = BASIC
        self._select_kernel()
        return SparseLU(self._kernel, self._budget)

    def _solve(self, right: Objects, transposed: bool) -> Objects:
        try:
            return (self._solver.solve_transposed if transposed else self._solver.solve)(right)
        except IllConditioned:
            self._solver = SparseLU(self._kernel, self._budget)
            return self._solve(right, transposed)


def add_multiple(target: Objects, multiple: object, vector: Objects) -> None:
    if multiple:
        support = np.flatnonzero(vector)
        target[support] += vector[support] * objects([multiple])
