"""The local witness in the laboratory, as a bet against every state that is not GME.

A link is *low* if it fails its Bell measurement, or scores less than 1. If a state is PPT across a
cut, all links of a set J in it are low with a chance of at least 1/t_J. Every cut holds a set of a
cover. So T, the greatest t_J of the sets that are all low, or else 0, expects at least 1.

A stake that is multiplied by 1 + b (1 − T)/(h − 1) in each round, with h the greatest t_J, is then
not expected to grow. It is spread over several covers and bets b, which depend on nothing but the
links and their dimensions. docs/lab-local.md has the proofs.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import combinations
from operator import and_

import numpy as np
from flint import arb, fmpq, fmpz

from exact_ssw._base.errors import LimitError
from exact_ssw._base.work import Budget, GaveUp
from exact_ssw._checker import TooLarge
from exact_ssw._checker.borrowed import Link, State, Work, cover_sets
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._methods.lower.cover import Links, find_cover
from exact_ssw._network import Network
from exact_ssw.lab._records import BellRounds, LocalRounds

SIZES = (1, 2, 3, 4, 5, 6, 8)
"""The most links in a set, for each cover."""

BETS = {
    fmpq(15, 16): fmpq(1, 4),
    fmpq(3, 4): fmpq(1, 4),
    **{fmpq(1, 2**j): fmpq(1, 2 ** (j + 1)) for j in range(1, 13)},
}
"""Each b with its share of the stake. The shares sum to less than 1."""

MAX_LINKS = 50_000

_NODES_A_PARTY = 40
_NODES = 3000, 40_000
_TYPICAL_CAPACITY = 0.15
_UNIT = 2**48

Levels = dict[fmpq, list[Links]]
"""The sets of a cover by their t_J, from the greatest down."""


@cache
def least_low_chance(dim: int, measurement: str) -> fmpq:
    """A bound on the least eigenvalue of the partial transpose of the event "low"."""
    return fmpq(dim - 1, dim) if measurement == "bell" else fmpq(fmpz(dim).euler_phi(), dim + 1)


def factor(score: fmpq, highest: fmpq, bet: fmpq) -> fmpq:
    """What a round with T = ``score`` makes of a stake of 1. It is at least 1 − ``bet``."""
    return 1 + bet * (1 - score) / (highest - 1)


@dataclass(frozen=True)
class Local:
    network: Network
    name = "local"

    @cached_property
    def covers(self) -> list[list[Links]]:
        """One for each size, while larger sets are of use. They have passed the checker."""
        if len(self.network.links) > MAX_LINKS:
            raise LimitError(f"the local witness takes at most {MAX_LINKS:,} links in the lab")
        graph = Graph.of(self.network)
        state = State(
            self.network.parties, tuple(Link(k.u, k.v, k.dim) for k in self.network.links)
        )
        nodes = min(max(_NODES[0], _NODES_A_PARTY * graph.size), _NODES[1]) + graph.size

        def cost(links: Links) -> float:
            return _TYPICAL_CAPACITY ** len(links)

        found: list[list[Links]] = []
        for size in SIZES:
            try:
                cover = find_cover(graph, cost, Budget(), nodes=nodes, most_links=size)
                sets = _minimal(cover_sets(state, cover.proof, Work()))
            except (GaveUp, TooLarge) as obstacle:
                raise LimitError(f"the local witness is out of reach: {obstacle}") from None
            if max(map(len, sets)) < size:
                break
            found.append(sets)
        return found

    def levels(self, measurement: str) -> list[Levels]:
        weights = [1 / least_low_chance(link.dim, measurement) for link in self.network.links]
        dims = [link.dim for link in self.network.links]
        found = []
        for sets in self.covers:
            alike = defaultdict(list)
            for links in sets:
                alike[tuple(sorted([dims[e] for e in links]))].append(links)
            levels: Levels = defaultdict(list)
            for group in alike.values():
                levels[math.prod((weights[e] for e in group[0]), start=fmpq(1))] += group
            found.append(dict(sorted(levels.items(), reverse=True)))
        return found

    def detects(self, fidelities: Sequence[fmpq]) -> bool:
        """Whether Σ_J Π_{e∈J} q_e < 1 for a cover, with each capacity q_e rounded up."""
        pairs = zip(self.network.links, fidelities, strict=True)
        q = [int(((1 - f) * k.dim / (k.dim - 1) * _UNIT).ceil()) for k, f in pairs]
        scales = [_UNIT ** (SIZES[-1] - size) for size in range(SIZES[-1] + 1)]

        def is_cheap(sets: list[Links]) -> bool:
            left = scales[0]
            for links in sets:
                if (left := left - math.prod([q[e] for e in links]) * scales[len(links)]) <= 0:
                    return False
            return True

        return any(map(is_cheap, self.covers))

    def judge(self, data: LocalRounds | BellRounds) -> tuple[arb, arb, fmpq, fmpq]:
        """The logarithm of the p-value, and the mean and range of T − 1 for the best cover."""
        low, counts = _low_rounds(data), list(data.counts.values())
        results = []
        for levels in self.levels("bell" if isinstance(data, BellRounds) else "local"):
            scores, highest = dict(_scores(levels, low, counts)), max(levels)
            stake = sum((share * _grown(scores, highest, b) for b, share in BETS.items()), arb(0))
            mean = sum((t * n for t, n in scores.items()), fmpq(0)) / sum(counts) - 1
            results.append((stake, mean, highest))
        total = sum((stake for stake, _, _ in results), arb(0)) / len(results)
        _, mean, highest = max(results, key=lambda result: result[0].mid())
        return -total.log(), arb(mean), fmpq(-1), highest - 1


def _minimal(sets: list[Links]) -> list[Links]:
    """Less those that hold a set of up to three links, which serves their cuts as well."""
    small = {links for links in sets if len(links) <= 3}
    return [
        links
        for links in sets
        if all(small.isdisjoint(combinations(links, n)) for n in range(1, min(len(links), 4)))
    ]


def _low_rounds(data: LocalRounds | BellRounds) -> list[int]:
    """For each link, the distinct rounds in which it is low, as the bits of an integer."""
    good = "0" if isinstance(data, BellRounds) else 0
    low = np.array([bytearray([x != good for x in outcomes]) for outcomes in data.counts])
    packed = np.packbits(low.T, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def _scores(levels: Levels, low: list[int], counts: list[int]) -> Iterator[tuple[fmpq, int]]:
    """Each value of T, with the number of rounds that have it."""

    def rounds(bits: int) -> int:
        return sum(n for n, bit in zip(counts, bin(bits)[:1:-1], strict=False) if bit == "1")

    left = (1 << len(counts)) - 1
    for score, sets in levels.items():
        before = left
        for links in sets:
            left ^= reduce(and_, [low[e] for e in links], left)
        yield score, rounds(before ^ left)
    yield fmpq(0), rounds(left)


def _grown(scores: Mapping[fmpq, int], highest: fmpq, bet: fmpq) -> arb:
    terms = (n * arb(factor(score, highest, bet)).log() for score, n in scores.items() if n)
    grown: arb = sum(terms, arb(0)).exp()
    return grown
