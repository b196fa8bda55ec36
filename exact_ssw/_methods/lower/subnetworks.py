"""Choosing which links to keep. Floats guess here: any connected choice gives a true bound."""

import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence

from exact_ssw._base.groups import joining
from exact_ssw._base.work import Budget
from exact_ssw._network import Network
from exact_ssw._network.model import ends
from exact_ssw._network.states import fidelities

Pairs = Sequence[tuple[int, int]]

_MOVES_PER_LINK = 12


def noise(network: Network) -> list[float]:
    """t = (1 − f) / ((d − 1) f) for each link, which is 1 where it turns separable.

    A witness pays about the product of t over each cut, so small cuts of noisy links cost most.
    """
    if network.outcomes is None:
        failures = [float(1 - f) for f in fidelities(network)]
    else:
        outcomes = [(pattern, float(p)) for pattern, p in network.outcomes]
        positions = range(len(network.links))
        failures = [sum(p for pattern, p in outcomes if pattern[e] == "1") for e in positions]
    return [
        max(failure, 1e-5) / ((link.dim - 1) * max(1 - failure, 1e-6))
        for link, failure in zip(network.links, failures, strict=True)
    ]


def spanning_tree(network: Network, weights: Sequence[float]) -> list[int]:
    """The links of a lightest spanning tree."""
    order = sorted(range(len(network.links)), key=weights.__getitem__)
    return [e for e, *_ in joining(ends(network), order)]


def cycles_through(pairs: Pairs, kept: Sequence[int]) -> dict[int, int]:
    """For each kept link, the fundamental cycles that it lies on, as a bit mask.

    A bridge gets 0, and two other links form a cut exactly when their masks are equal.
    """
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for e in kept:
        u, v = pairs[e]
        neighbours.setdefault(u, []).append((v, e))
        neighbours.setdefault(v, []).append((u, e))
    order = [next(iter(neighbours))]
    parent = {order[0]: (order[0], -1)}
    for u in order:
        for v, e in neighbours[u]:
            if v not in parent:
                parent[v] = (u, e)
                order.append(v)
    tree = {e for _, e in parent.values()}
    masks = {e: 1 << i for i, e in enumerate(e for e in kept if e not in tree)}
    below = dict.fromkeys(order, 0)
    for e, mask in masks.items():
        below[pairs[e][0]] ^= mask
        below[pairs[e][1]] ^= mask
    for v in reversed(order[1:]):
        u, e = parent[v]
        masks[e] = below[v]
        below[u] ^= below[v]
    return masks


def weakness(pairs: Pairs, kept: Sequence[int], t: Sequence[float]) -> float:
    """About log(1 + Z), where Z sums the product of t over each cut.

    It counts the cuts made of bridges and of links in series, whose even subsets give
    (Π(1 + t) + Π(1 − t)) / 2, and the larger cuts around single parties.
    """
    total = 0.0
    ratios: dict[int, float] = {}
    stars: dict[int, list[float]] = {}
    for e, mask in cycles_through(pairs, kept).items():
        total += math.log1p(t[e])
        if mask:
            ratios[mask] = ratios.get(mask, 1.0) * max(0.0, 1 - t[e]) / (1 + t[e])
            for party in pairs[e]:
                stars.setdefault(party, []).append(min(t[e], 1.0))
    total += sum(math.log((1 + ratio) / 2) for ratio in ratios.values())
    return max(0.0, total) + sum(math.prod(star) for star in stars.values() if len(star) > 2)


def sparse_subnetworks(network: Network, budget: Budget) -> Iterator[list[int]]:
    """Connected spanning subnetworks with 1, 2, 3, … cycles, each with few weak cuts."""
    pairs, t = ends(network), noise(network)
    kept = spanning_tree(network, t)
    draw = random.Random(0)
    while len(kept) + 1 < len(pairs):
        kept = _anneal(pairs, t, kept, draw, budget)
        yield sorted(kept)


def hub_subnetworks(network: Network) -> Iterator[list[int]]:
    """The links at the 2, 3, … best-linked parties. In a dense network, these are symmetric."""
    pairs = ends(network)
    degrees = Counter(party for pair in pairs for party in pair)
    for count in range(2, 5):
        hubs = {party for party, _ in degrees.most_common(count)}
        kept = [e for e, pair in enumerate(pairs) if hubs.intersection(pair)]
        yield kept
        yield [e for e in kept if not hubs.issuperset(pairs[e])]


def _anneal(
    pairs: Pairs, t: Sequence[float], start: list[int], draw: random.Random, budget: Budget
) -> list[int]:
    """One link more than ``start``. A move adds a link, and removes another from a cycle."""
    spare = sorted(set(range(len(pairs))) - set(start))
    kept = [*start, spare.pop(min(range(len(spare)), key=lambda i: t[spare[i]]))]
    cost = weakness(pairs, kept, t)
    best = cost, kept
    moves = _MOVES_PER_LINK * len(kept) * min(len(spare), 8)
    for move in range(moves):
        budget.spend(25 + 3 * len(kept))
        place = draw.randrange(len(spare))
        masks = cycles_through(pairs, [*kept, spare[place]])
        # The links in series with the one that leaves become bridges: the fewer, the better.
        lengths = Counter(masks.values())
        on_cycles = [e for e in kept if masks[e]]
        (leaving,) = draw.choices(on_cycles, [lengths[masks[e]] ** -3.0 for e in on_cycles])
        trial = [e for e in kept if e != leaving] + [spare[place]]
        trial_cost = weakness(pairs, trial, t)
        temperature = cost / (2 * len(kept)) * (1 - move / moves)
        if trial_cost <= cost - temperature * math.log(1 - draw.random()):
            kept, cost, spare[place] = trial, trial_cost, leaving
            best = min(best, (cost, kept))
    return best[1]
