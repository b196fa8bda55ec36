"""The program of a topology whose links share one visibility p.

The state enters the program through its costs alone. So a basis keeps its witness at every p, and
its decomposition and the conditions for its optimality are polynomials in p.
"""

from contextlib import suppress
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
from exact_ssw._simplex import BASIC
from exact_ssw._simplex.lifting import IllConditioned, Lifting
from exact_ssw._simplex.lu import SparseLU
from exact_ssw._simplex.matrix import Indices, Matrix, Objects, objects, to_integers, to_rationals

_LIFTING_FROM = 120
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
    def masses_by_term(self) -> tuple[Objects, int]:
        """A row for each orbit and a column for each term, and their denominator."""
        powers = range(len(self.terms))
        masses, terms = (
            fmpq_mat([[poly[j] for poly in polys] for j in powers])
            for polys in (self.masses, self.terms)
        )
        whole, unit = to_integers(objects(terms.solve(masses).entries()))
        return whole.reshape(len(powers), -1).T, int(unit)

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
        table, common = self._reduced_costs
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
        listed, (table, unit) = [], self._reduced_costs
        for whole in table.T:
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
    def _reduced_costs(self) -> tuple[Objects, int]:
        """A column of whole numbers for each term, and their denominator."""
        program, basis = self.optimum.solution.program, self.optimum.solution.basis
        width, (masses, scale) = program.width, self.parametric.masses_by_term
        columns = np.flatnonzero(basis[:width] == BASIC)
        rows = np.flatnonzero(basis[width:] != BASIC)
        costs = np.zeros((len(basis), masses.shape[1]), dtype=object)
        costs[: len(masses)] = masses
        kernel = program.matrix.restricted(rows, columns).T
        exponents = program.exponents[columns], -program.exponents[width + rows]
        multipliers, unit = _solved(kernel, exponents, costs[columns], self.budget)
        resting = np.flatnonzero(basis[:width] != BASIC)
        tight = program.matrix.restricted(rows, resting).T
        size = costs.size + len(tight.values) * masses.shape[1]
        self.budget.spend(300 + size * (1 + unit.bit_length() / 500) / 8)
        reduced = np.zeros_like(costs)
        reduced[resting] = costs[resting] * unit - tight.times_integers(multipliers)
        reduced[width + rows] = multipliers
        return reduced, unit * scale


def _solved(
    matrix: Matrix, exponents: tuple[Indices, Indices], right: Objects, budget: Budget
) -> tuple[Objects, int]:
    """The solutions for all columns of ``right``, as whole numbers over one denominator."""
    size = len(right)
    if size >= _LIFTING_FROM:
        with suppress(IllConditioned):
            return Lifting(matrix, *exponents, budget).solve.whole(right)
    if size > _DENSE_UP_TO:
        lu = SparseLU(matrix, budget)
        solutions = [lu.solve(to_rationals(column, 1)) for column in right.T]
        whole, unit = to_integers(np.concatenate(solutions))
        return whole.reshape(-1, size).T, int(unit)
    budget.spend(size**3 / 1500 + len(matrix.values))
    solved: Any = _dense(matrix).solve(fmpz_mat(size, right.shape[1], right.ravel().tolist()))
    numerators, unit = solved.numer_denom()
    budget.spend(size * right.size * (1 + unit.bit_length() / 50) / 100)
    return objects(map(int, numerators.entries())).reshape(right.shape), int(unit)


def _dense(matrix: Matrix) -> fmpz_mat:
    dense = fmpz_mat(*matrix.shape)
    for i, j, value in zip(
        matrix.rows.tolist(), matrix.columns.tolist(), matrix.values, strict=True
    ):
        dense[i, j] = value
    return dense


def witness_json(found: Optimum) -> list[dict[str, Any]]:
    return cuts_json(found.restricted.program, found.witness(), every_cut=True)
