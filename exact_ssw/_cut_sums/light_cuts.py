"""The largest terms of the cut sum: the cuts of least weight, where a link weighs −ln t.

Only bonds are listed. These are the cuts with two connected sides, of which every cut is a union.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np

from exact_ssw._base.libraries import load_igraph
from exact_ssw._base.work import Budget, Exhausted
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.windows import Floats

Side = frozenset[int]

_GRID = 2**24
"""Flows run on whole multiples of its inverse, so that they meet no rounding."""


@dataclass(frozen=True, eq=False)
class Weighted:
    """A graph with a weight for each link."""

    graph: Graph
    weights: Floats

    @cached_property
    def ends(self) -> Any:
        return np.array(self.graph.ends, dtype=np.intp).reshape(-1, 2)

    @cached_property
    def fast(self) -> Any:
        return load_igraph().Graph(self.graph.size, self.graph.ends)

    @cached_property
    def stars(self) -> Floats:
        """The weight of the cut around each party."""
        totals = np.bincount(self.ends.ravel(), np.repeat(self.weights, 2), self.graph.size)
        return totals.astype(float)

    def among(self, parties: Sequence[int]) -> "Weighted":
        """These parties, numbered anew in this order, with the links among them."""
        place = np.full(self.graph.size, -1)
        place[list(parties)] = np.arange(len(parties))
        kept = (place[self.ends] >= 0).all(axis=1)
        ends = tuple(map(tuple, place[self.ends[kept]].tolist()))
        names = tuple(self.graph.names[v] for v in parties)
        return Weighted(Graph(names, ends), self.weights[kept])

    def pieces(self) -> list[list[int]]:
        """The connected components, largest first."""
        return sorted(self.fast.connected_components(), key=len, reverse=True)

    def marks(self, side: Iterable[int]) -> Any:
        inside = np.zeros(self.graph.size, dtype=bool)
        inside[list(side)] = True
        return inside

    def crossing(self, side: Iterable[int]) -> Any:
        """The positions of the links that leave a side."""
        return np.flatnonzero(np.not_equal(*self.marks(side)[self.ends.T]))

    def weight_of(self, side: Iterable[int]) -> float:
        return float(self.weights[self.crossing(side)].sum())

    def side_of_bond(self, links: Iterable[int]) -> Side | None:
        """The smaller side, if removing these links leaves just two pieces."""
        rest = self.fast.copy()
        rest.delete_edges(list(links))
        pieces = rest.connected_components()
        return frozenset(min(reversed(list(pieces)), key=len)) if len(pieces) == 2 else None


def lightest_bonds(links: Weighted, count: int, budget: Budget) -> tuple[list[Side], float]:
    """The smaller sides of so many bonds of a connected graph, and a weight that no other is below.

    If the budget runs out, single parties, bridges and one least cut fill the list.
    """
    found: dict[Side, None] = {}
    spare, reached = _plain_bonds(links, count, budget), 0.0
    rounding = 2 * len(links.weights) / _GRID
    with suppress(Exhausted):
        size = links.graph.size + len(links.weights)
        budget.spend(links.graph.size * size / 60)
        least = links.fast.mincut(capacity=_capacities(links))
        spare += filter(None, [links.side_of_bond(least.cut)])
        for side in _bonds(links, least.value, budget):
            found[side], reached = None, links.weight_of(side)
            if len(found) == count:
                return list(found), reached - rounding
        return list(found), math.inf
    return sorted({**found, **dict.fromkeys(spare)}, key=links.weight_of)[
        :count
    ], reached - rounding


def _plain_bonds(links: Weighted, count: int, budget: Budget) -> list[Side]:
    joints = set(links.fast.articulation_points())
    single = [v for v in np.argsort(links.stars, kind="stable").tolist() if v not in joints]
    bridges = sorted(links.fast.bridges(), key=lambda e: (links.weights[e], e))[:count]
    budget.charge((1 + len(bridges)) * (40 + len(links.weights) / 4))
    sides = [frozenset([v]) for v in single[: min(count, links.graph.size - 1)]]
    return [*sides, *filter(None, (links.side_of_bond([e]) for e in bridges))]


def _capacities(links: Weighted) -> list[float]:
    capacities: list[float] = (np.rint(links.weights * _GRID) + 1).tolist()
    return capacities


def _bonds(links: Weighted, least: float, budget: Budget) -> Iterator[Side]:
    """All of them from the lightest on, by Lawler's method of splitting the cuts into classes.

    At first a class keeps the parties before one party together, and that party apart. Its least
    cut is a maximum flow. Any other bond of the class moves an end of one of that cut's links, and
    the first end that it moves names its new class.
    """
    n, capacities = links.graph.size, _capacities(links)
    order = np.array(links.graph.breadth_first(int(links.stars.argmin())))
    ties = [(party, pole) for pole in (n, n + 1) for party in range(n)]
    flows = load_igraph().Graph(n + 2, [*links.graph.ends, *ties])
    to_earlier = np.bincount(np.argsort(order)[links.ends].max(axis=1), capacities, n)
    unbreakable = 1 + sum(capacities)
    # A class is a bound on its weight, its place, its first party, the sides of some others, and
    # its least cut once that is known. Of equal bounds the newest comes first.
    heap: list[tuple[float, int, int, dict[int, bool], Any]]
    heap = [(max(least, to_earlier[i]), i, i, {order[i]: True}, None) for i in range(1, n)]
    heapify(heap)
    for newest in range(0, -(2**62), -n - 1):
        if not heap:
            return
        budget.spend(80 + (n + len(capacities)) * (1 + math.log2(n) / 6))
        weight, _, first, fixed, far = heappop(heap)
        if far is None:
            tied = np.zeros((2, n))
            tied[0, order[:first]] = unbreakable
            tied[list(map(int, fixed.values())), list(fixed)] = unbreakable
            flow = flows.maxflow(n, n + 1, capacities + tied.ravel().tolist())
            heappush(heap, (flow.value, newest, first, fixed, np.array(flow.membership[:n])))
            continue
        far = far == far[order[first]]
        cut = links.crossing(np.flatnonzero(far))
        if (side := links.side_of_bond(cut.tolist())) is not None:
            yield side
        for k, party in enumerate(np.setdiff1d(links.ends[cut], order[:first]).tolist()):
            if party not in fixed:
                moved = {**fixed, party: not far[party]}
                heappush(heap, (weight, newest - k, first, moved, None))
                fixed = {**fixed, party: bool(far[party])}
