"""HiGHS, on programs in floating point. Nothing that comes from here is trusted."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from exact_ssw._base.work import Budget
from exact_ssw._simplex.matrix import Floats
from exact_ssw._simplex.problem import AT_LOWER, AT_UPPER, BASIC, Basis

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4


@dataclass(frozen=True, eq=False)
class FloatProgram:
    """A ``LinearProgram`` in scaled units, with a scipy matrix by columns."""

    matrix: Any
    cost: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class Guess:
    basis: Basis
    reduced_costs: Floats
    optimal: bool
    values: Floats


def run_simplex(
    program: FloatProgram, start: Basis | None, strategy: int, budget: Budget
) -> Guess | None:
    """The basis at which HiGHS stops, if it has one."""
    variables, nonzeros = len(program.lower), program.matrix.nnz
    budget.spend(2500 + 3 * variables + nonzeros / 6)
    iteration_work, enough = 20 + variables / 100 + nonzeros / 600, 1000 + 5 * variables
    allowed = int(min(enough, budget.left / iteration_work))
    highs = load(program)
    highs.setOptionValue("simplex_strategy", strategy)
    highs.setOptionValue("time_limit", budget.seconds_left)
    highs.setOptionValue("simplex_iteration_limit", allowed)
    if start is not None:
        highs.setBasis(_to_highs(start, len(program.cost)))
    run_interruptibly(highs, budget)
    iterations = max(0, highs.getInfo().simplex_iteration_count)
    budget.charge(iterations * iteration_work)
    if allowed <= iterations < enough:  # A guess must not depend on where the budget ended.
        budget.require(iteration_work)
    if (basis := basis_of(highs)) is None:
        return None
    solution, status = highs.getSolution(), highs.getModelStatus()
    reduced_costs = np.array([*solution.col_dual, *solution.row_dual])
    optimal = status == highspy.HighsModelStatus.kOptimal
    return Guess(basis, reduced_costs, optimal, np.array(solution.col_value))


def load(program: FloatProgram) -> highspy.Highs:
    highs = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "solver": "simplex",
        "presolve": "off",
        "simplex_scale_strategy": 0,
        "small_matrix_value": 1e-12,
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    matrix, (m, n) = program.matrix, program.matrix.shape
    bounds = program.lower[:n], program.upper[:n], program.lower[n:], program.upper[n:]
    by_columns, minimise, continuous = 1, 1, np.zeros(n, dtype=np.int32)
    arrays = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    highs.passModel(
        n, m, matrix.nnz, by_columns, minimise, 0.0, program.cost, *bounds, *arrays, continuous
    )
    return highs


def basis_of(highs: highspy.Highs) -> Basis | None:
    basis = highs.getBasis()
    places = np.array([int(status) for status in [*basis.col_status, *basis.row_status]])
    if not basis.valid or not len(places):
        return None
    return np.where(np.isin(places, (BASIC, AT_UPPER)), places, AT_LOWER).astype(np.int8)


def _to_highs(basis: Basis, width: int) -> highspy.HighsBasis:
    names = [highspy.HighsBasisStatus(place) for place in (AT_LOWER, BASIC, AT_UPPER)]
    statuses = [names[place] for place in basis.tolist()]
    converted = highspy.HighsBasis()
    converted.col_status, converted.row_status = statuses[:width], statuses[width:]
    converted.valid = True
    return converted


def run_interruptibly(highs: highspy.Highs, budget: Budget) -> None:
    """HiGHS runs in a thread of its own, so that Ctrl-C and the clock reach this one."""
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(highs.run)
        try:
            while wait([running], timeout=0.05).not_done:
                budget.check()
        finally:
            highs.cancelSolve()
    budget.check()
