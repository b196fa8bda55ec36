"""The bare multigraph of a network, and its least cut."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from random import Random
from typing import Self

from flint import fmpq

from exact_ssw._base.groups import Groups
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._network.model import Network, ends

MAX_VISITS = 5_000_000
"""How many links the search for a least cut may look at."""

_ONE = fmpq(1)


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
        sides = Groups(2 * self.size)  # Party v on side s is 2v + s.
        for (u, v), digit in zip(self.ends, pattern, strict=True):
            sides.join(2 * u, 2 * v + int(digit))
            sides.join(2 * u + 1, 2 * v + 1 - int(digit))
        return all(sides.find(2 * v) != sides.find(2 * v + 1) for v in range(self.size))


def least_cut(graph: Graph, dims: Sequence[int], budget: Budget) -> int:
    """min_K Π_{e∈K} d_e over the cuts of a connected graph, exactly.

    It is the least of the largest flows from each party to all before it, with capacities that
    multiply. In a random order these flows stay local, so most networks take nearly linear time.
    """
    if len(graph.ends) < graph.size:  # A tree.
        return min(dims)
    around: list[dict[int, fmpq]] = [{} for _ in graph.names]
    for (u, v), d in zip(graph.ends, dims, strict=True):
        around[u][v] = around[v][u] = around[u].get(v, _ONE) * d
    best = prod(min(around, key=len).values(), start=_ONE)
    drain, visits = [_ONE] * graph.size, 0  # To the parties that are done.
    for done, source in enumerate(Random(1).sample(range(graph.size), graph.size)):
        budget.spend(5 + 2 * len(around[source]))
        flow = _Flow(around, drain, source, drain[source])
        while done and flow.value < best:
            before = flow.visits
            if not flow.augment():
                best = flow.value
            budget.spend(10 + (flow.visits - before) / 2)
            if visits + flow.visits > MAX_VISITS:
                raise OutOfReach("the least cut of this network takes too long to find")
        visits += flow.visits
        for other, capacity in around[source].items():
            drain[other] *= capacity
            del around[other][source]
    return int(best.p)


@dataclass
class _Flow:
    """``spare`` and ``spare_drain`` hold the residual capacities that differ from the full ones."""

    around: list[dict[int, fmpq]]
    drain: list[fmpq]
    source: int
    value: fmpq
    spare: dict[tuple[int, int], fmpq] = field(default_factory=dict)
    spare_drain: dict[int, fmpq] = field(default_factory=dict)
    visits: int = 0

    def augment(self) -> bool:
        """Send more along some shortest paths, if there are any."""
        came_from, frontier = {self.source: self.source}, deque([self.source])
        while frontier:
            u = frontier.popleft()
            self.visits += len(self.around[u])
            fresh = [
                v
                for v, capacity in self.around[u].items()
                if v not in came_from and self.spare.get((u, v), capacity) > 1
            ]
            came_from |= dict.fromkeys(fresh, u)
            frontier += fresh
            if outlets := [v for v in fresh if self.spare_drain.get(v, self.drain[v]) > 1]:
                for outlet in outlets:
                    self._send(outlet, came_from)
                return True
        return False

    def _send(self, outlet: int, came_from: dict[int, int]) -> None:
        arcs, v = [], outlet
        while v != self.source:
            arcs.append((came_from[v], v))
            v = came_from[v]
        self.visits += len(arcs)
        for u, v in arcs:
            for arc in ((u, v), (v, u)):
                self.spare.setdefault(arc, self.around[u][v])
        last = self.spare_drain.get(outlet, self.drain[outlet])
        amount = min(last, *(self.spare[arc] for arc in arcs))
        self.spare_drain[outlet] = last / amount
        for u, v in arcs:
            self.spare[u, v] /= amount
            self.spare[v, u] *= amount
        self.value *= amount


def connectivity(graph: Graph, budget: Budget) -> int:
    """The fewest links in a cut; or 1, which is never too much, if that is out of reach."""
    try:
        return least_cut(graph, [2] * len(graph.ends), budget).bit_length() - 1
    except OutOfReach:
        return 1
