"""Sums over all cuts by eliminating one party at a time, at a cost of 2^width each.

The sum is an Ising partition function: a party's spin is its side of the cut.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.graph import Graph

MAX_WIDTH = 24
TINY = 1e-150

Score = Callable[[list[set[int]], int], int]


@dataclass(frozen=True)
class Order:
    """An order of elimination, the size of its largest table and of all, and the work of a sum."""

    parties: tuple[int, ...]
    largest: int
    entries: int
    cost: int


def narrow_order(graph: Graph, budget: Budget) -> Order | None:
    """The cheapest of a few orders of a connected graph, or None if all are too wide."""
    if len(graph.ends) > MAX_WIDTH * graph.size and min(map(len, graph.neighbours)) > MAX_WIDTH:
        return None
    best = _greedy(graph, lambda around, v: len(around[v]), budget)
    if best is not None and best.entries <= 16 * graph.size:
        return best
    # A sweep from one end suits lattices, where greedy orders are half as wide again.
    far = graph.breadth_first(graph.breadth_first(0)[-1])
    rank = {party: i for i, party in enumerate(far)}
    found = [best, _greedy(graph, lambda _, v: rank[v], budget)]
    if graph.size <= 2000:
        found.append(_greedy(graph, _fill, budget))
    return min(filter(None, found), key=lambda order: order.entries, default=None)


def _fill(around: list[set[int]], v: int) -> int:
    """Twice the number of pairs of neighbours that eliminating v would newly join."""
    if len(around[v]) > MAX_WIDTH:
        return len(around[v]) ** 2
    return sum(len(around[v] - around[u]) - 1 for u in around[v])


def _greedy(graph: Graph, score: Score, budget: Budget) -> Order | None:
    around = [set(others) for others in graph.neighbours]
    scores = {v: score(around, v) for v in range(graph.size)}
    queue = [(value, v) for v, value in scores.items()]
    heapify(queue)
    parties, sizes = [], []
    while queue:
        value, v = heappop(queue)
        if scores.get(v) != value:
            continue
        if (width := len(around[v])) > MAX_WIDTH:
            return None
        budget.spend(4 + width * (1 + (width / 2 if score is _fill else 0)))
        del scores[v]
        parties.append(v)
        sizes.append(2**width)
        for u in around[v]:
            around[u] |= around[v]
            around[u] -= {u, v}
        for u in around[v]:
            scores[u] = score(around, u)
            heappush(queue, (scores[u], u))
    in_floats = sum(sizes) // 40 + 10 * (graph.size + len(graph.ends))
    return Order(tuple(parties), max(sizes), sum(sizes), in_floats)


def sum_over_cuts(graph: Graph, order: Order, weights: NDArray[Any], budget: Budget) -> Any:
    """Σ_K Π_e weights[e, 1 if e ∈ K else 0] over all cuts K, the empty one included.

    The weights are floats, or objects of any exact ring. Floats are kept from underflow by raising
    them, so the result is too small by rounding errors at most.
    """
    budget.spend(order.cost)
    rank = {party: i for i, party in enumerate(order.parties)}
    # Bucket i holds tables over later parties, with party i fixed on side 0.
    buckets: dict[int, list[tuple[Sequence[int], NDArray[Any]]]] = {i: [] for i in rank.values()}
    for (u, v), pair in zip(graph.ends, weights, strict=True):
        buckets[min(rank[u], rank[v])].append(((max(rank[u], rank[v]),), pair))
    for i in range(graph.size):
        bucket = sorted(buckets.pop(i), key=lambda item: item[1].size)
        scope = sorted(set().union(*(parties for parties, _ in bucket)))
        joint, *others = (
            table.reshape([2 if party in parties else 1 for party in scope] + [1])
            for parties, table in bucket
        )
        for table in others:
            budget.check()
            joint = joint * table
            if joint.dtype != object:
                joint.clip(min=TINY, out=joint)
        if scope:  # Party i on side 1 is party i on side 0 with all the others swapped.
            buckets[scope[0]].append((scope[1:], joint[0] + np.flip(joint[1])))
    return joint.item()
