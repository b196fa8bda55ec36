"""Giving links their roles in a decomposition over many weak cuts.

The checker's ``upper_mixture`` explains the roles. Blocks lower the residue by their whole share,
but may not overlap. Percolation counts overlapping cuts, but at a falling rate, and never reaches
0. The search looks for the best split between the two.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._checker import TooLarge
from exact_ssw._checker.borrowed import (
    State,
    Work,
    block_share,
    bridges_share,
    crossing,
    cycle_labels,
    noise,
    reliability,
)
from exact_ssw._methods.upper.chain import Chain, links_at
from exact_ssw._methods.upper.order import narrow_order, with_hubs
from exact_ssw._methods.upper.sides import lightest_side, log_dims

Noise = list[fmpq]
Block = tuple[int, ...]

QUICK_EFFORT = 10**6
THOROUGH_EFFORT = 10**7
"""What one pass of percolation may cost, in the checker's units of work."""

_WIDTH = 8
_PATCHES = (24, 8, 3, 1)
_RIVALS = 60
_LATE = fmpq(1, 16)
_ORDERING = 30
"""The work, for each link, of finding an order for percolation."""
_OPERATIONS = 40
"""So many of the checker's operations make one unit of work."""


@dataclass(frozen=True)
class Roles:
    blocks: tuple[Block, ...]
    percolation: tuple[int, ...] = ()


@dataclass(frozen=True)
class Layout:
    """A connected network with its weak cuts, and the ``side`` of a cut of small dimension.

    A pass of percolation may spend ``effort``. With none, only the plainest cuts are looked for.
    """

    chain: Chain
    labels: Sequence[int]
    candidates: tuple[Block, ...]
    side: Sequence[str]
    effort: int
    budget: Budget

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

    def share(self, block: Block, t: Noise, residue: fmpq) -> fmpq:
        self.budget.spend(10 + 8 * len(block))
        kinds = [(self.labels[e], self.chain.state.links[e].dim) for e in block]
        return block_share(kinds, [t[e] for e in block], residue)

    def residue(self, roles: Roles, t: Noise) -> fmpq:
        """The checker's r at the end. Nothing is left of the state if it is 0 or less."""
        state, residue = self.chain.state, fmpq(1)
        if roles.percolation:
            residue = _reliability(state, roles.percolation, t, 2 * self.effort, self.budget)
        for block in roles.blocks:
            residue -= self.share(block, t, residue)
        bridges = [(state.links[e].dim, t[e]) for e, label in enumerate(self.labels) if not label]
        return residue - bridges_share(bridges, separable=False)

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
        return Roles(self.in_turn(_disjoint(self.ranked(t)), t))

    def around(self, blocks: Sequence[Block], t: Noise) -> Roles | None:
        """These blocks with every other link in percolation, if that is narrow enough."""
        self.budget.spend(_ORDERING * len(self.labels))
        taken = {e for block in blocks for e in block}
        rest = (e for e, label in enumerate(self.labels) if label and e not in taken)
        order = narrow_order(self.chain.state, rest, _WIDTH)
        return None if order is None else Roles(self.in_turn(blocks, t), tuple(order))

    def bound(self, roles: Roles, *, separable: bool) -> Bound:
        step = {
            "rule": "separable-pieces" if separable else "ppt-pieces",
            "percolation": list(roles.percolation),
            "blocks": [list(block) for block in roles.blocks],
            "side": list(self.side),
        }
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
        order = narrow_order(chain.state, (e for e, label in enumerate(labels) if label), _WIDTH)
        if order is None:
            continue
        try:
            _reliability(chain.state, order, [fmpq(1, 2)] * len(labels), whole.effort, whole.budget)
        except TooLarge:
            continue
        layout = whole if chain is whole.chain else Layout.of(chain, whole.effort, whole.budget)
        return layout, Roles((), tuple(order))
    return None


def rough_splits(layout: Layout, t: Noise, budget: Budget) -> Iterator[tuple[fmpq, Roles]]:
    """Residues with as many blocks as fit, and then with ever fewer."""
    everything = _disjoint(layout.ranked(t))
    count = len(everything)
    while count >= 0:
        budget.check()
        yield from _tried(layout, everything[:count], t)
        count -= 1 + count // 4


def finer_splits(
    layout: Layout, roles: Roles, t: Noise, budget: Budget
) -> Iterator[tuple[fmpq, Roles]]:
    """Ever smaller residues, from making or unmaking one block at a time."""
    best = layout.residue(roles, t)
    for rival in layout.ranked(t)[:_RIVALS]:
        budget.check()
        others = [block for block in roles.blocks if block != rival]
        changed = others if rival in roles.blocks else _disjoint([rival, *others])
        for residue, found in _tried(layout, changed, t):
            if residue < best:
                best, roles = residue, found
                yield residue, found


def _tried(layout: Layout, blocks: Sequence[Block], t: Noise) -> list[tuple[fmpq, Roles]]:
    roles = layout.around(blocks, t)
    try:
        return [] if roles is None else [(layout.residue(roles, t), roles)]
    except TooLarge:
        return []


def _reliability(state: State, order: Sequence[int], t: Noise, limit: int, budget: Budget) -> fmpq:
    budget.spend(len(order))
    work = Work(limit)
    try:
        return reliability(state, list(order), t, work)
    finally:
        budget.charge(work.spent / _OPERATIONS)


def _disjoint(blocks: Iterable[Block]) -> list[Block]:
    """Each that shares no link with one kept before it."""
    kept, taken = [], set[int]()
    for block in blocks:
        if taken.isdisjoint(block):
            kept.append(block)
            taken.update(block)
    return kept


def _few(*link_lists: list[int]) -> bool:
    return sum(map(len, link_lists)) <= 12
