"""A nearly optimal point from HiGHS's interior-point method. It is not trusted."""

import numpy as np
from flint import fmpq

from exact_ssw._base.work import Budget
from exact_ssw._simplex.guess import scaled
from exact_ssw._simplex.highs import load, run_interruptibly
from exact_ssw._simplex.matrix import Floats, Indices, Objects, objects
from exact_ssw._simplex.problem import LinearProgram

_BITS = 36
_MOST_ITERATIONS = 100


def interior_work(nonzeros: int) -> float:
    """The steps of this method cannot be counted from outside, so it is paid for by size."""
    return 3000 + nonzeros * (8 + nonzeros / 40_000)


def interior_point(program: LinearProgram, budget: Budget) -> tuple[Objects, Objects] | None:
    """The primal values and the rows' multipliers, each rounded at its expected size."""
    budget.spend(interior_work(len(program.matrix.values)))
    floats, power = scaled(program)
    highs = load(floats)
    highs.setOptionValue("solver", "ipm")
    highs.setOptionValue("run_crossover", "off")
    highs.setOptionValue("ipm_iteration_limit", _MOST_ITERATIONS)
    highs.setOptionValue("time_limit", budget.seconds_left)
    run_interruptibly(highs, budget)
    solution = highs.getSolution()
    primal, dual = np.array(solution.col_value), np.array(solution.row_dual)
    if not (solution.value_valid and np.isfinite(primal).all() and np.isfinite(dual).all()):
        return None
    across, down = np.split(program.exponents, [program.width])
    return _rounded(primal, across), _rounded(dual, -down - power)


def _rounded(values: Floats, exponents: Indices) -> Objects:
    pairs = zip(np.rint(np.ldexp(values, _BITS)).tolist(), exponents.tolist(), strict=True)
    return objects(int(whole) * fmpq(2) ** (exponent - _BITS) for whole, exponent in pairs)
