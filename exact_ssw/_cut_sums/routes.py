"""The cut sum Z = Σ_{K≠∅} Π_{e∈K} t_e: exactly, or from above by the route that fits the graph."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import arb, fmpq

from exact_ssw._base.bound import Step
from exact_ssw._base.numbers import product, shorten
from exact_ssw._base.work import Budget
from exact_ssw._cut_sums import star_mesh
from exact_ssw._cut_sums.elimination import TINY, Order, narrow_order, sum_over_cuts
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.windows import Floats, choose_windows, window_sum

QUICK_ENTRIES = 3_000_000
MAX_ENTRIES = 40_000_000
MAX_EXACT_COST = 4_000_000


@dataclass(frozen=True)
class Route:
    """A way to bound Z for one graph.

    ``bound`` maps couplings to a float with room for its own rounding errors and the checker's.
    A ``tight`` route loses nothing else. ``cost`` is the work of one call.
    """

    plan: Step
    bound: Callable[[Floats], float]
    tight: bool
    cost: int


def routes(graph: Graph, couplings: Floats, budget: Budget) -> Iterator[Route]:
    """The routes for a connected graph and couplings like these, the most promising first."""
    if graph.is_complete() and couplings.min() == couplings.max():
        yield _complete(graph)
        return
    order = narrow_order(graph, budget)
    if order is None or order.entries > QUICK_ENTRIES + 64 * graph.size:
        dense = len(graph.ends) > 8 * graph.size
        if not dense:
            yield _windows(graph, couplings, budget)
        if graph.size <= star_mesh.MAX_PARTIES:
            yield _star_mesh(graph, couplings, budget)
        elif dense:
            yield _windows(graph, couplings, budget)
    if order is not None and order.entries <= MAX_ENTRIES:
        yield _elimination(graph, order, budget)


def _names(graph: Graph, parties: Sequence[int]) -> list[str]:
    return [graph.names[party] for party in parties]


def _slack(graph: Graph) -> float:
    """More than the relative error of a sum of products with one rounded factor for each link."""
    return 16 * (len(graph.ends) + graph.size) * 2.0**-52


def _complete(graph: Graph) -> Route:
    n = graph.size

    def bound(couplings: Floats) -> float:
        t = arb(max(float(couplings.max()), TINY))
        twice = sum(arb.bin_uiui(n, k) * t ** (k * (n - k)) for k in range(1, n))
        return (1 + min(float(twice) / 2, 1e300)) * (1 + _slack(graph)) - 1

    return Route({"by": "complete"}, bound, True, 5 * n)


def _elimination(graph: Graph, order: Order, budget: Budget) -> Route:
    def bound(couplings: Floats) -> float:
        weights = np.column_stack([np.ones(len(couplings)), couplings.clip(min=TINY)])
        with np.errstate(over="ignore"):
            if len(graph.ends) < graph.size:  # In a tree, every set of links is a cut.
                total = float(weights.sum(axis=1).prod())
            else:
                total = sum_over_cuts(graph, order, weights, budget)
        return min(total, 1e300) * (1 + _slack(graph)) - 1

    plan = {"by": "elimination", "order": _names(graph, order.parties)}
    return Route(plan, bound, True, order.cost)


def _windows(graph: Graph, couplings: Floats, budget: Budget) -> Route:
    width = 12 if graph.size <= 1200 else 9 if graph.size <= 12_000 else 5
    windows = choose_windows(graph, star_mesh.link_weights(couplings), width, budget)
    slack = 1e-10 + 16 * _slack(graph)
    plan = {"by": "windows", "windows": [_names(graph, window) for window in windows.members]}
    cost = (graph.size << width) // 30

    def bound(t: Floats) -> float:
        budget.spend(cost)
        return window_sum(windows, t, budget) * (1 + slack) - 1

    return Route(plan, bound, False, cost)


def _star_mesh(graph: Graph, couplings: Floats, budget: Budget) -> Route:
    cost = graph.size**3 // 5000 + 20 * graph.size + len(graph.ends)
    budget.spend(cost)
    first, order = star_mesh.star_mesh_sum(graph, couplings, None, budget)

    def bound(t: Floats) -> float:
        if np.array_equal(t, couplings):
            return first * 1.000001 - 1
        budget.spend(cost)
        return star_mesh.star_mesh_sum(graph, t, order, budget)[0] * 1.000001 - 1

    return Route({"by": "star-mesh", "order": _names(graph, order)}, bound, False, cost)


def exact_order(
    graph: Graph, bits: int, budget: Budget, limit: int = MAX_EXACT_COST
) -> Order | None:
    """An order in which entries that grow to so many bits cost at most so much work."""
    order = narrow_order(graph, budget)
    if order is None or order.largest * (bits + 512) > 2**30:
        return None
    cost = (order.entries + len(graph.ends)) * math.ceil((1 + bits / 2000) ** 1.2)
    return replace(order, cost=cost) if cost <= limit else None


def exact_sum(graph: Graph, order: Order, couplings: Sequence[fmpq], budget: Budget) -> fmpq:
    """Z, with the denominators cleared so that the tables hold whole numbers."""
    weights = np.array([(t.q, t.p) for t in couplings], dtype=object)
    total = fmpq(sum_over_cuts(graph, order, weights, budget))
    return total / product(fmpq(t.q) for t in couplings) - 1


def single_party_sum(graph: Graph, t: Floats) -> float:
    """The part of Z from the cuts around one party. With two parties, these are one cut."""
    stars = np.ones(graph.size)
    for column in np.array(graph.ends).T:
        np.multiply.at(stars, column, t)
    return float(stars[graph.size == 2 :].sum())


def short_above(z: float) -> fmpq:
    return 1 - shorten(1 - fmpq(*z.as_integer_ratio()), "down", 9)
