"""The exact optimum, with blocks added only where the decomposition asks for them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._program.layout import Layout, lay_out
from exact_ssw._program.model import Program
from exact_ssw._program.restricted import Restricted
from exact_ssw._program.splitting import Iterate, Splitting
from exact_ssw._program.steps import Vectors, decomposition_step, with_leftovers, witness_step
from exact_ssw._simplex import Basis, Solution
from exact_ssw._simplex.crossover import crossover
from exact_ssw._simplex.guess import guess
from exact_ssw._simplex.matrix import log2_abs, objects
from exact_ssw._simplex.solve import solutions

SIMPLEX_ALONE_UP_TO = 1200
"""With more entries than this, the first-order search is the quicker way to a good basis."""


@dataclass(frozen=True, eq=False)
class Optimum:
    """An optimal ``solution`` of the ``restricted`` program that is optimal for the whole one."""

    restricted: Restricted
    solution: Solution

    @property
    def negativity(self) -> fmpq:
        return -self.solution.objective

    def witness(self) -> Vectors:
        return self.restricted.witness(self.solution.primal)

    def decomposition(self) -> Vectors:
        y = self.restricted.decomposition(self.solution.dual)
        leftovers = self.solution.reduced_costs[: len(self.restricted.bounded)]
        return with_leftovers(self.restricted.program, y, list(leftovers))

    def bounds(self) -> tuple[Bound, Bound]:
        program, value = self.restricted.program, self.negativity
        return (
            Bound("lower", value, "lp", (witness_step(program, self.witness()),)),
            Bound("upper", value, "lp", (decomposition_step(program, self.decomposition()),)),
        )


def optimum(
    program: Program,
    budget: Budget,
    masses: Sequence[fmpq] | None = None,
    start: Optimum | None = None,
) -> Optimum:
    """Solve for the network's state, or for these masses, perhaps from an earlier optimum."""
    masses = program.masses if masses is None else masses
    if start is not None:
        return _finish(start.restricted, start.solution.basis, masses, budget, feasible=True)
    with suppress(OutOfReach):
        layout = lay_out(program, masses, budget)
        if len(layout.patterns) > SIMPLEX_ALONE_UP_TO and not _is_steep(layout):
            search = Splitting(layout, margins=False)
            while not (last := search.advance(budget)).final:
                pass
            return optimum_near(layout, last, budget)
    return _from_scratch(program, masses, budget)


def optimum_near(layout: Layout, iterate: Iterate, budget: Budget) -> Optimum:
    """Solve from a basis close to an approximate solution."""
    program = layout.program
    if _is_steep(layout):
        return _from_scratch(program, layout.masses, budget)
    r = dict(layout.blocks(iterate.r))
    p = np.array([float(mass) for mass in layout.masses])
    y = dict(layout.blocks(iterate.shares * p[layout.patterns]))
    used = (iterate.r > 1e-9) | (iterate.shares > 0) & ~program.holds_cut[layout.patterns]
    needed = {key for key, entries in layout.blocks(used) if entries.any()}
    needed.update(program.blocks_holding((iterate.w < -1e-9) & ~program.holds_cut))
    restricted = Restricted(program).extended(sorted(needed), budget)
    linear_program = restricted.linear_program(layout.masses)
    basis = crossover(linear_program, *restricted.point(iterate.w, r, y), budget)
    return _finish(restricted, basis, layout.masses, budget)


def _is_steep(layout: Layout) -> bool:
    """Whether the matrix is small and the masses span hundreds of bits, as on a long ring.

    The search cannot resolve the lightest blocks then, and what it leaves in them derails HiGHS.
    Refinement from scratch settles them in turn, from the heaviest down.
    """
    sizes = log2_abs(objects(mass for mass in layout.masses if mass))
    return bool(np.ptp(sizes) > 150 and layout.lengths @ layout.lengths < 10**6)


def _from_scratch(program: Program, masses: Sequence[fmpq], budget: Budget) -> Optimum:
    first_blocks = ((c, 0) for c in range(len(program.cuts)))
    return _finish(Restricted(program).extended(first_blocks, budget), None, masses, budget)


def _finish(
    restricted: Restricted,
    basis: Basis | None,
    masses: Sequence[fmpq],
    budget: Budget,
    *,
    feasible: bool = False,
) -> Optimum:
    program, orbits = restricted.program, len(masses)
    while True:
        linear_program = restricted.linear_program(masses)
        found = guess(linear_program, basis, budget, feasible=feasible)
        feasible = False
        if found is not None:
            basis = found.basis
        elif basis is None:
            basis = linear_program.slack_basis()
        unplaced = _unplaced(restricted, found.reduced_costs[:orbits] > 1e-7) if found else None
        if unplaced is None or not unplaced.any():
            *_, solution = solutions(linear_program, basis, budget)
            basis = solution.basis
            unplaced = _unplaced(restricted, solution.reduced_costs[:orbits].astype(bool))
            if not unplaced.any():
                return Optimum(restricted, solution)
        larger = restricted.extended(program.blocks_holding(unplaced), budget)
        restricted, basis = larger, larger.carry_over(basis, restricted)


def _unplaced(restricted: Restricted, left_over: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The orbits whose leftover mass has no free entry."""
    return left_over & restricted.bounded & ~restricted.program.holds_cut
