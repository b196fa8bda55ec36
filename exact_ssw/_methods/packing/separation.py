"""Cuts whose links have too low a price."""

import math
from collections.abc import Iterator, Mapping, Sequence

from flint import fmpq

from exact_ssw._base.groups import joining
from exact_ssw._base.libraries import load_igraph
from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import light_side
from exact_ssw._methods.packing.bounds import Cut, Packing
from exact_ssw._methods.paid import PaidWork

_LIGHT = 1 - 1e-7
_FEW_PARTIES = 12


def clusters(packing: Packing, closeness: Sequence[float], x: Sequence[float]) -> Iterator[Cut]:
    """The light cuts around the groups that form as links join in, from the closest on."""
    border = [set(star) for star in packing.stars]
    price = [sum(x[e] for e in star) for star in border]
    order = sorted(range(len(x)), key=lambda e: -closeness[e])
    for _, a, b, union in joining(packing.ends, order):
        small, large = sorted((border[a], border[b]), key=len)
        price[union] = price[a] + price[b] - 2 * sum(x[e] for e in small & large)
        large ^= small
        border[union] = large
        if large and price[union] < _LIGHT:
            yield frozenset(large)


def light_cuts(packing: Packing, x: Sequence[float], budget: Budget) -> list[Cut]:
    """Many of those that are light in floating point: quick ones, or else the least ones."""
    budget.spend(12 * len(x))
    found = list(clusters(packing, x, x))
    if found or len(packing.stars) <= _FEW_PARTIES:
        return found
    return _least_cuts(packing, x, budget)


def _least_cuts(packing: Packing, x: Sequence[float], budget: Budget) -> list[Cut]:
    """The light cuts of a Gomory–Hu tree, which holds a least cut between any two parties."""
    parties, priced = len(packing.stars), [e for e, price in enumerate(x) if price > 1e-9]
    budget.spend(parties * len(priced) / 2)
    graph = load_igraph().Graph(parties, [packing.ends[e] for e in priced])
    # Whole numbers keep the flows free of rounding.
    tree = graph.gomory_hu_tree([float(round(x[e] * 2**40)) for e in priced])
    order, parent = tree.dfs(0)
    border, found = list(packing.stars), []
    for party, above in zip(order[:0:-1], parent[:0:-1], strict=True):
        if sum(x[e] for e in border[party]) < _LIGHT:
            found.append(border[party])
        border[above] ^= border[party]
    return found


def exactly_light_cut(packing: Packing, prices: Mapping[int, fmpq], budget: Budget) -> Cut | None:
    unit = math.lcm(*(int(x.q) for x in prices.values()))
    links = [(*packing.ends[e], int(x * unit)) for e, x in prices.items()]
    side = light_side(len(packing.stars), links, unit, PaidWork(budget))
    if side is None:
        return None
    inside = set(side)
    return frozenset(e for e, (u, v) in enumerate(packing.ends) if (u in inside) != (v in inside))
