"""A bound on the cut sum from small neighbourhoods. It is close on lattices of any size.

Put the parties in order. Then 1 + Z = Π_v (1 + R_v), where R_v is the odds that v takes the other
side when all parties before it share one. By Griffiths' inequality, leaving out links only raises
R_v, so it is bounded by a sum over a window of a few later parties.
"""

from collections import Counter
from dataclasses import dataclass
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.graph import Graph

Floats = NDArray[np.float64]

_BATCH = 2**18
_MAX_CANDIDATES = 64


@dataclass(frozen=True)
class Windows:
    """The windows in order, each beginning with its own party.

    The coupling between members a > b of window i stands at [i, a, b] of an array, and that of
    member a to the earlier parties at [i, a, a]. Link ``links[k]`` counts towards ``cells[k]``.
    """

    members: list[list[int]]
    width: int
    cells: NDArray[np.intp]
    links: NDArray[np.intp]


def choose_windows(graph: Graph, weights: Floats, width: int, budget: Budget) -> Windows:
    """Grow the order, and each window, by the party that is most firmly tied to it."""
    links: list[dict[int, list[int]]] = [{} for _ in graph.names]
    ties: list[Counter[int]] = [Counter() for _ in graph.names]
    for e, ((u, v), w) in enumerate(zip(graph.ends, weights.tolist(), strict=True)):
        links[u][v] = links[v][u] = [*links[u].get(v, ()), e]
        ties[u][v] = ties[v][u] = ties[u][v] + w
    pull = [0.0] * graph.size
    to_earlier: list[list[int]] = [[] for _ in graph.names]
    queue = [(0.0, 0, max(range(graph.size), key=lambda v: ties[v].total()))]
    placed: set[int] = set()
    members: list[list[int]] = []
    cells: list[int] = []
    used: list[int] = []
    while queue:
        v = heappop(queue)[2]
        if v in placed:
            continue
        budget.spend(width * (width + min(len(ties[v]), _MAX_CANDIDATES)))
        window = _grow(v, ties, pull, width if members else 1)
        for a, party in enumerate(window):
            row = (len(members) * width + a) * width
            for b, other in enumerate(window[: a + 1]):
                found = to_earlier[party] if a == b else links[party].get(other, ())
                cells += [row + b] * len(found)
                used += found
        members.append(window)
        placed.add(v)
        for u, w in ties[v].items():
            del ties[u][v]
            pull[u] += w
            to_earlier[u] += links[v][u]
            heappush(queue, (-pull[u], len(members), u))
    return Windows(members, width, np.array(cells, dtype=np.intp), np.array(used, dtype=np.intp))


def _grow(start: int, ties: list[Counter[int]], pull: list[float], width: int) -> list[int]:
    window, nearness = [start], 1.0
    offers: dict[int, float] = {}
    while len(window) < width:
        for u, w in ties[window[-1]].most_common(_MAX_CANDIDATES):
            if u not in window:
                offers[u] = offers.get(u, pull[u] / 4) + w * nearness
        if not offers:
            break
        window.append(max(offers, key=offers.__getitem__))
        del offers[window[-1]]
        nearness = 0.5
    return window


def window_sum(windows: Windows, couplings: Floats, budget: Budget) -> float:
    """The bound on 1 + Z, up to rounding errors."""
    count, width = len(windows.members), windows.width
    t = np.ones(count * width * width)
    np.multiply.at(t, windows.cells, couplings[windows.links])
    blocks = t.reshape(count, width, width)[1:]
    logarithm, rows = 0.0, max(1, _BATCH >> width)
    for start in range(0, count - 1, rows):
        budget.check()
        block = blocks[start : start + rows]
        weight = np.ones((len(block), 1))  # A window's unused places are free, and cancel.
        for a in range(width):
            apart = np.ones((len(block), 1))
            for b in range(a):
                apart = np.hstack([apart, apart * block[:, a, b, None]])
            weight = np.hstack([weight * apart, weight * apart[:, ::-1] * block[:, a, a, None]])
        logarithm += np.log1p(weight[:, 1::2].sum(axis=1) / weight[:, ::2].sum(axis=1)).sum()
    return float(np.exp(min(logarithm, 700)))
