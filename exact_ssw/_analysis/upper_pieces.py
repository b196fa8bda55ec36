"""Giving links their roles in a decomposition over many weak cuts.

The checker's ``upper_mixture`` explains the roles. The state is proven harmless when the
cancellers' share reaches the chance that percolation leaves the network connected. A cut counts
in full under percolation, but only a canceller can remove the last of the state, so the search
looks for the best split.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from flint import fmpq

from exact_ssw._analysis.upper_chain import Chain, links_at
from exact_ssw._analysis.upper_order import narrow_order, with_hubs
from exact_ssw._analysis.upper_sides import lightest_side, log_dims
from exact_ssw._bound import Bound
from exact_ssw._checker import TooLarge
from exact_ssw._checker.fields import Work
from exact_ssw._checker.upper_cuts import crossing, cycle_labels
from exact_ssw._checker.upper_mixture import (
    UNIT,
    bridges_share,
    cut_share,
    noise,
    reliability,
    ring_share,
)
from exact_ssw._clock import Clock

Noise = Sequence[fmpq]

QUICK_EFFORT = 10**6
THOROUGH_EFFORT = 10**7
"""What one pass of percolation may cost, in the checker's units of work."""

_WIDTH = 8
_PATCHES = (24, 8, 3, 1)
_RIVALS = 60


@dataclass(frozen=True)
class Canceller:
    links: tuple[int, ...]
    is_ring: bool = False


@dataclass(frozen=True)
class Roles:
    cancellers: tuple[Canceller, ...]
    percolation: tuple[int, ...] = ()


@dataclass(frozen=True)
class Layout:
    """A connected network with its weak cuts, and the ``side`` of a cut of small dimension.

    A pass of percolation may spend ``effort``. With none, only the plainest cuts are looked for.
    """

    chain: Chain
    labels: Sequence[int]
    candidates: tuple[Canceller, ...]
    side: Sequence[str]
    effort: int

    @classmethod
    def of(cls, chain: Chain, effort: int) -> Self:
        state = chain.state
        labels, at = cycle_labels(state, Work()), links_at(state)
        series = defaultdict(list)
        for e, link in enumerate(state.links):
            series[labels[e], link.dim].append(e)
        found = [Canceller(tuple(k), True) for key, k in series.items() if key[0] and len(k) > 1]
        sides = list(at.values())
        if effort and any(labels):
            sides.append(crossing(state, lightest_side(state, strengths(noise(state)))))
            pairs = (set(at[k.u]) ^ set(at[k.v]) for k in state.links if _few(at[k.u], at[k.v]))
            sides += [sorted(pair) for pair in pairs]
        # A cut is still one without its bridges, and they have a better use.
        cuts = dict.fromkeys(tuple(e for e in side if labels[e]) for side in sides)
        found += [Canceller(cut) for cut in cuts if cut]
        smallest = lightest_side(state, log_dims(state)) if effort else state.parties[:1]
        return cls(chain, labels, tuple(found), smallest, effort)

    def share(self, canceller: Canceller, t: Noise) -> fmpq:
        own = [t[e] for e in canceller.links]
        dim = self.chain.state.links[canceller.links[0]].dim
        return ring_share(own, dim) if canceller.is_ring else cut_share(own)

    def margin(self, roles: Roles, t: Noise, *, separable: bool = False) -> fmpq:
        """The cancellers' share over what percolation leaves. From 1 on, nothing is left."""
        state = self.chain.state
        bridges = [(state.links[e].dim, t[e]) for e, label in enumerate(self.labels) if not label]
        shares = (self.share(canceller, t) for canceller in roles.cancellers)
        cancelled = sum(shares, bridges_share(bridges, separable))
        if not roles.percolation:
            return cancelled
        left = reliability(state, list(roles.percolation), list(t), Work(2 * self.effort))
        return cancelled / max(left, fmpq(1, UNIT))

    def ranked(self, t: Noise) -> list[Canceller]:
        return sorted(self.candidates, key=lambda canceller: -self.share(canceller, t))

    def cancelling_only(self, t: Noise) -> Roles:
        return Roles(_disjoint(self.ranked(t)))

    def around(self, cancellers: tuple[Canceller, ...]) -> Roles | None:
        """These cancellers with every other link in percolation, if that is narrow enough."""
        taken = {e for canceller in cancellers for e in canceller.links}
        rest = (e for e, label in enumerate(self.labels) if label and e not in taken)
        order = narrow_order(self.chain.state, rest, _WIDTH)
        return None if order is None else Roles(cancellers, tuple(order))

    def bound(self, roles: Roles, *, separable: bool) -> Bound:
        step = {
            "rule": "separable-pieces" if separable else "ppt-pieces",
            "cuts": [list(k.links) for k in roles.cancellers if not k.is_ring],
            "rings": [list(k.links) for k in roles.cancellers if k.is_ring],
            "percolation": list(roles.percolation),
            "side": list(self.side),
        }
        return self.chain.bound("weak-cuts", step)


def strengths(t: Noise) -> list[float]:
    """−log t of each link, so that weak cuts are light."""
    return [-math.log(max(float(x), 1e-30)) for x in t]


def narrowed(whole: Layout, clock: Clock) -> tuple[Layout, Roles] | None:
    """The network with as few parties merged as lets all links but the bridges percolate."""
    weights = strengths(noise(whole.chain.state))
    hubs = ((size, keep) for keep in (True, False) for size in _PATCHES)
    merges = (with_hubs(whole.chain, whole.labels, weights, s, keep_series=k) for s, k in hubs)
    tried = []
    for chain in (chain for chains in ([whole.chain], merges) for chain in chains):
        clock.check()
        if chain.steps in tried:
            continue
        tried.append(chain.steps)
        labels = whole.labels if chain is whole.chain else cycle_labels(chain.state, Work())
        order = narrow_order(chain.state, (e for e, label in enumerate(labels) if label), _WIDTH)
        if order is None:
            continue
        try:
            reliability(chain.state, order, [fmpq(1, 2)] * len(labels), Work(whole.effort))
        except TooLarge:
            continue
        layout = whole if chain is whole.chain else Layout.of(chain, whole.effort)
        return layout, Roles((), tuple(order))
    return None


def rough_splits(layout: Layout, t: Noise, clock: Clock) -> Iterator[tuple[fmpq, Roles]]:
    """Margins with none of the weakest cuts as cancellers, then one, and so on up to all."""
    everything = layout.cancelling_only(t).cancellers
    count = 0
    while count < len(everything):
        clock.check()
        yield from _tried(layout, everything[:count], t)
        count += 1 + count // 2
    yield from _tried(layout, everything, t)


def finer_splits(
    layout: Layout, roles: Roles, t: Noise, clock: Clock
) -> Iterator[tuple[fmpq, Roles]]:
    """Ever better margins, from making or unmaking one canceller at a time."""
    best = layout.margin(roles, t)
    for rival in layout.ranked(t)[:_RIVALS]:
        clock.check()
        others = tuple(canceller for canceller in roles.cancellers if canceller != rival)
        changed = others if rival in roles.cancellers else _disjoint([rival, *others])
        for margin, found in _tried(layout, changed, t):
            if margin > best:
                best, roles = margin, found
                yield margin, found


def _tried(layout: Layout, cancellers: tuple[Canceller, ...], t: Noise) -> list[tuple[fmpq, Roles]]:
    roles = layout.around(cancellers)
    try:
        return [] if roles is None else [(layout.margin(roles, t), roles)]
    except TooLarge:
        return []


def _disjoint(cancellers: Sequence[Canceller]) -> tuple[Canceller, ...]:
    """Each that shares no link with one kept before it."""
    kept, taken = [], set[int]()
    for canceller in cancellers:
        if taken.isdisjoint(canceller.links):
            kept.append(canceller)
            taken.update(canceller.links)
    return tuple(kept)


def _few(*link_lists: list[int]) -> bool:
    return sum(map(len, link_lists)) <= 12
