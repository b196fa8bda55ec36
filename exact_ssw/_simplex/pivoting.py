"""The simplex method in exact arithmetic, from any basis.

There is no separate first phase. The costs are shifted until the starting basis is dual feasible;
the dual simplex then reaches a feasible basis or proves that there is none; and with the true costs
the primal simplex goes on from there. Pivots are chosen by Devex weights, in floating point. After
a run of pivots that leave the objective where it was, Bland's rule takes over until it moves, so
the method cannot cycle.
"""

import numpy as np
from flint import fmpq

from exact_ssw._base.work import Budget
from exact_ssw._simplex.factor import Factor, add_multiple
from exact_ssw._simplex.matrix import ZERO, Floats, Indices, Objects, log2_abs, objects, zeros
from exact_ssw._simplex.problem import AT_LOWER, AT_UPPER, Solution

_REFACTOR_AFTER = 16
_BLAND_AFTER = 50


def pivot_to_optimum(factor: Factor, budget: Budget) -> Solution:
    return _Simplex(factor, budget).run()


class _Simplex:
    def __init__(self, factor: Factor, budget: Budget) -> None:
        self.program, self.factor, self.budget = factor.program, factor, budget
        self.values = factor.complete(self.program.resting_values(factor.basis))
        self.reduced = factor.reduce(self.program.full_cost)
        self.log_weights = np.zeros(len(self.values))
        self.stalled = 0

    def run(self) -> Solution:
        program = self.program
        if program.excess(self.values, self.factor.basis).any():
            wrong = program.improving(self.reduced, self.factor.basis)
            two_way = np.logical_and(*program.moves(self.factor.basis))
            self.reduced = np.where(wrong, -self.reduced, self.reduced)
            self.reduced[two_way] = ZERO
            if (ray := self._dual()) is not None:
                basis = self.factor.basis
                return Solution("infeasible", program, basis, self.values, self.reduced, ray)
            self.reduced = self.factor.reduce(program.full_cost)
            self.log_weights[:], self.stalled = 0, 0
        ray = self._primal()
        basis = self.factor.basis
        if ray is not None:
            return Solution("unbounded", program, basis, self.values, self.reduced, ray)
        return Solution("optimal", program, basis, self.values, self.reduced)

    def _dual(self) -> Objects | None:
        """Pivot until the values are feasible, or return a proof that none are."""
        program = self.program
        while (excess := program.excess(self.values, self.factor.basis)).any():
            violated = np.flatnonzero(excess)
            leaving = self._choose(violated, excess, -1)
            too_high = excess[leaving] > 0
            row = self.factor.reduce(self._unit(leaving))
            helpful = np.flatnonzero(
                program.improving(row if too_high else -row, self.factor.basis)
            )
            if not len(helpful):
                ray: Objects = row - self._unit(leaving)
                return ray if too_high else -ray
            ratios = abs(self.reduced[helpful] / row[helpful])
            entering = self._break_tie(helpful, ratios, row, 1)
            direction = self.factor.complete(self._unit(entering))
            add_multiple(self.values, -excess[leaving] / direction[leaving], direction)
            self._reweigh(leaving, entering, log2_abs(direction) - program.exponents)
            self._exchange(leaving, entering, row, direction, AT_UPPER if too_high else AT_LOWER)
            self.stalled = 0 if ratios.min() else self.stalled + 1
        return None

    def _primal(self) -> Objects | None:
        """Pivot until the values are optimal, or return a direction that improves for ever."""
        program = self.program
        while (improving := program.improving(self.reduced, self.factor.basis)).any():
            entering = self._choose(np.flatnonzero(improving), self.reduced, 1)
            direction = self.factor.complete(self._unit(entering))
            motion = direction if self.reduced[entering] < 0 else -direction
            rising, falling = motion > ZERO, motion < ZERO
            blocking = np.flatnonzero(rising & program.has_upper | falling & program.has_lower)
            if not len(blocking):
                return motion
            limits = np.where(rising, program.upper, program.lower)[blocking]
            ratios = (limits - self.values[blocking]) / motion[blocking]
            leaving = self._break_tie(blocking, ratios, motion, -1)
            add_multiple(self.values, ratios.min(), motion)
            place = AT_UPPER if rising[leaving] else AT_LOWER
            if leaving == entering:
                self.factor.basis[entering] = place
            else:
                row = self.factor.reduce(self._unit(leaving))
                self._reweigh(entering, leaving, log2_abs(row) + program.exponents)
                self._exchange(leaving, entering, row, direction, place)
            self.stalled = 0 if ratios.min() else self.stalled + 1
        return None

    def _choose(self, candidates: Indices, violations: Objects, power: int) -> int:
        if self.stalled >= _BLAND_AFTER:
            return int(candidates[0])
        sizes = log2_abs(violations[candidates]) + power * self.program.exponents[candidates]
        return int(candidates[np.argmax(sizes - self.log_weights[candidates])])

    def _break_tie(self, candidates: Indices, ratios: Objects, pivots: Objects, power: int) -> int:
        """Of the candidates with the least ratio, the one with the largest scaled pivot."""
        tied = candidates[ratios == objects([ratios.min()])]
        if self.stalled >= _BLAND_AFTER:
            return int(tied[0])
        return int(tied[np.argmax(log2_abs(pivots[tied]) + power * self.program.exponents[tied])])

    def _reweigh(self, chosen: int, partner: int, log_sizes: Floats) -> None:
        reference = self.log_weights[chosen] - log_sizes[chosen]
        self.log_weights = np.maximum(self.log_weights, log_sizes + reference)
        self.log_weights[chosen] = max(0, self.log_weights[chosen])
        self.log_weights[partner] = max(0, log_sizes[partner] + reference)

    def _exchange(
        self, leaving: int, entering: int, row: Objects, direction: Objects, place: int
    ) -> None:
        rate = self.reduced[entering] / row[entering]
        add_multiple(self.reduced, -rate, row)
        self.reduced[leaving] = rate
        self.factor.exchange(leaving, entering, direction, place)
        if len(self.factor.updates) >= _REFACTOR_AFTER:
            self.factor = Factor(self.program, self.factor.basis, self.budget)

    def _unit(self, variable: int) -> Objects:
        vector = zeros(len(self.values))
        vector[variable] = fmpq(1)
        return vector
