"""A decomposition into pieces that are PPT, or separable, across many weak cuts."""

import itertools
import math
from collections.abc import Iterator

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._checker.borrowed import noise
from exact_ssw._methods.search import AFTER_THE_GLANCE, End, PptEnd, Problem, Search, Searches
from exact_ssw._methods.upper.pieces import QUICK_EFFORT, THOROUGH_EFFORT, Layout, Roles, narrowed
from exact_ssw._methods.upper.ppt_end import ppt_mixture_end
from exact_ssw._methods.upper.proofs import is_biseparable_proof
from exact_ssw._methods.upper.splits import Splits

_WORTH_SPLITTING = fmpq(1, 2)
"""Minors serve to reach 0, and percolation leaves a residue of about 1/e where they do."""
_WORTH_REFINING = fmpq(1, 8)


def is_independent(problem: Problem) -> bool:
    return problem.network.outcomes is None


def piece_bounds(problem: Problem, budget: Budget, *, thorough: bool = False) -> Iterator[Bound]:
    """Blocks alone, percolation alone, and then ever better splits of minors and blocks."""
    for bound in _piece_bounds(problem, budget, thorough):
        yield bound
        if is_biseparable_proof(bound):
            return


def _piece_bounds(problem: Problem, budget: Budget, thorough: bool) -> Iterator[Bound]:
    whole = Layout.of(problem.chain, THOROUGH_EFFORT if thorough else QUICK_EFFORT, budget)
    yield from _bounds_of_roles(whole, whole.blocks_only(noise(problem.chain.state)))
    found = narrowed(whole) if any(whole.labels) else None
    if found is None:
        return
    layout, roles = found
    yield from _bounds_of_roles(layout, roles)
    t = noise(layout.chain.state)
    if layout.residue(roles, t) > _WORTH_SPLITTING:
        return
    splits = Splits(layout)
    for roles in itertools.chain(splits.plain(t, budget), splits.rough(t, budget)):
        yield from _bounds_of_roles(layout, roles)
    if thorough and splits.residue < _WORTH_REFINING:
        for roles in splits.finer(t, budget):
            yield from _bounds_of_roles(layout, roles)


def _bounds_of_roles(layout: Layout, roles: Roles) -> Iterator[Bound]:
    bound = layout.bound(roles, separable=False)
    yield bound
    if not bound.value:
        yield layout.bound(roles, separable=True)


def _ends(problem: Problem, budget: Budget) -> Iterator[End]:
    visibility, bound = ppt_mixture_end(problem.network, budget.part(2 * SECOND), thorough=False)
    yield PptEnd(visibility, bound.proof)


SEARCHES = Searches(
    Search(piece_bounds, is_independent, weight=4),
    Search(
        _ends,
        lambda problem: not problem.is_tree,
        lambda _: AFTER_THE_GLANCE,
        lead=lambda *_: math.inf,
        always=True,
    ),
)
