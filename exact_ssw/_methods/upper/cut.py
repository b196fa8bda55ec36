"""The negativity across one cut, which is 0 where no entanglement crosses it."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.work import Budget
from exact_ssw._methods.search import Problem, Search, Searches
from exact_ssw._methods.upper.chain import parts
from exact_ssw._methods.upper.sides import (
    lightest_party,
    lightest_side,
    log_norms,
    sides_of_patterns,
)
from exact_ssw._network.kinds import TWIRLED


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    pieces: Sequence[Sequence[str]] = problem.network.components()
    if len(pieces) > 1 or len(pieces := parts(problem.chain.state, problem.chain.state.links)) > 1:
        yield Bound("upper", fmpq(0), "cut", (_cut(min(pieces, key=len)),))
        return
    chain, state = problem.chain, problem.chain.state
    weights = log_norms(state)
    yield chain.bound("cut", _cut(lightest_party(state, weights)))
    if state.outcomes is None and (problem.is_tree or len(state.parties) == 2):
        return
    side = lightest_side(state, weights, budget)
    yield chain.bound("cut", _cut(side))
    if state.outcomes is not None:
        yield chain.bound("cut", _cut(side, *sides_of_patterns(state)))


def _cut(*sides: Sequence[str]) -> Step:
    return {"rule": "cut", "sides": [list(side) for side in sides]}


SEARCHES = Searches(Search(_bounds, always=True), kinds=TWIRLED)
