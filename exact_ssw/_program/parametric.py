"""The program of a topology whose links share one visibility p.

The state enters the program through its costs alone. So a basis keeps its witness at every p, and
its decomposition and the conditions for its optimality are polynomials in p.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

from exact_ssw._base.work import Budget
from exact_ssw._network import Network
from exact_ssw._program.exact import Optimum, optimum
from exact_ssw._program.model import Program, build_program
from exact_ssw._program.steps import cuts_json, with_leftovers
from exact_ssw._simplex import Factor
from exact_ssw._simplex.matrix import ZERO, Objects, arithmetic_work, objects, zeros


def fidelity_polynomial(dim: int) -> fmpq_poly:
    return fmpq_poly([1, dim * dim - 1], dim * dim)


@dataclass(frozen=True, eq=False)
class Parametric:
    """Polynomials are written in the ``terms`` f^(n−k) (1−f)^k, with f the fidelity at the least
    dimension. For links of one dimension each mass is then a multiple of a single term."""

    program: Program

    @classmethod
    def of(cls, topology: Network, budget: Budget) -> Self:
        return cls(build_program(topology.with_values(visibility=1), budget))

    @cached_property
    def masses(self) -> list[fmpq_poly]:
        fidelities = (fidelity_polynomial(link.dim) for link in self.program.network.links)
        return self.program.totals([(f, 1 - f) for f in fidelities])

    @cached_property
    def terms(self) -> list[fmpq_poly]:
        links = self.program.network.links
        f = fidelity_polynomial(min(link.dim for link in links))
        return [f ** (len(links) - k) * (1 - f) ** k for k in range(len(links) + 1)]

    @cached_property
    def masses_by_term(self) -> list[Objects]:
        powers = range(len(self.terms))
        masses, terms = (
            fmpq_mat([[poly[j] for poly in polys] for j in powers])
            for polys in (self.masses, self.terms)
        )
        return [objects(row) for row in terms.solve(masses).tolist()]

    def solve(self, p: fmpq, budget: Budget, start: "Vertex | None" = None) -> "Vertex":
        masses = [mass(p) for mass in self.masses]
        earlier = None if start is None else start.optimum
        return Vertex(self, p, optimum(self.program, budget, masses, earlier), budget)


@dataclass(frozen=True, eq=False)
class Vertex:
    """A basis that is optimal at the visibility ``p``."""

    parametric: Parametric
    p: fmpq
    optimum: Optimum
    budget: Budget

    @cached_property
    def value(self) -> fmpq_poly:
        """−Tr(Wρ) for the basis's witness, which N is at least at every visibility."""
        pairs = zip(self.parametric.masses, self.optimum.solution.primal, strict=False)
        return -sum((mass * w for mass, w in pairs), fmpq_poly())

    @cached_property
    def conditions(self) -> list[fmpq_poly]:
        """The basis is optimal wherever none of these polynomials is negative."""
        solution, restricted = self.optimum.solution, self.optimum.restricted
        can_rise, can_fall = solution.program.moves(solution.basis)
        # Mass that is left over must have a free entry, or else be zero.
        costly = np.flatnonzero(~restricted.program.holds_cut)
        can_fall[costly] |= can_rise[costly]
        table = np.column_stack(self._reduced_costs)
        rows = np.concatenate([table[can_rise], -table[can_fall]])
        found = []
        # No term is negative, so only a row with a negative entry can fail.
        for row in rows[(rows < ZERO).any(axis=1)]:
            self.budget.spend(len(row) * (2 + arithmetic_work(row)))
            pairs = zip(self.parametric.terms, row, strict=True)
            found.append(sum((term * c for term, c in pairs if c), fmpq_poly()))
        return found

    @cached_property
    def is_generic(self) -> bool:
        """Whether the basis stays optimal on both sides of ``p``."""
        return all(condition(self.p) > 0 for condition in self.conditions)

    def witness_json(self) -> list[dict[str, Any]]:
        return cuts_json(self.parametric.program, self.optimum.witness(), every_cut=True)

    def decomposition_json(self) -> list[list[dict[str, Any]]]:
        """One vector for each term."""
        restricted, width = self.optimum.restricted, self.optimum.solution.program.width
        program, listed = restricted.program, []
        for reduced in self._reduced_costs:
            self.budget.spend(300 + 3 * len(reduced) * arithmetic_work(reduced))
            leftovers = list(reduced[: len(restricted.bounded)])
            y = with_leftovers(program, restricted.decomposition(reduced[width:]), leftovers)
            listed.append(cuts_json(program, y, every_cut=False))
        return listed

    @cached_property
    def _reduced_costs(self) -> list[Objects]:
        solution = self.optimum.solution
        factor = Factor(solution.program, solution.basis, self.budget)
        reduced = []
        for masses in self.parametric.masses_by_term:
            cost = np.concatenate([masses, zeros(len(solution.basis) - len(masses))])
            reduced.append(factor.reduce(cost))
        return reduced
