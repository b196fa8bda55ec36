"""The linear program, with parties merged and fidelities raised until it is small."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from exact_ssw import _program
from exact_ssw._base.bound import Bound
from exact_ssw._base.work import SECOND, Budget, Exhausted, OutOfReach
from exact_ssw._methods.lp import require_time_to_load
from exact_ssw._methods.search import (
    AFTER_THE_GLANCE,
    End,
    PptEnd,
    Problem,
    Search,
    Searches,
    leaving,
)
from exact_ssw._methods.table import AUTO, PROGRAM
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._methods.upper.merge import Reduction, reductions
from exact_ssw._methods.upper.ppt_end import ppt_mixture_end
from exact_ssw._methods.upper.weak_cuts import is_independent
from exact_ssw._program.zero import zero_bound

_LARGE_SIZE = 1200
_SETTLED = fmpq(1001, 1000)
_UNHURRIED = 20 * SECOND
"""By default, the last digits of a PPT end are not worth more."""


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    require_time_to_load(budget)
    chain, budget = problem.chain, leaving(budget, min(budget.seconds_left / 3, 6) * SECOND)
    for reduction in reductions(chain, _program.SEARCH_REACH, budget):
        if reduction.chain.state == chain.state:
            return
        with suppress(OutOfReach):
            if zero := _zero_of_large_program(reduction, budget):
                yield zero
                return
            for bound in upper_bounds(reduction.chain, budget):
                yield bound
                if not bound.value:
                    return


def _zero_of_large_program(reduction: Reduction, budget: Budget) -> Bound | None:
    if reduction.size > _LARGE_SIZE:
        with suppress(Exhausted):
            if bound := zero_bound(reduction.chain.network(), budget.share(1 / 3)):
                return replace(bound.after(*reduction.chain.steps), method="reduced-lp")
    return None


def upper_bounds(chain: Chain, budget: Budget) -> Iterator[Bound]:
    """Its upper bounds, until they are so near the lower ones that little is left to gain."""
    lower = fmpq(0)
    for bound in _program.program_bounds(chain.network(), budget):
        if bound.side == "lower":
            lower = bound.value
            continue
        yield replace(bound.after(*chain.steps), method="reduced-lp" if chain.steps else "lp")
        if bound.value <= lower * _SETTLED:
            return


def _ends(problem: Problem, budget: Budget) -> Iterator[End]:
    hurried = problem.is_auto and not problem.patient
    visibility, bound = ppt_mixture_end(
        problem.network, budget.part(_UNHURRIED) if hurried else budget
    )
    yield PptEnd(visibility, bound.proof)
    budget.require(SECOND / 10)  # That search ends in silence when its budget does.


SEARCHES = Searches(
    Search(
        _bounds,
        lambda problem: problem.is_auto and is_independent(problem),
        lambda _: AFTER_THE_GLANCE,
        weight=2,
        checking=1 / 4,
    ),
    Search(
        _ends,
        lambda problem: problem.asked in (AUTO, PROGRAM) and not problem.is_tree,
        lambda _: AFTER_THE_GLANCE,
        lead=lambda *_: math.inf,
        checking=1 / 4,
    ),
)
