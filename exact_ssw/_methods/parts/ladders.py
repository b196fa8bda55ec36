"""Connected parts of a network that are likely to be GME. Floats guide these choices alone.

A part's *load* is Σ ln(1 + Π_{e∈K} t_e) over its lightest bonds K. That is about ln(1 + Z), and
B(G) proves GME below ln 2.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.light_cuts import Side, Weighted, lightest_bonds

Part = list[int]

_LIGHT_LOAD = 0.4
_BONDS = 48
_FRESH = 0.85
"""The bonds are found anew when a part has shrunk to this fraction."""


def shrinking(links: Weighted, start: Part, budget: Budget) -> Iterator[tuple[Part, list[Part]]]:
    """Ever smaller parts, each with the pieces that it has just shed, until one has a light load.

    Each step sheds the side of a bond whose loss lowers the load most for each of its parties.
    """
    part, sides, found_at = start, [], 0
    while len(part) > 2:
        own = links.among(part)
        budget.spend(1500 + len(links.weights) / 10 + 6 * (len(part) + len(own.weights)))
        if not found_at or len(part) <= _FRESH * found_at:
            sides, found_at = lightest_bonds(own, _BONDS, budget.share(1 / 10))[0], len(part)
        joints = set(own.fast.articulation_points())
        single = (frozenset([v]) for v in range(len(part)) if v not in joints)
        sides = list(dict.fromkeys([*sides, *single]))
        load, relief = _reliefs(own, sides)
        if load < _LIGHT_LOAD:
            return
        shed = _apart(own, [sides[k] for k in np.argsort(-relief, kind="stable")])
        rest = [v for v in range(len(part)) if v not in shed]
        kept, *others = ([rest[v] for v in piece] for piece in own.among(rest).pieces())
        lost = sorted(shed)
        others += ([lost[v] for v in piece] for piece in own.among(lost).pieces())
        place = {v: k for k, v in enumerate(kept)}
        moved = (frozenset(place[v] for v in side if v in place) for side in sides if len(side) > 1)
        sides = [side for side in moved if 0 < len(side) < len(kept)]
        part, pieces = [part[v] for v in kept], [[part[v] for v in piece] for piece in others]
        yield part, pieces


def _reliefs(links: Weighted, sides: Sequence[Side]) -> tuple[float, np.ndarray]:
    """The load, and by how much the loss of each side lowers it for each of its parties."""
    n, m, sizes = links.graph.size, len(links.weights), np.array(list(map(len, sides)))
    members = [v for side in sides for v in sorted(side)]
    holds = csr_array((np.ones(len(members)), members, np.cumsum([0, *sizes])), (len(sides), n))
    meets = csr_array((np.ones(2 * m), links.ends.ravel(), 2 * np.arange(m + 1)), (m, n))
    inside = holds @ meets.T
    crossing = (inside == 1).astype(float).multiply(links.weights).tocsr()
    before = np.asarray(crossing.sum(axis=1))
    losses = (crossing @ (inside > 0).astype(float).T).tocoo()
    after = before[losses.row] - losses.data
    # A cut that loses all of its links is gone.
    change = _load(before[losses.row]) - np.where(after > 1e-9, _load(after), 0)
    return float(_load(before).sum()), np.bincount(losses.col, change, len(sides)) / sizes


def _load(weights: np.ndarray) -> np.ndarray:
    return np.asarray(np.log1p(np.exp(-weights)))


def _apart(links: Weighted, ranked: Sequence[Side]) -> set[int]:
    """The best side and, of a large part, a few more good ones that touch none before them."""
    shed: set[int] = set()
    near: set[int] = set()
    for side in ranked[: 1 + links.graph.size // 60]:
        if near.isdisjoint(side) and (not shed or 8 * (len(shed) + len(side)) < links.graph.size):
            shed |= side
            near = near.union(side, *(links.graph.neighbours[v] for v in side))
    return shed


def growing(links: Weighted, start: Part, most: int, budget: Budget) -> Part:
    """The start, and up to ``most`` parties in all: next, always the one that is held most."""
    budget.spend(4 * len(links.weights))
    around: list[list[tuple[int, float]]] = [[] for _ in links.graph.names]
    for (u, v), weight in zip(links.graph.ends, links.weights.tolist(), strict=True):
        around[u].append((v, weight))
        around[v].append((u, weight))
    hold = [0.0] * links.graph.size
    order: dict[int, None] = {}
    heap = [(-np.inf, v) for v in sorted(start)]
    while heap and len(order) < most:
        if (u := heappop(heap)[1]) not in order:
            order[u] = None
            for v, weight in around[u]:
                hold[v] += weight
                heappush(heap, (-hold[v], v))
    return list(order)


def of_size(links: Weighted, size: int, budget: Budget) -> list[Part]:
    """Every connected part of a small graph with so many parties, by rising cut sum."""
    sides = np.arange(1, 2 ** (size - 1))[:, None] >> np.arange(size) & 1
    ranked = []
    for part in combinations(range(links.graph.size), size):
        budget.spend(120 + len(sides) * len(links.weights) / 100)
        own = links.among(part)
        crossing = np.not_equal(*sides.T[own.ends.T])
        if crossing.any(axis=0).all():
            ranked.append((np.exp(-(crossing.T * own.weights).sum(axis=1)).sum(), list(part)))
    return [part for _, part in sorted(ranked)]
