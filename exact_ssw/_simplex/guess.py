"""Bases guessed by HiGHS, in floating point. Nothing here is trusted."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from exact_ssw._clock import Clock
from exact_ssw._simplex.matrix import ZERO, Floats, Indices, Objects, log2_abs, objects, split
from exact_ssw._simplex.problem import AT_LOWER, AT_UPPER, BASIC, Basis, LinearProgram, Solution

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_FAR = 2.0**30
_COST_BITS = 13


@dataclass(frozen=True, eq=False)
class Guess:
    """Approximate ``values`` and ``reduced_costs`` of the variables, in scaled units."""

    basis: Basis
    values: Floats
    reduced_costs: Floats


def guess(program: LinearProgram, start: Basis | None, clock: Clock) -> Guess | None:
    """What HiGHS takes to be optimal, or None if it gives no basis."""
    n, exponents = program.width, program.exponents
    size = _largest(program.cost, exponents[:n]) or 0
    cost = _floats(program.cost, exponents[:n] - size + _COST_BITS)
    lower, upper = _bounds(program, program.lower, program.upper, -exponents)
    matrix = program.matrix.scaled_floats(-exponents[n:], exponents[:n])
    return _run(matrix, cost, lower, upper, start, _DUAL_SIMPLEX, clock)


def refine(current: Solution, clock: Clock) -> Basis | None:
    """A better basis, from the program centred on ``current`` and magnified until the worst
    violation has size 1. This is the iterative refinement of Gleixner, Steffy and Wolter
    (INFORMS J. Comput. 28, 2016), with the exact basic solution as its centre."""
    from scipy.sparse import eye_array, hstack

    program, basis = current.program, current.basis
    (m, n), exponents = program.matrix.shape, program.exponents
    wrong = program.improving(current.reduced_costs, basis)
    primal_size = _largest(program.excess(current.values, basis), -exponents)
    dual_size = _largest(current.reduced_costs[wrong], exponents[wrong])
    room = (
        np.where(known, bound, current.values) - current.values
        for known, bound in ((program.has_lower, program.lower), (program.has_upper, program.upper))
    )
    lower, upper = _bounds(program, *room, -exponents - min(0, primal_size or 0))
    if dual_size is None:
        dual_size = _largest(program.cost, exponents[:n]) or 0
    cost = _floats(current.reduced_costs, exponents - dual_size + _COST_BITS)
    # The activities now carry costs, so they become columns, and the rows become equations.
    matrix = hstack([program.matrix.scaled_floats(-exponents[n:], exponents[:n]), -eye_array(m)])
    found = _run(
        matrix.tocsc(),
        np.clip(cost, -_FAR, _FAR),
        np.concatenate([lower, np.zeros(m)]),
        np.concatenate([upper, np.zeros(m)]),
        np.concatenate([basis, np.full(m, AT_LOWER, dtype=np.int8)]),
        _PRIMAL_SIMPLEX if primal_size is None else _DUAL_SIMPLEX,
        clock,
    )
    if found is None:
        return None
    better = found.basis[: n + m]
    better[n:][found.basis[n + m :] == BASIC] = BASIC
    return better


def _largest(vector: Objects, exponents: Indices) -> int | None:
    """The exponent of the largest scaled entry, or None if all are 0."""
    return int((log2_abs(vector) + exponents).max()) if vector.any() else None


def _floats(vector: Objects, exponents: Indices) -> Floats:
    mantissas, own = split(vector)
    return np.ldexp(mantissas, np.clip(own + exponents, -900, 900))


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


def _run(
    matrix: Any,
    cost: Floats,
    lower: Floats,
    upper: Floats,
    start: Basis | None,
    strategy: int,
    clock: Clock,
) -> Guess | None:
    clock.check()
    m, n = matrix.shape
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "solver": "simplex",
        "simplex_strategy": strategy,
        "small_matrix_value": 1e-12,
        "primal_feasibility_tolerance": 1e-9,
        "time_limit": clock.remaining,
        "simplex_iteration_limit": 1000 + 20 * (m + n),
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    model = highspy.HighsLp()
    model.num_row_, model.num_col_, model.col_cost_ = m, n, cost
    model.col_lower_, model.row_lower_ = lower[:n], lower[n:]
    model.col_upper_, model.row_upper_ = upper[:n], upper[n:]
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    if highs.passModel(model) == highspy.HighsStatus.kError:
        return None
    if start is not None:
        highs.setBasis(_to_highs(start, n))
    _run_interruptibly(highs, clock)
    basis, solution = highs.getBasis(), highs.getSolution()
    if not basis.valid:
        return None
    places = np.array([int(status) for status in [*basis.col_status, *basis.row_status]])
    return Guess(
        np.where(np.isin(places, (BASIC, AT_UPPER)), places, AT_LOWER).astype(np.int8),
        np.array([*solution.col_value, *solution.row_value]),
        np.array([*solution.col_dual, *solution.row_dual]),
    )


def _to_highs(basis: Basis, width: int) -> highspy.HighsBasis:
    names = [highspy.HighsBasisStatus(place) for place in (AT_LOWER, BASIC, AT_UPPER)]
    statuses = [names[place] for place in basis.tolist()]
    converted = highspy.HighsBasis()
    converted.col_status, converted.row_status = statuses[:width], statuses[width:]
    converted.valid = True
    return converted


def _run_interruptibly(highs: highspy.Highs, clock: Clock) -> None:
    """HiGHS runs in a thread of its own, so that Ctrl-C and the clock reach this one."""
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(highs.run)
        try:
            while wait([running], timeout=0.05).not_done:
                clock.check()
        finally:
            highs.cancelSolve()
    clock.check()
