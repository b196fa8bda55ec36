"""Partitions of the parties into blocks, up to the symmetry of the graph.

The other symmetries of the cut space are of no use here: they do not keep the sizes of sides.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations

from exact_ssw._base.libraries import load_igraph
from exact_ssw._base.work import Budget
from exact_ssw._network.model import Network, ends
from exact_ssw._network.symmetry import Permutation

Partition = tuple[tuple[int, ...], ...]
"""Sorted blocks of parties, by their positions."""


def automorphisms(
    network: Network, partition: Partition = ()
) -> list[tuple[Permutation, Permutation]]:
    """Generators of the group that keeps the graph, the state and each of the given blocks.

    Each is a permutation of the parties with that of the links. Joint outcomes get none.
    """
    if network.outcomes is not None:
        return []
    n = len(network.parties)
    block = {party: b for b, members in enumerate(partition) for party in members}
    labels: list[Hashable] = [block.get(party) for party in range(n)]
    labels += [(link._kind, link._weights) for link in network.links]
    edges = [(party, n + e) for e, pair in enumerate(ends(network)) for party in pair]
    graph = load_igraph().Graph(len(labels), edges)
    found = graph.automorphism_group(color=list(map(labels.index, labels)))
    pairs = ((tuple(g[:n]), tuple(e - n for e in g[n:])) for g in found)
    # A proof names the links' permutation alone, which must then tell that of the parties.
    stars = [frozenset(graph.neighbors(party)) for party in range(n)]
    return list(pairs) if len(set(stars)) == n else []


def distinct_partitions(
    parties: int, size: int, generators: Sequence[Permutation], budget: Budget
) -> Iterator[Partition]:
    """One from each orbit of the partitions into blocks of at most ``size``, no two of which fit
    into one."""
    seen: set[Partition] = set()
    for partition in _maximal(tuple(range(parties)), size, size, budget):
        if partition in seen:
            continue
        yield partition
        seen.add(partition)
        orbit = [partition]
        for member in orbit:
            budget.spend(parties * len(generators))
            for g in generators:
                image = tuple(sorted(tuple(sorted(g[v] for v in block)) for block in member))
                if image not in seen:
                    seen.add(image)
                    orbit.append(image)


def _maximal(rest: tuple[int, ...], size: int, least: int, budget: Budget) -> Iterator[Partition]:
    """``least`` is the size of the smallest block so far."""
    if not rest:
        yield ()
    for length in range(size - least + 1, min(size, len(rest)) + 1):
        for others in combinations(rest[1:], length - 1):
            budget.spend(3)
            left = tuple(v for v in rest[1:] if v not in others)
            for blocks in _maximal(left, size, min(least, length), budget):
                yield ((rest[0], *others), *blocks)


def sides(partition: Partition) -> Iterator[tuple[int, ...]]:
    """One side of each bipartition that keeps the blocks whole, as positions of blocks."""
    for count in range(1, len(partition)):
        yield from combinations(range(1, len(partition)), count)
