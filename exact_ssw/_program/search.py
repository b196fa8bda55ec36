"""Ever better bounds from the linear program, for as long as the budget lasts.

A small program goes straight to the simplex. A larger one starts with the first-order search,
whose iterates are repaired into proofs on the way. Once it has settled, its zeros point to the
optimal basis, and the simplex finishes from there.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import SECOND, Budget, Exhausted, OutOfReach, OutOfTime, OutOfWork
from exact_ssw._network import Network
from exact_ssw._program.costs import repair_work
from exact_ssw._program.exact import SIMPLEX_ALONE_UP_TO, optimum, optimum_near
from exact_ssw._program.layout import Layout, lay_out
from exact_ssw._program.model import Program, build_program
from exact_ssw._program.repair import decomposition_bound, witness_bound
from exact_ssw._program.splitting import Iterate, Splitting
from exact_ssw._program.steps import witness_step
from exact_ssw._program.zero import search_for_zero
from exact_ssw._simplex.matrix import ZERO

EXACT_REACH = 20_000
"""The size up to which an exact value usually comes within a minute."""
SEARCH_REACH = 2_000_000
"""The same for a narrow interval."""

_SETTLES_UP_TO = 70_000


def program_bounds(
    network: Network, budget: Budget, *, symmetric_as: Network | None = None
) -> Iterator[Bound]:
    """Bounds of both sides on a connected network's negativity, until they meet. If the budget
    runs out, the best so far come before ``Exhausted`` is raised.

    ``symmetric_as`` is the same network with fidelities that are more alike. Then only lower bounds
    come, from the best witness that has its symmetry.
    """
    program = replace(build_program(symmetric_as or network, budget), network=network)
    for bound in _bounds(program, budget):
        if symmetric_as is None or bound.side == "lower":
            yield bound


def _bounds(program: Program, budget: Budget) -> Iterator[Bound]:
    try:
        layout = lay_out(program, program.masses, budget)
    except OutOfReach:
        yield from optimum(program, budget).bounds()
        return
    if len(layout.patterns) <= SIMPLEX_ALONE_UP_TO:
        with suppress(OutOfWork):
            yield from optimum(program, budget.part(2 * SECOND)).bounds()
            return
    if (last := (yield from _narrow(layout, budget))) is not None:
        yield from optimum_near(layout, last, budget).bounds()


def _narrow(layout: Layout, budget: Budget) -> Generator[Bound, None, Iterate | None]:
    """Returns the iterate to start the simplex from, or None if the bounds have met at 0."""
    budget.require(repair := repair_work(layout))
    repair_seconds = 2 * repair / SECOND  # No clock can stop a repair, so allow for a slow one.
    if repair_seconds > 2 * budget.seconds_left + 1:
        raise OutOfTime("the time limit is too short")
    search = Splitting(layout, margins=len(layout.patterns) > _SETTLES_UP_TO)
    deadline = budget.deadline - min(repair_seconds, budget.seconds_left / 2)
    searching = Budget(deadline, budget.left - repair, whole=budget)
    shown_gap, next_repair, nearly_zero = math.inf, SECOND / 4, 1e-9 * float(layout.masses[0])
    current = search.advance(searching)
    try:
        while True:
            if current.upper <= nearly_zero and search.low.lower <= 0:
                nearly_zero = -1.0  # One try is enough.
                if bound := _zero(layout, current, searching):
                    yield Bound("lower", ZERO, "lp", (witness_step(layout.program, {}),))
                    yield bound
                    return None
            if search.gap <= 1e-11 * search.high.upper if search.margins else current.final:
                break
            if search.gap < shown_gap / 2 and searching.spent > next_repair:
                shown_gap, next_repair = search.gap, searching.spent + 8 * repair
                if searching.affordable > 4 * repair:
                    yield from _repaired(search, searching)
            current = search.advance(searching)
    except Exhausted:
        yield from _repaired(search, budget)
        raise
    yield from _repaired(search, budget)
    return current


def _zero(layout: Layout, iterate: Iterate, budget: Budget) -> Bound | None:
    if not iterate.upper:
        budget.charge(repair_work(layout) / 2)
        if not (bound := decomposition_bound(layout, iterate.shares, 0)).value:
            return bound
    with suppress(Exhausted):
        return search_for_zero(layout, budget.part(min(budget.affordable / 2, 20 * SECOND)))
    return None


def _repaired(search: Splitting, budget: Budget) -> Iterator[Bound]:
    budget.charge(repair_work(search.layout))
    tolerance = max(search.gap, 1e-14 * search.high.upper, 1e-200) / 1000
    yield witness_bound(search.layout, search.low.r, tolerance)
    yield decomposition_bound(search.layout, search.high.shares, tolerance)
