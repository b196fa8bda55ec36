"""Ever better bounds from the linear program, for as long as the clock allows.

A small program goes straight to the simplex. A larger one starts with the first-order search,
whose iterates are repaired into proofs on the way. Once it has settled, its zeros point to the
optimal basis, and the simplex finishes from there.
"""

import time
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import replace

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget, OutOfReach, OutOfTime, TooLittleTime
from exact_ssw._network import Network
from exact_ssw._program.exact import SIMPLEX_ALONE_UP_TO, optimum, optimum_near
from exact_ssw._program.layout import Layout, lay_out
from exact_ssw._program.model import Program, build_program
from exact_ssw._program.repair import decomposition_bound, witness_bound
from exact_ssw._program.splitting import Iterate, iterates
from exact_ssw._program.steps import witness_step
from exact_ssw._program.zero import search_for_zero
from exact_ssw._simplex.matrix import ZERO

EXACT_REACH = 20_000
"""The size up to which an exact value usually comes within a minute."""
SEARCH_REACH = 2_000_000
"""The same for a narrow interval."""

_SETTLES_UP_TO = 70_000
_REPAIR_SECONDS_PER_ENTRY = 8e-6
_REPAIR_OVERTIME = 1
_ZERO_SECONDS = 20


def program_bounds(
    network: Network, budget: Budget, *, symmetric_as: Network | None = None
) -> Iterator[Bound]:
    """Bounds of both sides on a connected network's negativity, until they meet.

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
        with suppress(OutOfTime):
            yield from optimum(
                program, budget.within(max(1, min(3, budget.remaining / 4)))
            ).bounds()
            return
    last = yield from _narrow(layout, budget)
    if last is not None:
        yield from optimum_near(layout, last, budget).bounds()


def _narrow(layout: Layout, budget: Budget) -> Generator[Bound, None, Iterate | None]:
    """Returns the iterate to start the simplex from, or None if the bounds have met at 0."""
    entries = len(layout.patterns)
    settles = entries <= _SETTLES_UP_TO
    repair_seconds = entries * _REPAIR_SECONDS_PER_ENTRY
    budget.check()
    if repair_seconds > 2 * budget.remaining + _REPAIR_OVERTIME:  # No clock can stop a repair.
        raise TooLittleTime("the time limit is too short")
    searching = Budget(budget.deadline - min(repair_seconds, budget.remaining / 2))
    shown_gap, next_repair = float("inf"), time.monotonic() + 0.5
    nearly_zero = 1e-9 * float(layout.masses[0])
    with closing(iterates(layout, searching, margins=not settles)) as search:
        low = high = next(search)
        for current in search:
            low = max(current, low, key=lambda iterate: iterate.lower)
            high = min(current, high, key=lambda iterate: iterate.upper)
            gap = high.upper - max(low.lower, 0)
            if current.upper <= nearly_zero and low.lower <= 0:
                nearly_zero = -1.0  # One try is enough.
                if bound := _zero(layout, current, searching):
                    yield Bound("lower", ZERO, "lp", (witness_step(layout.program, {}),))
                    yield bound
                    return None
            if current.final if settles else gap <= 1e-11 * high.upper:
                break
            if gap < shown_gap / 2 and time.monotonic() > next_repair:
                started = time.monotonic()
                if searching.remaining > 2 * repair_seconds:
                    yield from _repaired(layout, low, high)
                shown_gap, next_repair = gap, started + 8 * (time.monotonic() - started)
        else:
            current = low
    yield from _repaired(layout, low, high)
    searching.check()
    return current


def _zero(layout: Layout, iterate: Iterate, budget: Budget) -> Bound | None:
    if not iterate.upper and not (bound := decomposition_bound(layout, iterate.shares, 0)).value:
        return bound
    with suppress(OutOfTime):
        return search_for_zero(layout, budget.within(min(budget.remaining / 2, _ZERO_SECONDS)))
    return None


def _repaired(layout: Layout, low: Iterate, high: Iterate) -> Iterator[Bound]:
    tolerance = max(high.upper - max(low.lower, 0), 1e-14 * high.upper, 1e-200) / 1000
    yield witness_bound(layout, low.r, tolerance)
    yield decomposition_bound(layout, high.shares, tolerance)
