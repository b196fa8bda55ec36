"""The decomposition over weak cuts again, with wider percolation and more splits tried."""

from collections.abc import Iterator

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._methods.search import AFTER_THE_GLANCE, Problem, Search, Searches, leaving
from exact_ssw._methods.upper.weak_cuts import is_independent, piece_bounds


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    checking = min(budget.seconds_left / 3, 6) * SECOND
    return piece_bounds(problem, leaving(budget, checking), thorough=True)


def _applies(problem: Problem) -> bool:
    return problem.is_auto and is_independent(problem)


SEARCHES = Searches(Search(_bounds, _applies, lambda _: AFTER_THE_GLANCE, weight=2))
