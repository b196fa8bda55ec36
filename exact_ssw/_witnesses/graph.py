"""The bare multigraph of a network, and its least cut."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from math import prod
from typing import Self

from exact_ssw._clock import Clock, OutOfReach
from exact_ssw._network.model import Network, ends

MAX_VISITS = 2_000_000
"""How many links the search for a least cut may look at, over all its rounds."""


@dataclass(frozen=True)
class Graph:
    """Parties are positions in ``names``; ``ends`` has one pair of them for each link."""

    names: tuple[str, ...]
    ends: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(network.parties, tuple(ends(network)))

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def neighbours(self) -> list[set[int]]:
        found: list[set[int]] = [set() for _ in self.names]
        for u, v in self.ends:
            found[u].add(v)
            found[v].add(u)
        return found

    def breadth_first(self, start: int) -> list[int]:
        """The parties that ``start`` reaches, nearest first."""
        order, seen = [start], {start}
        for party in order:
            fresh = sorted(self.neighbours[party] - seen)
            seen.update(fresh)
            order += fresh
        return order

    def is_connected(self) -> bool:
        return len(self.breadth_first(0)) == self.size

    def is_complete(self) -> bool:
        """Whether each pair of parties has exactly one link."""
        degree = self.size - 1
        simple = 2 * len(self.ends) == self.size * degree
        return simple and all(len(others) == degree for others in self.neighbours)

    def is_cut(self, pattern: str) -> bool:
        """Whether the failed links of ``pattern`` are those between two sides."""
        sides = _Groups(2 * self.size)  # Party v on side s is 2v + s.
        for (u, v), digit in zip(self.ends, pattern, strict=True):
            sides.join(2 * u, 2 * v + int(digit))
            sides.join(2 * u + 1, 2 * v + 1 - int(digit))
        return all(sides.find(2 * v) != sides.find(2 * v + 1) for v in range(self.size))


class _Groups:
    """Union-find."""

    def __init__(self, size: int) -> None:
        self.parent = list(range(size))

    def find(self, item: int) -> int:
        while self.parent[item] != item:
            self.parent[item] = self.parent[self.parent[item]]
            item = self.parent[item]
        return item

    def join(self, first: int, second: int) -> None:
        self.parent[self.find(first)] = self.find(second)


def least_cut(graph: Graph, dims: Sequence[int], clock: Clock) -> int:
    """min_K Π_{e∈K} d_e over the cuts of a connected graph, in whole numbers throughout.

    Each round merges the pairs that no better cut needs to part, by the tests of Nagamochi and
    Ibaraki and of Padberg and Rinaldi. Rings and lattices take a few rounds, where the algorithm
    of Stoer and Wagner takes one for each party.
    """
    groups = _Groups(graph.size)
    links = [(u, v, d) for (u, v), d in zip(graph.ends, dims, strict=True)]
    best, visits = 0, 0
    while links:
        clock.check()
        if (visits := visits + len(links)) > MAX_VISITS:
            raise OutOfReach("the least cut of this network takes too long to find")
        around: dict[int, dict[int, int]] = {}
        for u, v, d in links:
            joint = around.setdefault(u, {}).get(v, 1) * d
            around[u][v] = around.setdefault(v, {})[u] = joint
        degrees = {v: prod(others.values()) for v, others in around.items()}
        best = min(*degrees.values(), *([best] if best else []))
        _merge_heavy(around, degrees, groups)
        _merge_attached(around, best, groups)
        renamed = ((groups.find(u), groups.find(v), d) for u, v, d in links)
        links = [(u, v, d) for u, v, d in renamed if u != v]
    return best


def _merge_heavy(
    around: dict[int, dict[int, int]], degrees: dict[int, int], groups: _Groups
) -> None:
    free = set(around)
    for v, others in around.items():
        heavy = (u for u, d in others.items() if u in free and d**2 >= degrees[v])
        if v in free and (u := next(heavy, None)) is not None:
            free -= {u, v}
            groups.join(u, v)


def _merge_attached(around: dict[int, dict[int, int]], best: int, groups: _Groups) -> None:
    pull = dict.fromkeys(around, 1)
    visited: set[int] = set()
    queue = [(-1, min(around))]
    while queue:
        v = heappop(queue)[1]
        if v in visited:
            continue
        visited.add(v)
        for u in around[v].keys() - visited:
            pull[u] *= around[v][u]
            heappush(queue, (-pull[u], u))
            if pull[u] >= best:
                groups.join(u, v)


def connectivity(graph: Graph, clock: Clock) -> int:
    """The fewest links in a cut; or 1, which is never too much, if that is out of reach."""
    try:
        return least_cut(graph, [2] * len(graph.ends), clock).bit_length() - 1
    except OutOfReach:
        return 1
