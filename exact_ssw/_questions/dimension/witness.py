"""Deciding coefficients in d at one dimension, with the bases of their blocks lifted."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from math import comb, lcm, prod
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpz_mpoly

from exact_ssw._base.errors import InputError, NumberError
from exact_ssw._base.numbers import rational
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._checker.borrowed import RING, Json
from exact_ssw._network import Network
from exact_ssw._network.outcomes import require_pattern
from exact_ssw._program.model import BlockKey, Program, build_program
from exact_ssw._program.scale import Merged, merge
from exact_ssw._questions.dimension.lifting import (
    ONE,
    ZERO,
    Fractions,
    lift,
    mixture_json,
    transposition,
    witness_json,
)
from exact_ssw._questions.dimension.ranges import Ranges
from exact_ssw._simplex import AT_UPPER, LinearProgram, solve
from exact_ssw._simplex.matrix import Indices, Objects, objects

MAX_BLOCK = 64
MAX_DEGREE = 100


def read_coefficients(
    given: Mapping[Any, Any], links: int
) -> tuple[dict[str, fmpz_mpoly], fmpz_mpoly]:
    """The coefficients that are not 0, over their least common denominator."""
    pairs = {require_pattern(key, links): _quotient(x, key) for key, x in given.items()}
    unit = reduce(_lcm, (below for _, below in pairs.values()), ONE)
    return {k: above * (unit / below) for k, (above, below) in sorted(pairs.items()) if above}, unit


def _quotient(value: Any, pattern: str) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    name = f"the coefficient of {str(pattern)[:60]}"
    if not isinstance(value, sympy.Expr) or not value.free_symbols:
        number = rational(value, name)
        return ONE * number.numerator, ONE * number.denominator
    if others := sorted({str(x) for x in value.free_symbols} - {"d"}):
        raise InputError(f"{name} may depend on d only, not on {others[0][:40]!r}")
    d = sympy.Symbol("d")
    decimals = {x: sympy.Rational(rational(float(x), name)) for x in value.atoms(sympy.Float)}
    value = value.xreplace(dict.fromkeys(value.free_symbols, d) | decimals)
    if any(x.exp.is_Integer and abs(x.exp) > MAX_DEGREE for x in value.atoms(sympy.Pow)):
        raise OutOfReach(f"{name} has a power above {MAX_DEGREE}")
    try:
        fraction = sympy.ZZ.frac_field(d).from_sympy(value)
    except (ValueError, ZeroDivisionError, sympy.CoercionFailed):
        raise NumberError(
            f"{name} must be a quotient of polynomials in d with rational coefficients"
        ) from None
    above, below = (
        RING.from_dict({(0, j): int(c) for (j,), c in poly.terms()})
        for poly in (fraction.numer, fraction.denom)
    )
    return above, below


def _lcm(a: fmpz_mpoly, b: fmpz_mpoly) -> fmpz_mpoly:
    return a * (b / a.gcd(b))


@dataclass(frozen=True, eq=False)
class _Solved:
    """A block's largest λ with Mᵀ r ≤ λ w, as ``x`` = (r, λ), and the state that limits it."""

    reach: fmpq
    x: Fractions
    y: Fractions
    negative: Indices


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The distinct ``values`` over ``unit``, and the position in them of each orbit's value."""

    program: Program
    values: Objects
    unit: fmpz_mpoly
    labels: Indices

    @classmethod
    def of(
        cls, topology: Network, w: Mapping[str, fmpz_mpoly], unit: fmpz_mpoly, budget: Budget
    ) -> "Coefficients":
        distinct = {"0": ZERO} | {str(value): value for value in w.values()}
        label_of = {key: i for i, key in enumerate(distinct)}
        listed = {pattern: label_of[str(value)] for pattern, value in w.items()}
        # Taken as outcomes, the labels have just the symmetry of the coefficients.
        state = topology.with_outcomes(listed) if listed else topology.with_values(fidelity=1)
        program = build_program(state, budget)
        labels = np.zeros(len(program.representatives), dtype=np.intp)
        for pattern, label in listed.items():
            labels[program.orbit_of(pattern)] = label
        return cls(program, objects(distinct.values()), unit, labels)

    def decide_at(self, ranges: Ranges, d: int, budget: Budget) -> tuple[Json, Json] | None:
        """None at a pole of the coefficients."""
        if not self.unit(0, d):
            return None
        negative = np.array([x(0, d) * self.unit(0, d) < 0 for x in self.values])[self.labels]
        if not negative.any():
            return _yes(Fractions(objects([ZERO]), ONE), d), {}
        known: dict[object, _Solved] = {}
        blocks: dict[BlockKey, tuple[Merged, _Solved]] = {}
        for c, b in self.program.blocks_holding(negative):
            cut = self.program.cuts[c]
            axes = [
                x.links[:k]
                for x, k in zip(self.program.symmetry.classes, cut.counts, strict=True)
                if k
            ]
            labels = self.labels[cut.patterns[b]].reshape([len(axis) + 1 for axis in axes])
            budget.spend(50 + 5 * len(axes) ** 2)
            merged = merge(axes, [d] * len(axes), labels)
            if (key := (merged.kind, merged.labels)) not in known:
                known[key] = self._solve(merged, d, budget)
            blocks[c, b] = merged, known[key]
            if not known[key].reach:
                break
        place = min(blocks, key=lambda key: blocks[key][1].reach)
        merged, tightest = blocks[place]
        state = ranges.keep("state", self._state(place, merged, tightest, d))
        if not tightest.reach:
            return {"is_ssw": False}, state
        # Every block's r is scaled down to the least λ, and the witness is λ w.
        above, below = tightest.x.numerators[-1], tightest.x.denominator
        common = reduce(_lcm, (solved.x.numerators[-1] for solved in known.values()), self.unit)
        r = {
            key: objects(x * above * (common / s.x.numerators[-1]) for x in s.x.numerators)[
                m.entries
            ]
            for key, (m, s) in blocks.items()
        }
        w = objects(x * above * (common / self.unit) for x in self.values)[self.labels]
        witness = ranges.keep("witness", witness_json(self.program, w, r, below * common, d))
        return _yes(Fractions(objects([below]), above), d), state | witness

    def _solve(self, merged: Merged, d: int, budget: Budget) -> _Solved:
        if (size := len(merged.labels)) > MAX_BLOCK:
            raise OutOfReach(
                f"a cut has {size:,} patterns that are not alike, and the limit in d is {MAX_BLOCK}"
            )
        counts, sign = [k for _, k in merged.kind], 1 if self.unit(0, d) > 0 else -1
        w = objects(x * sign * 2 ** sum(counts) for x in self.values[list(merged.labels)])
        matrix = np.column_stack([transposition(counts).T * objects([-sign * self.unit]), w])
        rows = [({j: int(x(0, d)) for j, x in enumerate(row)}, (0, None)) for row in matrix]
        cost = [0] * size + [-1]
        solution = solve(LinearProgram.from_rows(cost, [*[(0, 1)] * size, (0, None)], rows), budget)
        x, y = lift(matrix, objects(ONE * c for c in cost), solution.basis, budget)
        return _Solved(solution.primal[-1], x, y, solution.basis[:size] == AT_UPPER)

    def _state(self, place: BlockKey, merged: Merged, solved: _Solved, d: int) -> Json:
        """Each merged entry's mass is shared among the block's entries, by their patterns."""
        counts = [k for k in self.program.cuts[place[0]].counts if k]
        ways = [prod(map(comb, counts, failed)) for failed in np.ndindex(*(k + 1 for k in counts))]
        totals = np.zeros(len(merged.labels), dtype=object)
        np.add.at(totals, merged.entries, objects(ways))
        common = lcm(*totals)
        y = solved.y.numerators[merged.entries] * (objects(ways) * common // totals[merged.entries])
        marks = {place: solved.negative[merged.entries]}
        return mixture_json(self.program, {place: y}, marks, sum(y, ZERO), d)


def _yes(scale: Fractions, d: int) -> Json:
    value = Fraction(int(scale.numerators[0](0, d)), int(scale.denominator(0, d)))
    return {"is_ssw": True, "normalised": value <= 1, "scale": scale.to_json(d)}
