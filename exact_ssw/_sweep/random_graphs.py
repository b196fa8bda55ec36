"""Seeded random connected graphs, by size and density."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import comb

import networkx as nx

from exact_ssw._base.errors import LimitError, NumberError, OptionError
from exact_ssw._base.numbers import Number, decimal_text, rational
from exact_ssw._network.links import probability

MAX_PARTIES = 200
MAX_DENSITIES = 1000
DRAWS = 2000
MOVES_PER_LINK = 30

Pair = tuple[int, int]


def whole_number(value: object, name: str, least: int) -> int:
    number = rational(value, name)
    if number.denominator != 1 or number < least:
        raise NumberError(f"{name} must be a whole number from {least}, not {decimal_text(number)}")
    if number > 10**18:
        raise LimitError(f"{name} is past the limit of 10^18")
    return int(number)


@dataclass(frozen=True, init=False)
class RandomGraphs:
    """Random connected simple graphs for ``sweep``, by size and density.

    Parameters
    ----------
    parties : int or iterable of int
        The numbers of parties, up to 200.
    densities : int or iterable of number
        The shares of all pairs that have a link, or how many to space evenly from a tree to the
        complete graph.
    graphs : int
        How many to draw for each size.
    seed : int
        A graph depends only on this, its size and its number.

    Attributes
    ----------
    sizes : tuple of (int, int)
        The numbers of parties and links that result.

    Raises
    ------
    InputError
        A number is out of range, or a density is too low for a connected graph.

    Examples
    --------
    >>> RandomGraphs([4, 8], densities=3).sizes
    ((4, 3), (4, 4), (4, 6), (8, 7), (8, 18), (8, 28))
    """

    sizes: tuple[Pair, ...]
    graphs: int
    seed: int

    def __init__(
        self,
        parties: Number | Iterable[Number],
        densities: int | Iterable[Number] = 10,
        graphs: int = 50,
        seed: int = 0,
    ) -> None:
        if isinstance(parties, str) or not isinstance(parties, Iterable):
            parties = [parties]
        if isinstance(densities, Iterable) and not isinstance(densities, str):
            shares: int | list[Fraction] = [probability(d, "the density") for d in densities]
        else:
            shares = whole_number(densities, "the number of densities", 2)
        counts = [whole_number(n, "the number of parties", 2) for n in parties]
        sizes = dict.fromkeys((n, links) for n in counts for links in _link_counts(n, shares))
        if not sizes:
            raise OptionError("random graphs need a number of parties and a density")
        vars(self).update(
            sizes=tuple(sizes),
            graphs=whole_number(graphs, "the number of graphs", 1),
            seed=whole_number(seed, "the seed", 0),
        )


def _link_counts(parties: int, densities: int | list[Fraction]) -> Iterator[int]:
    if parties > MAX_PARTIES:
        raise LimitError(f"random graphs have at most {MAX_PARTIES} parties, not {parties:,}")
    least, most = parties - 1, comb(parties, 2)
    if isinstance(densities, int):
        if densities > MAX_DENSITIES:
            raise LimitError(f"{densities:,} densities are past the limit of {MAX_DENSITIES:,}")
        for k in range(densities):
            yield round(least + Fraction(k * (most - least), densities - 1))
        return
    for density in densities:
        if round(density * most) < least:
            raise NumberError(
                f"no connected graph of {parties} parties has the density {decimal_text(density)}: "
                f"the least is {Fraction(least, most)}"
            )
        yield round(density * most)


def random_graph(parties: int, links: int, seed: int, number: int) -> list[Pair]:
    """A uniformly random connected graph, by drawing graphs until one is connected.

    Where those are too rare, a random tree is filled up, and links are moved at random for as long
    as the graph stays connected. That chain tends to the uniform distribution.
    """
    # Of Python's generator, only ``random()`` is promised to stay the same in every version.
    uniform = random.Random(f"{seed} {parties} {links} {number}").random
    pairs = list(combinations(range(parties), 2))

    def below(bound: int) -> int:
        return int(uniform() * bound)

    def draw(start: int) -> None:
        for k in range(start, links):
            other = k + below(len(pairs) - k)
            pairs[k], pairs[other] = pairs[other], pairs[k]

    for _ in range(DRAWS if links >= parties else 0):
        draw(0)
        if _is_connected(parties, pairs[:links]):
            return sorted(pairs[:links])
    tree = nx.from_prufer_sequence([below(parties) for _ in range(parties - 2)])
    pairs.sort(key=lambda pair: (not tree.has_edge(*pair), pair))
    draw(parties - 1)
    for _ in range(MOVES_PER_LINK * links if links >= parties else 0):
        old, new = below(links), links + below(len(pairs) - links)
        pairs[old], pairs[new] = pairs[new], pairs[old]
        if not _is_connected(parties, pairs[:links]):
            pairs[old], pairs[new] = pairs[new], pairs[old]
    return sorted(pairs[:links])


def _is_connected(parties: int, pairs: list[Pair]) -> bool:
    """By sets of neighbours as bits: building a graph for each draw would take far longer."""
    neighbours = [0] * parties
    for u, v in pairs:
        neighbours[u] |= 1 << v
        neighbours[v] |= 1 << u
    reached, done = 1, 0
    while reached != done:
        party = (reached ^ done).bit_length() - 1
        reached, done = reached | neighbours[party], done | 1 << party
    return reached.bit_count() == parties
