"""From a guess to the exact optimum."""

from collections import deque
from collections.abc import Iterator

from exact_ssw._base.work import Budget
from exact_ssw._simplex.factor import Factor
from exact_ssw._simplex.guess import guess, refine
from exact_ssw._simplex.pivoting import pivot_to_optimum
from exact_ssw._simplex.problem import Basis, LinearProgram, Solution

_REFINEMENTS = 200


def solve(
    program: LinearProgram, budget: Budget, start: Basis | None = None, *, warm: bool = True
) -> Solution:
    """The exact optimum, or a proof that there is none. ``warm=False`` does without HiGHS.

    >>> rows = [({0: 3, 1: 1}, (1, None)), ({0: 1, 1: 3}, (1, None))]
    >>> solution = solve(LinearProgram.from_rows([1, 1], [(0, None)] * 2, rows), Budget())
    >>> solution.status, solution.objective, list(solution.primal), list(solution.dual)
    ('optimal', 1/2, [1/4, 1/4], [1/4, 1/4])
    """
    if warm and (found := guess(program, start, budget)):
        start = found.basis
    basis = program.slack_basis() if start is None else start
    return deque(solutions(program, basis, budget, warm=warm), maxlen=1)[0]


def solutions(
    program: LinearProgram, basis: Basis, budget: Budget, *, warm: bool = True
) -> Iterator[Solution]:
    """The exact solutions at ever better bases. All but the last are ``unfinished``."""
    both = program.has_lower & program.has_upper
    if (program.lower[both] > program.upper[both]).any():
        raise ValueError("a lower bound lies above its upper bound")
    factor = Factor(program, basis, budget)
    seen: set[bytes] = set()
    while warm and len(seen) < _REFINEMENTS and factor.basis.tobytes() not in seen:
        basis = factor.basis
        seen.add(basis.tobytes())
        values = factor.complete(program.resting_values(basis))
        reduced = factor.reduce(program.full_cost)
        if not program.excess(values, basis).any() and not program.improving(reduced, basis).any():
            yield Solution("optimal", program, basis, values, reduced)
            return
        current = Solution("unfinished", program, basis, values, reduced)
        yield current
        if (better := refine(current, budget)) is not None:
            factor = Factor(program, better, budget)
    yield pivot_to_optimum(factor, budget)
