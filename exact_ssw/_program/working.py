"""The first-order search on a working set of blocks, which grows as the gap narrows.

A block that is left out takes no mass in the decomposition, and a profile in the witness. So both
bounds hold for the whole program. Once the profiles cost the witness more than the search has yet
to gain, the blocks that cost the most for their size join it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._program.costs import growth_work, repair_work
from exact_ssw._program.layout import Layout, lay_out
from exact_ssw._program.light import CostlyBlocks, Marks, Profiles
from exact_ssw._program.model import MAX_ENTRIES, Program
from exact_ssw._program.repair import decomposition_bound, witness_bound
from exact_ssw._program.splitting import Iterate, Splitting, float_masses

_FIRST_ENTRIES = 10_000
_FIRST_REVIEW = 150
_GROWTH = 2
_EARLY = 0.3


@dataclass(frozen=True, eq=False)
class _Best:
    value: float
    layout: Layout
    iterate: Iterate
    profiles: Profiles | None = None


class WorkingSet:
    """``search`` runs on all blocks but the ``light`` ones. The set grows to ``most`` entries."""

    def __init__(self, program: Program, most: float, budget: Budget, *, settle: bool) -> None:
        """To ``settle``, the search needs every block. That is slower, but can end exactly."""
        self.program, self.blocks = program, CostlyBlocks(program)
        self.most = min(most, MAX_ENTRIES)
        self._next_review: float
        self.low: _Best | None = None
        self.high: _Best | None = None
        light = np.zeros_like(self.blocks.with_levels) if settle else self._lightest()
        if self.blocks.lengths[~light].sum() > MAX_ENTRIES:
            raise OutOfReach(f"the search would have more than {MAX_ENTRIES:,} variables")
        self._start(light, not settle, None, budget)

    @property
    def layout(self) -> Layout:
        return self.search.layout

    @property
    def lower(self) -> float:
        return self.low.value if self.low else -math.inf

    @property
    def upper(self) -> float:
        return self.high.value if self.high else math.inf

    @property
    def gap(self) -> float:
        return max(self.upper - max(self.lower, 0), 0)

    @property
    def repair_work(self) -> float:
        return repair_work(self.layout) + self.blocks.review_work(self.light)

    def advance(self, budget: Budget) -> Iterate:
        """One round of the search, after a review of the light blocks if one is due."""
        if self.light.any() and self.search.steps >= self._next_review:
            self._next_review = 1.6 * self.search.steps
            budget.require(self.blocks.review_work(self.light))
            profiles = self._review(budget)
            if profiles.loss > _EARLY * self.search.gap:
                self._grow(profiles, budget)
        current = self.search.advance(budget)
        if current.upper <= self.upper or not self.high:
            self.high = _Best(current.upper, self.layout, current)
        if not self.light.any() and (current.lower >= self.lower or not self.low):
            self.low = _Best(current.lower, self.layout, current)
        return current

    def take_all(self, budget: Budget, *, settle: bool) -> None:
        self._start(np.zeros_like(self.light), not settle, self.search, budget)

    def bounds(self, budget: Budget) -> Iterator[Bound]:
        """The best so far, as proofs. They come whatever is left of the budget."""
        if self.light.any() and self.search.steps:
            self._review(budget)
        if self.low and self.high:
            budget.charge(repair_work(self.layout))
            tolerance = max(self.gap, 1e-14 * self.upper, 1e-200) / 1000
            yield witness_bound(self.low.layout, self.low.iterate.r, tolerance, self.low.profiles)
            yield decomposition_bound(self.high.layout, self.high.iterate.shares, tolerance)

    def _lightest(self) -> Marks:
        """All but a first choice: the blocks whose last pattern is heavy for their size."""
        lengths, light = self.blocks.lengths, self.blocks.with_levels.copy()
        masses = self.blocks.last_masses(float_masses(self.program.masses))
        order = np.argsort(-masses / lengths, kind="stable")
        light[order[np.cumsum(lengths[order]) < max(_FIRST_ENTRIES, lengths.sum() / 200)]] = False
        light[: len(self.program.costly_blocks[0])] = False  # Every pattern has a place in these.
        return light

    def _start(self, light: Marks, margins: bool, before: Splitting | None, budget: Budget) -> None:
        budget.spend(growth_work(self.blocks.lengths[~light], len(self.program.cuts)))
        chosen = [blocks[~marks] for blocks, marks in self.blocks.by_cut(light)]
        layout = lay_out(self.program, self.program.masses, budget, chosen)
        self.search, self.light = Splitting(layout, margins=margins, start=before), light
        self._next_review = _FIRST_REVIEW
        self._reviewed: tuple[Iterate, Profiles] | None = None

    def _review(self, budget: Budget) -> Profiles:
        """Complete the search's best witness with profiles."""
        best = self.search.low
        if self._reviewed is None or self._reviewed[0] is not best:
            budget.charge(self.blocks.review_work(self.light))
            profiles = self.blocks.profiles(self.light, best.coefficients, self.search.p)
            self._reviewed = best, profiles
            if best.lower - profiles.loss >= self.lower or not self.low:
                self.low = _Best(best.lower - profiles.loss, self.layout, best, profiles)
        return self._reviewed[1]

    def _grow(self, profiles: Profiles, budget: Budget) -> None:
        lengths, size = self.blocks.lengths, len(self.layout.patterns)
        order = np.argsort(-profiles.losses / lengths, kind="stable")
        losses = profiles.losses[order]
        wanted = np.cumsum(losses) - losses < 0.97 * losses.sum()
        added = np.cumsum(lengths[order])
        fits = (added - lengths[order] < (_GROWTH - 1) * size) & (added <= self.most - size)
        if size < 0.9 * self.most and (wanted & fits).any():
            light = self.light.copy()
            light[order[wanted & fits]] = False
            self._start(light, True, self.search, budget)
