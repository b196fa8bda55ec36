"""A decomposition into pieces that are PPT, or separable, across many weak cuts."""

import math
from collections.abc import Iterator

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._checker.borrowed import noise
from exact_ssw._methods.search import AFTER_THE_GLANCE, End, PptEnd, Problem, Search, Searches
from exact_ssw._methods.upper.pieces import (
    QUICK_EFFORT,
    THOROUGH_EFFORT,
    Layout,
    Roles,
    finer_splits,
    narrowed,
    rough_splits,
)
from exact_ssw._methods.upper.ppt_end import ppt_mixture_end

_WORTH_SPLITTING = fmpq(3, 4)
_WORTH_REFINING = fmpq(1, 4)


def is_independent(problem: Problem) -> bool:
    return problem.network.outcomes is None


def piece_bounds(problem: Problem, budget: Budget, *, thorough: bool = False) -> Iterator[Bound]:
    """Blocks alone, percolation alone, and then ever better splits between the two."""
    whole = Layout.of(problem.chain, THOROUGH_EFFORT if thorough else QUICK_EFFORT, budget)
    yield from _bounds_of_roles(whole, whole.blocks_only(noise(problem.chain.state)))
    found = narrowed(whole) if any(whole.labels) else None
    if found is None:
        return
    layout, roles = found
    yield from _bounds_of_roles(layout, roles)
    t = noise(layout.chain.state)
    least = layout.residue(roles, t)
    if least > _WORTH_SPLITTING:
        return
    for residue, split in rough_splits(layout, t, budget):
        if residue < least:
            least, roles = residue, split
            yield from _bounds_of_roles(layout, roles)
    if thorough and least < _WORTH_REFINING:
        for _, split in finer_splits(layout, roles, t, budget):
            yield from _bounds_of_roles(layout, split)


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
