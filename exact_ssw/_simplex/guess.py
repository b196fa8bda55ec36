"""Guessing a basis in floating point, and improving a guess that is not exactly optimal."""

import numpy as np

from exact_ssw._base.work import Budget
from exact_ssw._simplex.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, FloatProgram, Guess, run_simplex
from exact_ssw._simplex.matrix import ZERO, Floats, Indices, Objects, log2_abs, objects, split
from exact_ssw._simplex.problem import AT_LOWER, BASIC, Basis, LinearProgram, Solution

_FAR = 2.0**60
_DEAR = 2.0**24


def guess(
    program: LinearProgram, start: Basis | None, budget: Budget, *, feasible: bool = False
) -> Guess | None:
    """What HiGHS takes to be optimal, with reduced costs in scaled units.

    A ``feasible`` start, such as the optimum for other costs, suits the primal simplex.
    """
    strategy = PRIMAL_SIMPLEX if feasible else DUAL_SIMPLEX
    return run_simplex(scaled(program)[0], start, strategy, budget)


def scaled(program: LinearProgram) -> tuple[FloatProgram, int]:
    """The program in floating point, and the power of two by which its cost is multiplied."""
    n, exponents = program.width, program.exponents
    power = 6 - (_largest(program.cost, exponents[:n]) or 0)
    matrix = program.matrix.scaled_floats(-exponents[n:], exponents[:n])
    bounds = _bounds(program, program.lower, program.upper, -exponents)
    return FloatProgram(matrix, _floats(program.cost, exponents[:n] + power), *bounds), power


def refine(current: Solution, budget: Budget) -> Basis | None:
    """A better basis, from the program centred on ``current`` and magnified until the worst
    violation has size 1. This is the iterative refinement of Gleixner, Steffy and Wolter
    (INFORMS J. Comput. 28, 2016), with the exact basic solution as its centre."""
    from scipy.sparse import eye_array, hstack

    program, basis = current.program, current.basis
    (m, n), exponents = program.matrix.shape, program.exponents
    wrong = program.improving(current.reduced_costs, basis)
    primal_size = _largest(program.excess(current.values, basis), -exponents)
    dual_size = _largest(current.reduced_costs[wrong], exponents[wrong])
    if dual_size is None:
        dual_size = _largest(program.cost, exponents[:n]) or 0
    below = np.where(program.has_lower, program.lower, current.values) - current.values
    above = np.where(program.has_upper, program.upper, current.values) - current.values
    # A violation is magnified, but not past what HiGHS needs in order to see it.
    bounds = _bounds(program, below, above, -exponents + max(0, -10 - (primal_size or 0)))
    # The activities now carry costs, so they become columns, and the rows become equations.
    columns = [program.matrix.scaled_floats(-exponents[n:], exponents[:n]), -eye_array(m)]
    matrix = hstack(columns, format="csc")
    lower, upper = (np.concatenate([bound, np.zeros(m)]) for bound in bounds)
    start = np.concatenate([basis, np.full(m, AT_LOWER, dtype=np.int8)])
    strategy = PRIMAL_SIMPLEX if primal_size is None else DUAL_SIMPLEX
    for less in (0, 12, 20):  # Where HiGHS fails, ask it for fewer digits at once.
        cost = np.clip(_floats(current.reduced_costs, exponents - dual_size - less), -_DEAR, _DEAR)
        found = run_simplex(FloatProgram(matrix, cost, lower, upper), start, strategy, budget)
        if found is not None and found.optimal:
            better = found.basis[: n + m]
            better[n:][found.basis[n + m :] == BASIC] = BASIC
            return better
    return None


def _largest(vector: Objects, exponents: Indices) -> int | None:
    """The exponent of the largest scaled entry, or None if all are 0."""
    return int((log2_abs(vector) + exponents).max()) if vector.any() else None


def _floats(vector: Objects, exponents: Indices) -> Floats:
    mantissas, own = split(vector)
    return np.asarray(np.ldexp(mantissas, np.clip(own + exponents, -900, 900)))


def _bounds(
    program: LinearProgram, lower: Objects, upper: Objects, exponents: Indices
) -> tuple[Floats, Floats]:
    """Scaled bounds. Those too far away to matter are dropped, as they would only cost digits."""
    low = _floats(np.where(program.has_lower, lower, objects([ZERO])), exponents)
    high = _floats(np.where(program.has_upper, upper, objects([ZERO])), exponents)
    return (
        np.where(program.has_lower & (low > -_FAR), np.minimum(low, _FAR), -np.inf),
        np.where(program.has_upper & (high < _FAR), np.maximum(high, -_FAR), np.inf),
    )
