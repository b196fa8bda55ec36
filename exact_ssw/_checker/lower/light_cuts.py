"""Finds a cut that is lighter than a given weight, or proves that there is none.

Two groups of parties are merged only where a light cut, if there is one, survives the merger.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush

from ..fields import Work

_PURPOSE = "looking for a light cut"


def light_side(
    parties: int, links: Iterable[tuple[int, int, int]], enough: int, work: Work
) -> list[int] | None:
    """A side whose links weigh less than ``enough`` > 0. A link is two parties and a weight."""
    groups = _Groups(parties, enough, work)
    for u, v, weight in links:
        groups.link(u, v, weight)
    changed, waiting = deque(range(parties)), set(range(parties))
    while len(groups.near) > 1:
        if changed:
            waiting.remove(group := changed.popleft())
            if group not in groups.near:
                continue
            near = groups.near[group]
            groups.pay(len(near))
            if (degree := sum(near.values())) < enough:
                return [party for party in range(parties) if groups.of(party) == group]
            # A group with half of its weight towards another loses nothing by joining its side.
            other = max(near, key=near.__getitem__)
            pairs = [(group, other)] if 2 * near[other] >= degree else []
        else:
            pairs = list(groups.inseparable())
        for u, v in pairs:
            if (merged := groups.merge(u, v)) not in waiting:
                waiting.add(merged)
                changed.append(merged)
    return None


class _Groups:
    """``near`` holds the weights between the groups, each named after one of its parties."""

    def __init__(self, parties: int, enough: int, work: Work) -> None:
        self.enough, self.work = enough, work
        self.parent = list(range(parties))
        self.near: dict[int, dict[int, int]] = {party: {} for party in range(parties)}

    def pay(self, links: int) -> None:
        self.work.spend(40 + 15 * links, _PURPOSE, self.enough.bit_length())

    def of(self, party: int) -> int:
        while self.parent[party] != party:
            self.parent[party] = self.parent[self.parent[party]]
            party = self.parent[party]
        return party

    def link(self, u: int, v: int, weight: int) -> None:
        self.near[u][v] = self.near[v][u] = self.near[u].get(v, 0) + weight

    def merge(self, u: int, v: int) -> int:
        small, large = sorted((self.of(u), self.of(v)), key=lambda group: len(self.near[group]))
        if small != large:
            self.pay(len(self.near[small]))
            self.parent[small] = large
            for other, weight in self.near.pop(small).items():
                del self.near[other][small]
                if other != large:
                    self.link(large, other, weight)
        return large

    def inseparable(self) -> Iterator[tuple[int, int]]:
        """Pairs that no light cut parts, by the lemma of Nagamochi and Ibaraki.

        Visit next the group with the most weight to those visited. Just after u is visited, the
        weight of its neighbour v to those visited is at most that of any cut between u and v.
        """
        visited: set[int] = set()
        self.pay(len(self.near))
        pull = dict.fromkeys(self.near, 0)
        heap = [(0, next(iter(self.near)))]
        while heap:
            if (u := heappop(heap)[1]) in visited:
                continue
            visited.add(u)
            self.pay(2 * len(self.near[u]))
            for v, weight in self.near[u].items():
                if v not in visited:
                    pull[v] += weight
                    heappush(heap, (-pull[v], v))
                    if pull[v] >= self.enough:
                        yield u, v
