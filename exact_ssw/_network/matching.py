"""Matching the links of two networks so that every cut of one is a cut of the other.

That holds when every cycle of the *finer* network falls on links that meet each party of the
*coarser* one an even number of times. Write a link of the coarser network as the bit mask of its
two parties: then the masks along each cycle must sum to 0 over GF(2). The search fills the cycles
one path at a time, and only the set of links on a path matters, not their order.
"""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from operator import xor

import numpy as np

from exact_ssw._network.cut_space import cycle_space
from exact_ssw._network.model import Network, ends


def match_links(coarser: Network, finer: Network) -> tuple[int, ...] | None:
    """For each link of ``finer``, a link of ``coarser``; or None if no matching will do."""
    words = _words(finer)
    if Counter(map(int.bit_count, words)) - Counter(map(int.bit_count, _words(coarser))):
        return None  # There are too few even sets of some size.
    masks = [1 << u | 1 << v for u, v in ends(coarser)]
    cycles = _short_cycles(words)
    # Links that lie on the same cycles are in series, and can trade places.
    series: dict[tuple[bool, ...], list[int]] = {}
    for e in range(len(masks)):
        series.setdefault(tuple(e in cycle for cycle in cycles), []).append(e)
    paths = sorted(series, key=lambda on: [not x for x in on])
    closes = [max(i for i, on in enumerate(paths) if on[c]) for c in range(len(cycles))]
    dead_ends = set()

    def fill(i: int, free: Counter[int], sums: tuple[int, ...]) -> list[tuple[int, ...]] | None:
        if i == len(paths):
            return []
        if (key := (frozenset(free.items()), sums)) in dead_ends:
            return None
        needed = {total for total, last in zip(sums, closes, strict=True) if last == i}
        for chosen in _choices(sorted(free.items()), len(series[paths[i]])):
            total = reduce(xor, chosen)
            if needed <= {total}:
                after = tuple(s ^ total if on else s for s, on in zip(sums, paths[i], strict=True))
                if (rest := fill(i + 1, free - Counter(chosen), after)) is not None:
                    return [chosen, *rest]
        dead_ends.add(key)
        return None

    if (found := fill(0, Counter(masks), (0,) * len(cycles))) is None:
        return None
    unused: list[int | None] = list(masks)
    matching = {}
    for on, chosen in zip(paths, found, strict=True):
        for e, mask in zip(series[on], chosen, strict=True):
            matching[e] = unused.index(mask)
            unused[matching[e]] = None
    return tuple(matching[e] for e in range(len(masks)))


def _words(network: Network) -> list[int]:
    """The whole cycle space, as bit masks of links."""
    words = [0]
    for row in np.asarray(cycle_space(network)):
        cycle = sum(1 << int(e) for e in np.flatnonzero(row))
        words += [word ^ cycle for word in words]
    return words


def _short_cycles(words: list[int]) -> list[frozenset[int]]:
    """A basis in which each cycle brings as few new links as it can."""
    basis, covered = [], 0
    while words := [word for word in words if word & ~covered]:
        cycle = min(words, key=lambda word: ((word & ~covered).bit_count(), word.bit_count()))
        basis.append(frozenset(e for e in range(cycle.bit_length()) if cycle >> e & 1))
        covered |= cycle
    return basis


def _choices(stock: list[tuple[int, int]], size: int) -> Iterator[tuple[int, ...]]:
    """The ways to take so many masks. Parallel links have one mask, and are not told apart."""
    if not size:
        yield ()
        return
    for i, (mask, count) in enumerate(stock):
        for taken in range(min(count, size), 0, -1):
            for rest in _choices(stock[i + 1 :], size - taken):
                yield (mask,) * taken + rest
