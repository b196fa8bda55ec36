"""Proves that no cut is small, by merging parties that a small cut would have no need to part."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from math import prod

from flint import fmpq

from .fields import Work, require_at_most
from .state import Link, components

Graph = dict[str, dict[str, int]]
"""For two neighbours, the product of the dimensions of the links between them."""


def require_least_cut(
    parties: Sequence[str], links: Sequence[Link], least: int, work: Work
) -> None:
    """Refuse unless Π_{e∈K} d_e ≥ ``least`` for every cut K of this connected network."""
    joins = [(link.u, link.v, link.dim) for link in links]
    while len(parties) > 1:
        work.spend(150 * len(joins), "finding the least cut", least.bit_length())
        graph: Graph = {party: {} for party in parties}
        for u, v, dim in joins:
            graph[u][v] = graph[v][u] = min(least, graph[u].get(v, 1) * dim)
        work.spend(len(joins), "finding the least cut", sum(d.bit_length() for *_, d in joins) // 8)
        degree = {party: prod(graph[party].values()) for party in parties}
        require_at_most(fmpq(least), fmpq(min(degree.values())), "the stated least cut", "a cut")
        pairs = [*_well_attached(graph, least), *_heavy_matching(graph, degree)]
        merged = components(parties, [Link(u, v, 2) for u, v in pairs])
        parties = list(dict.fromkeys(merged.values()))
        joins = [(merged[u], merged[v], dim) for u, v, dim in joins if merged[u] != merged[v]]


def _well_attached(graph: Graph, least: int) -> Iterator[tuple[str, str]]:
    """Pairs that no cut below ``least`` parts (Nagamochi and Ibaraki)."""
    attachment = dict.fromkeys(graph, 1)  # To the parties visited so far, for the others.
    queue = [(-1, next(iter(graph)))]
    while queue:
        _, party = heappop(queue)
        if attachment.pop(party, None) is not None:
            for other, dim in graph[party].items():
                if other in attachment:
                    attachment[other] *= dim
                    heappush(queue, (-attachment[other], other))
                    if attachment[other] >= least:
                        yield party, other


def _heavy_matching(graph: Graph, degree: dict[str, int]) -> Iterator[tuple[str, str]]:
    """Disjoint pairs in which one party can join the other's side without raising any cut."""
    taken: set[str] = set()
    for party, neighbours in graph.items():
        for other, dim in neighbours.items():
            if dim * dim >= degree[party] and party not in taken and other not in taken:
                taken |= {party, other}
                yield party, other
