"""The roles of links in a decomposition over many weak cuts, and what each choice of them gives.

The checker's ``upper.mixture`` explains the roles. ``splits`` looks for the best ones.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.work import Budget
from exact_ssw._checker import TooLarge
from exact_ssw._checker.borrowed import (
    Minors,
    State,
    Work,
    block_share,
    bridges_share,
    constant,
    crossing,
    cycle_labels,
    noise,
    reliability,
)
from exact_ssw._methods.upper.chain import Chain, links_at
from exact_ssw._methods.upper.order import STARTS, best_starts, narrow_order, with_hubs
from exact_ssw._methods.upper.sides import lightest_side, log_dims

Noise = list[fmpq]
Block = tuple[int, ...]

QUICK_EFFORT = 10**6
THOROUGH_EFFORT = 10**7
"""What one pass of percolation or minors may cost, in the checker's units of work."""

_WIDTH = 8
_PATCHES = (24, 8, 3, 1)
_LEVELS = 48
_A_TURN = 10_000
"""What the checker charges for each link's turn among the minors, however few these are."""
_LATE = fmpq(1, 16)
_ORDERING = 30
"""The work, for each link, of finding an order for percolation."""
_OPERATIONS = 40
"""So many of the checker's operations make one unit of work."""


@dataclass(frozen=True)
class Roles:
    blocks: tuple[Block, ...]
    percolation: tuple[int, ...] = ()
    minors: Minors | None = None


@dataclass(frozen=True)
class Layout:
    """A connected network with its weak cuts, and the ``side`` of a cut of small dimension.

    A pass over the links may spend ``effort``. With none, only the plainest cuts are looked for.
    Orders of the links begin at the ``starts``, if any are known.
    """

    chain: Chain
    labels: Sequence[int]
    candidates: tuple[Block, ...]
    side: Sequence[str]
    effort: int
    budget: Budget
    starts: tuple[str, ...] = ()

    @classmethod
    def of(cls, chain: Chain, effort: int, budget: Budget) -> Self:
        state = chain.state
        budget.spend(30 * len(state.links))
        labels, at = cycle_labels(state, Work()), links_at(state)
        series = defaultdict(list)
        for e, link in enumerate(state.links):
            series[labels[e], link.dim].append(e)
        found = [tuple(links) for key, links in series.items() if key[0] and len(links) > 1]
        sides = list(at.values())
        if effort and any(labels):
            sides.append(crossing(state, lightest_side(state, strengths(noise(state)), budget)))
            pairs = (set(at[k.u]) ^ set(at[k.v]) for k in state.links if _few(at[k.u], at[k.v]))
            sides += [sorted(pair) for pair in pairs]
        # A cut is still one without its bridges, and they have a better use.
        cuts = (tuple(e for e in side if labels[e]) for side in sides)
        kinds = [(label, link.dim) for label, link in zip(labels, state.links, strict=True)]
        found += [cut for cut in cuts if len({kinds[e] for e in cut}) > 1]
        smallest = lightest_side(state, log_dims(state), budget) if effort else state.parties[:1]
        return cls(chain, labels, tuple(dict.fromkeys(found)), smallest, effort, budget)

    def on(self, budget: Budget) -> Self:
        return replace(self, budget=budget)

    def share(self, block: Block, t: Noise, residue: fmpq) -> fmpq:
        self.budget.spend(10 + 8 * len(block))
        kinds = [(self.labels[e], self.chain.state.links[e].dim) for e in block]
        return block_share(kinds, [t[e] for e in block], residue)

    def residue(self, roles: Roles, t: Noise) -> fmpq:
        """The checker's r at the end. Nothing is left of the state if it is 0 or less."""
        state, residue = self.chain.state, fmpq(1)
        if roles.percolation:
            residue = _reliability(state, roles.percolation, t, 2 * self.effort, self.budget)
        listed = set[int]()
        if roles.minors:
            listed.update(roles.minors.order)
            self.budget.spend(len(listed))
            residue = roles.minors.residue(t, constant(state, separable=False), work := Work())
            self.budget.charge(work.spent / _OPERATIONS)
        for block in roles.blocks:
            residue -= self.share(block, t, residue) if residue > 0 else 0
        bridges = (e for e, label in enumerate(self.labels) if not label and e not in listed)
        return residue - bridges_share([(state.links[e].dim, t[e]) for e in bridges], False)

    def ranked(self, t: Noise) -> list[Block]:
        """The candidates, by falling share for each link that they take."""
        worth = {
            block: float(self.share(block, t, fmpq(1))) / len(block) for block in self.candidates
        }
        return sorted(self.candidates, key=lambda block: -worth[block])

    def in_turn(self, blocks: Iterable[Block], t: Noise) -> tuple[Block, ...]:
        """Those that lose the most when the residue is small go first."""

        def late_over_early(block: Block) -> float:
            early, late = (float(self.share(block, t, r)) for r in (fmpq(1), _LATE))
            return late / early if early else 0

        return tuple(sorted(blocks, key=late_over_early))

    def blocks_only(self, t: Noise) -> Roles:
        return Roles(self.in_turn(disjoint(self.ranked(t)), t))

    def around(
        self, blocks: Sequence[Block], pairs: Sequence[Block], rank: int, t: Noise
    ) -> list[Roles]:
        """Minors on all links but these blocks, in each direction of a narrow order, if any."""
        state = self.chain.state
        self.budget.spend(_ORDERING * len(self.labels))
        taken = {e for block in blocks for e in block} | {second for _, second in pairs}
        rest = (e for e, label in enumerate(self.labels) if label and e not in taken)
        if (order := narrow_order(state, rest, _WIDTH, rank, self.starts)) is None:
            return []
        # Bridges lend credit to the minors, but after blocks they are the best way to finish.
        bridges = [] if blocks else [e for e, label in enumerate(self.labels) if not label]
        listed, found = set(order), []
        kept = [list(pair) for pair in pairs if pair[0] in listed]
        for direction in (order, order[::-1]):
            plan = {"order": bridges + direction, "pairs": kept, "levels": 1}
            work = Work(self.effort + _A_TURN * len(self.labels))
            with suppress(TooLarge):
                minors = Minors.read(state, plan, self.labels, work)
                count = sum(len(move) for move, _ in minors.moves)
                levels = max(1, min(_LEVELS, self.effort // (3 * count + 1)))
                found.append(Roles(self.in_turn(blocks, t), (), replace(minors, levels=levels)))
            self.budget.charge(work.spent / _OPERATIONS)
        return found

    def bound(self, roles: Roles, *, separable: bool) -> Bound:
        step: Step = {
            "rule": "separable-pieces" if separable else "ppt-pieces",
            "percolation": list(roles.percolation),
            "blocks": [list(block) for block in roles.blocks],
            "side": list(self.side),
        }
        if minors := roles.minors:
            step["minors"] = {"order": minors.order, "pairs": minors.pairs, "levels": minors.levels}
        work = Work()
        bound = self.chain.bound("weak-cuts", step, work)
        self.budget.charge(work.spent / _OPERATIONS)
        return bound


def strengths(t: Noise) -> list[float]:
    """−log t of each link, so that weak cuts are light."""
    return [-math.log(max(float(x), 1e-30)) for x in t]


def narrowed(whole: Layout) -> tuple[Layout, Roles] | None:
    """The network with as few parties merged as lets all links but the bridges percolate."""
    weights = strengths(noise(whole.chain.state))
    hubs = ((size, keep) for keep in (True, False) for size in _PATCHES)
    merges = (with_hubs(whole.chain, whole.labels, weights, s, keep_series=k) for s, k in hubs)
    tried = []
    for chain in itertools.chain([whole.chain], merges):
        whole.budget.spend(_ORDERING * len(weights))
        if chain.steps in tried:
            continue
        tried.append(chain.steps)
        labels = whole.labels if chain is whole.chain else cycle_labels(chain.state, Work())
        lossy = [e for e, label in enumerate(labels) if label]
        for starts in _ever_better_starts(chain.state, lossy, whole):
            order = narrow_order(chain.state, lossy, _WIDTH, starts=starts)
            if order is not None and _is_affordable(chain.state, order, whole):
                is_whole = chain is whole.chain
                layout = whole if is_whole else Layout.of(chain, whole.effort, whole.budget)
                return replace(layout, starts=starts), Roles((), tuple(order))
    return None


def _ever_better_starts(state: State, lossy: list[int], whole: Layout) -> Iterator[tuple[str, ...]]:
    """No starts, so that they are guessed; then the best of all parties, if the effort allows."""
    yield ()
    work = _ORDERING * len(state.links) * len(state.parties) / STARTS
    if work <= whole.effort / _OPERATIONS:
        whole.budget.spend(work)
        if starts := best_starts(state, lossy, _WIDTH):
            yield starts


def _is_affordable(state: State, order: Sequence[int], whole: Layout) -> bool:
    try:
        _reliability(state, order, [fmpq(1, 2)] * len(state.links), whole.effort, whole.budget)
    except TooLarge:
        return False
    return True


def _reliability(state: State, order: Sequence[int], t: Noise, limit: int, budget: Budget) -> fmpq:
    budget.spend(len(order))
    work = Work(limit)
    try:
        return reliability(state, list(order), t, work)
    finally:
        budget.charge(work.spent / _OPERATIONS)


def disjoint(blocks: Iterable[Block]) -> list[Block]:
    """Each that shares no link with one kept before it."""
    kept, taken = [], set[int]()
    for block in blocks:
        if taken.isdisjoint(block):
            kept.append(block)
            taken.update(block)
    return kept


def _few(*link_lists: list[int]) -> bool:
    return sum(map(len, link_lists)) <= 12
