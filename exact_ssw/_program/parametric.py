"""The program of a topology whose links share one visibility p.

The state enters the program through its costs alone. So a basis keeps its witness at every p, and
its decomposition and the conditions for its optimality are polynomials in p.
"""

from dataclasses import dataclass
from functools import cached_property
from math import gcd, lcm
from typing import Any, Self

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly

from exact_ssw._base.work import Budget
from exact_ssw._network import Network
from exact_ssw._program.exact import Optimum, optimum
from exact_ssw._program.model import Program, build_program
from exact_ssw._program.steps import cuts_json, with_leftovers
from exact_ssw._simplex import BASIC, Factor
from exact_ssw._simplex.matrix import Matrix, Objects, objects, to_integers, zeros

_DENSE_UP_TO = 400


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
    def term_matrix(self) -> fmpz_mat:
        """One row of coefficients for each term, all times one positive number."""
        powers = range(len(self.terms))
        return fmpq_mat([[term[j] for j in powers] for term in self.terms]).numer_denom()[0]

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
    def conditions(self) -> list[fmpz_poly]:
        """The basis is optimal wherever none of these polynomials is negative."""
        solution, restricted = self.optimum.solution, self.optimum.restricted
        can_rise, can_fall = solution.program.moves(solution.basis)
        # Mass that is left over must have a free entry, or else be zero.
        costly = np.flatnonzero(~restricted.program.holds_cut)
        can_fall[costly] |= can_rise[costly]
        common = lcm(*(unit for _, unit in self._reduced_costs))
        table = np.column_stack([whole * (common // unit) for whole, unit in self._reduced_costs])
        rows = np.concatenate([table[can_rise], -table[can_fall]])
        # No term is negative, so only a row with a negative entry can fail.
        rows = rows[(rows < 0).any(axis=1)]
        self.budget.spend(100 + rows.size * (1 + common.bit_length() / 1000))
        if not len(rows):
            return []
        powers = fmpz_mat(rows.tolist()) * self.parametric.term_matrix
        return list(map(fmpz_poly, powers.tolist()))

    @cached_property
    def is_generic(self) -> bool:
        """Whether the basis stays optimal on both sides of ``p``."""
        return all(condition(self.p) > 0 for condition in self.conditions)

    def witness_json(self) -> list[dict[str, Any]]:
        return witness_json(self.optimum)

    def decomposition_json(self) -> list[list[dict[str, Any]]]:
        """One vector for each term."""
        restricted, width = self.optimum.restricted, self.optimum.solution.program.width
        sizes = [np.bincount(block.labels)[block.labels] for block in restricted.blocks]
        common = lcm(*np.unique(np.concatenate(sizes)).tolist())
        # A row's multiplier is shared equally among the entries that the row stands for.
        places = [
            (
                block.key,
                width + start + block.labels,
                block.denominator * common // n.astype(object),
            )
            for block, start, n in zip(restricted.blocks, restricted.starts, sizes, strict=False)
        ]
        listed = []
        for whole, unit in self._reduced_costs:
            self.budget.spend(100 + 10 * len(places) + len(whole) * unit.bit_length() / 1000)
            y = {key: whole[rows] * share for key, rows, share in places}
            leftovers = list(whole[: len(restricted.bounded)] * common)
            filled = with_leftovers(restricted.program, y, leftovers)
            scale = gcd(unit * common, *np.concatenate(list(filled.values())))
            lowest = {key: values // scale for key, values in filled.items()}
            listed.append(
                cuts_json(restricted.program, lowest, fmpq(scale, unit * common), every_cut=False)
            )
        return listed

    @cached_property
    def _reduced_costs(self) -> list[tuple[Objects, int]]:
        """For each term, whole numbers and their denominator."""
        solution = self.optimum.solution
        if (solution.basis[: solution.program.width] == BASIC).sum() <= _DENSE_UP_TO:
            return self._all_terms_at_once()
        factor = Factor(solution.program, solution.basis, self.budget)
        reduced = []
        for masses in self.parametric.masses_by_term:
            cost = np.concatenate([masses, zeros(len(solution.basis) - len(masses))])
            whole, unit = to_integers(factor.reduce(cost))
            reduced.append((whole, int(unit)))
        return reduced

    def _all_terms_at_once(self) -> list[tuple[Objects, int]]:
        """One dense solution, which for a small basis beats a sparse one for each term."""
        matrix, basis = self.optimum.solution.program.matrix, self.optimum.solution.basis
        width, by_term = matrix.shape[1], self.parametric.masses_by_term
        columns, rows = (
            np.flatnonzero(basis[:width] == BASIC),
            np.flatnonzero(basis[width:] != BASIC),
        )
        masses, scale = to_integers(np.concatenate(by_term))
        costs = np.zeros((len(basis), len(by_term)), dtype=object)
        costs[: len(by_term[0])] = masses.reshape(len(by_term), -1).T
        self.budget.spend(300 + len(rows) ** 3 / 1500 + costs.size / 2)
        kernel, tight = (_dense(matrix.restricted(rows, x).T) for x in (columns, np.arange(width)))
        solved: Any = kernel.solve(fmpz_mat(costs[columns].tolist()))
        multipliers, unit = solved.numer_denom()
        self.budget.spend(len(rows) ** 2 * len(by_term) * (1 + unit.bit_length() / 50) / 100)
        reduced = costs * int(unit)
        reduced[:width] -= _integers(tight * multipliers)
        reduced[width + rows] = _integers(multipliers)
        return [(column, int(unit * scale)) for column in reduced.T]


def _dense(matrix: Matrix) -> fmpz_mat:
    dense = fmpz_mat(*matrix.shape)
    for i, j, value in zip(
        matrix.rows.tolist(), matrix.columns.tolist(), matrix.values, strict=True
    ):
        dense[i, j] = value
    return dense


def _integers(matrix: fmpz_mat) -> Objects:
    return objects(map(int, matrix.entries())).reshape(matrix.nrows(), matrix.ncols())


def witness_json(found: Optimum) -> list[dict[str, Any]]:
    return cuts_json(found.restricted.program, found.witness(), every_cut=True)
