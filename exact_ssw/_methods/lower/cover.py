"""The search for a cheap cover: sets of links such that every cut holds one of them.

Each party but the first has a decision tree for the cuts that part it from all earlier parties.
The dearest leaf of all the trees is split first, and splits that do not pay are undone at the end.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._checker.borrowed import MAX_DEPTH, MAX_NODES, MAX_SET
from exact_ssw._cut_sums.graph import Graph

Links = tuple[int, ...]
Cost = Callable[[Links], float]

_SMALL_CUT = 4
_LONGEST_WAIT = 8
"""Branches in a row that may show no further link to be cut, apart from those along a chain."""


@dataclass(frozen=True)
class Cover:
    """The distinct ``sets``, each sorted, with their total ``cost`` and the checker's ``proof``."""

    sets: list[Links]
    cost: float
    proof: dict[str, Any]


@dataclass(slots=True)
class _Node:
    """Parties are places in the order, and the root of the tree is the first one ``inside``.

    ``links`` are those known to be cut, or some of them: then it is not ``whole``. If they are a
    cut that the cover must pay for elsewhere, it is ``paid``.
    """

    inside: tuple[int, ...]
    outside: tuple[int, ...]
    links: Links
    whole: bool
    waited: int = 0
    paid: bool = False
    child: int = 0
    """Where its two branches stand among the nodes, if it has been split."""


class Forest:
    """Decision trees on a connected graph, which can be grown, and pruned for any cost.

    A set has at most ``most_links`` links, and these touch at most ``most_parties`` parties.
    ``cost`` guides the growth. It is never negative.
    """

    def __init__(
        self, graph: Graph, cost: Cost, most_links: int = MAX_SET, most_parties: int | None = None
    ) -> None:
        if graph.size > MAX_NODES:
            raise OutOfReach("the cover would be too large to check")
        self._graph, self._cost, self._most_links = graph, cost, min(most_links, MAX_SET)
        self._most_parties = most_parties
        self._order = _closest_first(graph)
        place = {v: i for i, v in enumerate(self._order)}
        self._around: list[list[tuple[int, int]]] = [[] for _ in place]
        for e in sorted(range(len(graph.ends)), key=lambda e: cost((e,))):
            u, v = (place[end] for end in graph.ends[e])
            self._around[u].append((v, e))
            self._around[v].append((u, e))
        self._hanging = {place[v] for v in _hanging(graph)}
        self._dearest: list[tuple[float, int]] = []
        self._cuts: list[set[frozenset[int]]] = [set() for _ in graph.ends]
        for around in self._around:
            self._remember([e for _, e in around])
        self._nodes: list[_Node] = []
        for v in range(1, graph.size):
            self._leaf(_Node((v,), (), (), True), [e for u, e in self._around[v] if u < v])

    @property
    def nodes(self) -> int:
        return len(self._nodes)

    def grow(self, nodes: float, budget: Budget, negligible: float = 0) -> bool:
        """Up to so many nodes in all. Tells whether a leaf is left that is worth splitting."""
        while self._dearest and -self._dearest[0][0] > negligible:
            if self.nodes + 2 > min(nodes, MAX_NODES):
                return self.nodes + 2 <= MAX_NODES
            node = self._nodes[self._dearest[0][1]]
            budget.spend(15 + sum([len(self._around[v]) for v in node.inside + node.outside]) / 2)
            heapq.heappop(self._dearest)
            if (party := self._next_party(node)) is not None:
                self._split(node, party)
            elif node.whole:
                self._remember(node.links)
        return False

    def candidates(self) -> list[Links]:
        """The sorted links of each node. Growth only adds to this list."""
        return [node.links for node in self._nodes]

    def cover(self, cost: Cost | None = None) -> Cover:
        """The cheapest cover that pruning gives, for the cost of the growth or for another."""
        return self.pruned(list(map(cost or self._cost, self.candidates())))

    def pruned(self, prices: list[float]) -> Cover:
        """The same, given the cost of each of the ``candidates``."""
        least, splits = list(prices), [False] * self.nodes
        for place in reversed(range(self.nodes)):
            node = self._nodes[place]
            if node.paid:
                least[place] = 0
            elif node.child and (below := least[node.child] + least[node.child + 1]) < least[place]:
                least[place], splits[place] = below, True
        trees, sets = [], {}
        for root in range(self._graph.size - 1):
            words, stack = [], [root]
            while stack:
                node = self._nodes[place := stack.pop()]
                if splits[place]:
                    words.append(str(self._nodes[node.child].inside[-1] - node.inside[0]))
                    stack += node.child + 1, node.child
                else:
                    words.append("." if node.whole else "." + ",".join(map(str, node.links)))
                    sets[node.links] = prices[place]
            trees.append(" ".join(words))
        proof = {"order": [self._graph.names[v] for v in self._order], "trees": trees}
        return Cover(list(sets), sum(sets.values()), proof)

    def _leaf(self, node: _Node, cut: list[int]) -> None:
        """Adds the links that fit, and queues the node unless it is full."""
        self._nodes.append(node)
        for e in cut:
            links = tuple(sorted((*node.links, e)))
            if len(links) <= self._most_links and self._spare_parties(links) >= 0:
                node.links, node.waited = links, 0
            else:
                node.whole = False
        known = set(node.links)
        if held := [links for e in cut for links in self._cuts[e] if links < known]:
            node.links, node.whole, node.paid = min(map(tuple, map(sorted, held))), False, True
            return
        room = len(node.links) < self._most_links and self._spare_parties(node.links) > 0
        depth = len(node.inside) + len(node.outside)
        if room and node.waited < _LONGEST_WAIT and depth <= MAX_DEPTH:
            # A leaf that splitting has not helped of late may well be a whole cut.
            urgency = self._cost(node.links) / 2**node.waited
            heapq.heappush(self._dearest, (-urgency, self.nodes - 1))

    def _remember(self, cut: Sequence[int]) -> None:
        if len(cut) <= _SMALL_CUT:
            for e in cut:
                self._cuts[e].add(frozenset(cut))

    def _spare_parties(self, links: Links) -> int:
        if self._most_parties is None:
            return 1
        return self._most_parties - len({v for e in links for v in self._graph.ends[e]})

    def _next_party(self, node: _Node) -> int | None:
        """An open neighbour of the root's side, with the most links to both sides if possible."""
        root, decided = node.inside[0], node.inside + node.outside
        inward: dict[int, int] = {}
        for u in node.inside:
            for v, _ in self._around[u]:
                if v > root and v not in decided and v not in self._hanging:
                    inward[v] = inward.get(v, 0) + 1
        best, chosen = (-1, 0, 0), None
        for v, to_inside in inward.items():
            to_outside = sum([u < root or u in node.outside for u, _ in self._around[v]])
            if (score := (min(to_inside, to_outside), to_inside + to_outside, -v)) > best:
                best, chosen = score, v
        return chosen

    def _split(self, node: _Node, party: int) -> None:
        inside, outside, around = node.inside, node.outside, self._around[party]
        rest = node.links, node.whole, node.waited + (len(around) > 2)
        node.child = self.nodes
        to_outside = [e for v, e in around if v < inside[0] or v in outside]
        self._leaf(_Node((*inside, party), outside, *rest), to_outside)
        self._leaf(_Node(inside, (*outside, party), *rest), [e for v, e in around if v in inside])


def find_cover(
    graph: Graph,
    cost: Cost,
    budget: Budget,
    *,
    nodes: int = 20_000,
    most_links: int = MAX_SET,
    most_parties: int | None = None,
) -> Cover:
    """A cover of a connected graph with a low total cost, from trees of about so many nodes."""
    budget.spend(10 * len(graph.ends))
    forest = Forest(graph, cost, most_links, most_parties)
    forest.grow(nodes, budget)
    return forest.cover()


def _hanging(graph: Graph) -> list[int]:
    """The parties of the trees that hang on the rest. Their links are cuts by themselves."""
    degree = list(map(len, graph.neighbours))
    found = [v for v in range(graph.size) if degree[v] == 1]
    for v in found:
        for u in graph.neighbours[v]:
            degree[u] -= 1
            if degree[u] == 1:
                found.append(u)
    return found


def _closest_first(graph: Graph) -> list[int]:
    """From the best connected party on, always the one with the most links to those before it."""
    around: list[list[int]] = [[] for _ in graph.names]
    for u, v in graph.ends:
        around[u].append(v)
        around[v].append(u)
    start = max(range(graph.size), key=lambda v: sum(len(around[u]) + 4 for u in around[v]))

    def parties() -> Iterator[int]:
        attached, done, ages = [0] * graph.size, set(), count()
        waiting = [(0, 0, 0, start)]
        while waiting:
            if (v := heapq.heappop(waiting)[-1]) not in done:
                done.add(v)
                yield v
                for u in around[v]:
                    attached[u] += 1
                    heapq.heappush(waiting, (-attached[u], -len(around[u]), next(ages), u))

    return list(parties())
