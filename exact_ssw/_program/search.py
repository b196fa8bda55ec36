"""Ever better bounds from the linear program, for as long as the budget lasts.

A small program goes straight to the simplex. A larger one starts with the first-order search,
whose iterates are repaired into proofs on the way. It narrows the interval on the heavy blocks
first. Then it takes them all, and once it has settled, its zeros point to the exact optimum.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import SECOND, Budget, Exhausted, OutOfReach, OutOfTime, OutOfWork
from exact_ssw._network import Network
from exact_ssw._program.costs import most_entries, repair_work
from exact_ssw._program.exact import SIMPLEX_ALONE_UP_TO, optimum, optimum_near
from exact_ssw._program.face import optimum_on_face
from exact_ssw._program.layout import Layout
from exact_ssw._program.model import MAX_ENTRIES, MAX_WITH_LIGHT, Program, build_program
from exact_ssw._program.rays import WrongFace
from exact_ssw._program.repair import decomposition_bound
from exact_ssw._program.splitting import Iterate
from exact_ssw._program.steps import witness_step
from exact_ssw._program.working import WorkingSet
from exact_ssw._program.zero import search_for_zero
from exact_ssw._simplex.matrix import ZERO

EXACT_REACH = 20_000
"""The size up to which an optimal basis usually comes within a minute."""
SETTLING_REACH = 300_000
"""The same for an exact value, which needs no basis."""
SEARCH_REACH = 2_000_000
"""The same for a narrow interval, even if no block is light."""

_SETTLES_AT_ONCE = 30_000
_SETTLES_UP_TO = 1_000_000
_NARROWING_AN_ENTRY = 10
"""The work that goes into the interval before the search turns to the exact value."""
_QUICK_SIMPLEX_NONZEROS = 10**6
_FACE_ERROR = 3e-5
_MOST_STEPS = 100_000


def program_bounds(
    network: Network, budget: Budget, *, symmetric_as: Network | None = None
) -> Iterator[Bound]:
    """Bounds of both sides on a connected network's negativity, until they meet. If the budget
    runs out, the best so far come before ``Exhausted`` is raised.

    ``symmetric_as`` is the same network with fidelities that are more alike. Then only lower bounds
    come, from the best witness that has its symmetry.
    """
    program = build_program(symmetric_as or network, budget, most=MAX_WITH_LIGHT)
    for bound in bounds_of(replace(program, network=network), budget):
        if symmetric_as is None or bound.side == "lower":
            yield bound


def bounds_of(program: Program, budget: Budget) -> Iterator[Bound]:
    """The same, for a program that is built."""
    budget.spend(8 * len(program.representatives) + 30 * len(program.cuts))
    pairs = zip(program.cuts, program.costly_blocks, strict=True)
    entries = sum(len(cut.inside) * len(blocks) for cut, blocks in pairs)
    if entries <= SIMPLEX_ALONE_UP_TO:
        with suppress(OutOfWork):
            yield from optimum(program, budget.part(2 * SECOND)).bounds()
            return
    most = most_entries(budget.affordable)
    try:
        working = WorkingSet(program, most, budget, settle=entries <= _SETTLES_AT_ONCE)
    except OutOfReach:
        if entries > MAX_ENTRIES:
            raise
        yield from optimum(program, budget).bounds()
        return
    yield from _Search(working, entries, budget).bounds()


class _Search:
    def __init__(self, working: WorkingSet, entries: int, budget: Budget) -> None:
        self.working, self.entries, self.budget, self.start = working, entries, budget, budget.spent
        self.shown_gap, self.shown_at = math.inf, budget.spent + SECOND / 4
        self.seconds = budget.seconds_left
        self.nearly_zero = 1e-9 * float(working.program.masses[0])
        budget.require(working.repair_work)
        # No clock can stop a repair, so allow for a slow one.
        if 2 * working.repair_work / SECOND > 2 * budget.seconds_left + 1:
            raise OutOfTime("the time limit is too short")

    def bounds(self) -> Iterator[Bound]:
        try:
            yield from self._stages()
        except _Closed as closed:
            yield from closed.args
        except (Exhausted, OutOfReach):
            yield from self._repaired()
            raise

    def _stages(self) -> Iterator[Bound]:
        """Ends with ``_Closed``, or gives up."""
        working = self.working
        if working.search.margins and self.entries <= _SETTLES_UP_TO:
            until = self.start + _NARROWING_AN_ENTRY * self.entries
            while self.budget.spent < until or not self._affords_all():
                yield from self._advance()
            working.take_all(self._searching(), settle=True)
        if not working.search.margins:
            try:
                yield from self._settle()
            except OutOfReach:
                working.take_all(self._searching(), settle=False)
        while working.gap >= 1e-11 * working.upper:
            yield from self._advance()
        raise OutOfReach("the search has not settled on an exact solution")

    def _settle(self) -> Iterator[Bound]:
        layout, budget, next_try = self.working.layout, self.budget, 0.0
        quick = layout.lengths @ layout.lengths < _QUICK_SIMPLEX_NONZEROS
        while True:
            current = yield from self._advance()
            before, is_last = budget.spent, current.final if quick else current.steps > _MOST_STEPS
            if current.error <= _FACE_ERROR and (is_last or before >= next_try):
                with suppress(WrongFace):
                    raise _Closed(*optimum_on_face(layout, current, self._searching()))
                next_try = budget.spent + 2 * (budget.spent - before)
            if is_last:
                yield from self._repaired()
                raise _Closed(*optimum_near(layout, current, self.budget).bounds())

    def _advance(self) -> Generator[Bound, None, Iterate]:
        working, repair = self.working, self.working.repair_work
        is_due = working.gap < self.shown_gap / 2 and self.budget.spent > self.shown_at + 8 * repair
        if is_due and self.budget.affordable > 5 * repair:
            yield from self._repaired()
        current = working.advance(self._searching())
        if current.upper <= self.nearly_zero and working.search.low.lower <= 0:
            self.nearly_zero = -1.0  # One try is enough.
            if bound := _zero(working.layout, current, self._searching()):
                raise _Closed(
                    Bound("lower", ZERO, "lp", (witness_step(working.program, {}),)), bound
                )
        return current

    def _repaired(self) -> Iterator[Bound]:
        if self.working.gap < self.shown_gap or self.shown_gap == math.inf:
            yield from self.working.bounds(self.budget)
            self.shown_gap, self.shown_at = self.working.gap, self.budget.spent

    def _affords_all(self) -> bool:
        return self.entries <= max(
            most_entries(self.budget.affordable), len(self.working.layout.patterns)
        )

    def _searching(self) -> Budget:
        """What may be spent so that a last repair still fits."""
        budget, repair = self.budget, self.working.repair_work
        deadline = budget.deadline - min(1.5 * repair / SECOND, self.seconds / 2)
        return Budget(deadline, budget.left - repair, whole=budget)


class _Closed(Exception):
    """The two bounds that are its arguments meet."""


def _zero(layout: Layout, iterate: Iterate, budget: Budget) -> Bound | None:
    if not iterate.upper:
        budget.charge(repair_work(layout) / 2)
        if not (bound := decomposition_bound(layout, iterate.shares, 0)).value:
            return bound
    with suppress(Exhausted):
        return search_for_zero(layout, budget.part(min(budget.affordable / 2, 20 * SECOND)))
    return None
