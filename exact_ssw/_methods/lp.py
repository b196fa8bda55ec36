"""The linear program, which bounds both sides, and gives the exact answer where it is in reach."""

import math
import sys
from collections.abc import Iterator

from exact_ssw import _program
from exact_ssw._base.bound import Bound
from exact_ssw._base.numbers import to_fmpq
from exact_ssw._base.work import SECOND, Budget, Exhausted, OutOfReach, OutOfTime
from exact_ssw._methods.lower.roots import DIGITS
from exact_ssw._methods.optimal_threshold import Unfinished, optimal_threshold
from exact_ssw._methods.search import (
    AFTER_THE_GLANCE,
    End,
    GmeEnd,
    PptEnd,
    Problem,
    Search,
    Searches,
    leaving,
)
from exact_ssw._methods.table import PROGRAM
from exact_ssw._network import Network
from exact_ssw._network.kinds import TWIRLED
from exact_ssw._network.states import kinds
from exact_ssw._network.symmetry import find_symmetry

_QUICK_LINKS = 7
_WHILE_INEXACT = 6 * SECOND
"""By default, for a program that is too large for an exact value, once GME is proven."""
_LOADING_SECONDS = 1.5


def checking_work(network: Network, size: int, work: float = math.inf) -> float:
    """A generous guess at checking both sides of a program of this size, solved with such work."""
    listed, patterns = _listed(network, size, work), _patterns(network)
    # The numbers grow longer with each link.
    per_entry = 4 * (1 + len(network.links) / 200)
    return per_entry * listed + size / 100 + min(60 * patterns, 1.5 * patterns + size / 4)


def _listed(network: Network, size: int, work: float) -> float:
    """About how many variables are searched and written out. Light blocks are not."""
    kind, *others = set(kinds(network))
    if others or kind.outcomes > 2 or size <= _program.SETTLING_REACH:
        return size
    return min(size, _program.MAX_ENTRIES, max(size / 200, _program.most_entries(work)))


def _patterns(network: Network) -> int:
    if len(network.links) <= 16:
        return math.prod(kind.outcomes for kind in kinds(network))
    return math.prod(members.extent for members in find_symmetry(network).classes)


def _least_work(network: Network, size: int) -> float:
    """For a useful bound and its check."""
    listed = _listed(network, size, 0)
    if listed == size:
        return _program.least_work(size)
    return _program.least_work(int(listed)) + size / 20 + min(150 * _patterns(network), size)


def require_time_to_load(budget: Budget) -> None:
    if not _has_time_to_load(budget):
        raise OutOfTime("the time limit is too short")


def _has_time_to_load(budget: Budget) -> bool:
    """A time limit cannot stop the import of the libraries that the program needs."""
    return budget.seconds_left >= _LOADING_SECONDS or "galois" in sys.modules


def _is_quick(problem: Problem) -> bool:
    links = problem.core.network.links[: _QUICK_LINKS + 1]
    return math.prod(link._kind.outcomes for link in links) <= 1 << _QUICK_LINKS


def _lead(problem: Problem, budget: Budget) -> float:
    """Where the program is in reach, no other method comes near it."""
    if not (_is_quick(problem) or _has_time_to_load(budget)) or problem.size is None:
        return 0
    if problem.size <= _program.SETTLING_REACH or not problem.is_auto:
        return math.inf
    room = budget.affordable if problem.patient else _WHILE_INEXACT
    return _WHILE_INEXACT if _least_work(problem.core.network, problem.size) <= room else 0


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    """Separable links make no difference to N, so the program is solved without them."""
    core = problem.core
    if not _is_quick(problem):
        require_time_to_load(budget)
    if problem.size is None or _listed(core.network, problem.size, 0) > _program.MAX_ENTRIES:
        raise OutOfReach("it is too large to build")
    budget.require(_least_work(core.network, problem.size))
    checking = checking_work(core.network, problem.size, budget.affordable)
    # The lower bound is checked first and is kept, so time for half the check is worth a try.
    reserve = min(checking, (1 + 0.6 * budget.seconds_left) * SECOND)
    if reserve < checking / 2:
        raise OutOfTime("the time limit is too short")
    for bound in _program.program_bounds(core.network, leaving(budget, reserve)):
        if bound.side == "lower":
            yield bound.after(*core.steps)
        else:
            yield bound.after({"rule": "omit-separable"}) if core.steps else bound


def _ends(problem: Problem, budget: Budget) -> Iterator[End]:
    """A fifth of the budget is left, for the other ends if this should fail."""
    patient = problem.patient or not problem.is_auto
    try:
        root, proof = optimal_threshold(problem.network, budget.share(0.8), patient=patient)
    except Unfinished as partial:
        if partial.gme is not None:
            yield GmeEnd(partial.gme[0], None, partial.gme[1].proof)
        if partial.ppt is not None:
            yield PptEnd(partial.ppt[0], partial.ppt[1].proof)
        raise (partial.__cause__ if isinstance(partial.__cause__, Exhausted) else partial) from None
    yield GmeEnd(to_fmpq(root.rounded("up", DIGITS)), root, proof)
    yield PptEnd(to_fmpq(root.rounded("down", DIGITS)), "lp", meets=PROGRAM)


SEARCHES = Searches(
    Search(
        _bounds,
        cost=lambda problem: AFTER_THE_GLANCE if problem.patient or not _is_quick(problem) else 0,
        weight=20,
        lead=_lead,
        checking=1 / 4,
    ),
    Search(
        _ends,
        lambda problem: not problem.is_tree,
        cost=lambda problem: AFTER_THE_GLANCE if problem.is_auto else 0,
        lead=lambda *_: math.inf,
        checking=1 / 4,
    ),
    kinds=TWIRLED,
)
