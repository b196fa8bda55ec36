"""The cut enumerator: how many cuts have each number of links."""

from math import comb
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpz_poly

from exact_ssw._base.bound import Step
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.elimination import sum_over_cuts
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.routes import exact_order

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_LISTED = 27
"""The most parties whose bipartitions are gone through one by one."""


def enumerator(graph: Graph, budget: Budget, limit: int) -> tuple[fmpz_poly, Step]:
    """Σ_K t^|K| over the cuts of a connected graph, the empty one included, and how it was found.

    ``limit`` is the work that elimination may take.
    """
    n, m = graph.size, len(graph.ends)
    if graph.is_complete():
        counts = [0] * (n * n // 4 + 1)
        for k in range(n):  # k parties are not on the side of the last one.
            counts[k * (n - k)] += comb(n - 1, k)
        return fmpz_poly(counts), {"by": "complete"}
    can_list = n <= MAX_LISTED and m < 2**15
    if not (can_list and n <= 18):
        order = exact_order(graph, m * n // 4, budget, 2**n // 100 if can_list else limit)
        if order is not None:
            weights: NDArray[Any] = np.empty((m, 2), dtype=object)
            weights[:, 0].fill(fmpz_poly([1]))
            weights[:, 1].fill(fmpz_poly([0, 1]))
            plan = {"by": "elimination", "order": [graph.names[v] for v in order.parties]}
            return sum_over_cuts(graph, order, weights, budget), plan
    if not can_list:
        raise OutOfReach("the network is too large or too wide for an exact count of its cuts")
    return fmpz_poly(_listed(graph, budget)), {"by": "listing"}


def _listed(graph: Graph, budget: Budget) -> list[int]:
    """|K| = Σ_{v∈S} degree(v) − 2 · (links inside S), for each side S without the last party."""
    budget.spend(2**graph.size / 300)
    links = np.zeros((graph.size, graph.size), dtype=np.int16)
    np.add.at(links, tuple(np.array(graph.ends).T), 1)
    links += links.T
    sizes = np.zeros(2 ** (graph.size - 1), dtype=np.int16)
    for v in range(graph.size - 1):
        budget.check()
        change = sizes[2**v : 2 ** (v + 1)]  # On adding v to each set of earlier parties.
        change[0] = links[v].sum()
        for u in range(v):
            change[2**u : 2 ** (u + 1)] = change[: 2**u] - links[u, v] - links[u, v]
        change += sizes[: 2**v]
    counts = np.zeros(len(graph.ends) + 1, dtype=np.int64)
    for start in range(0, len(sizes), 2**20):
        budget.check()
        counts += np.bincount(sizes[start : start + 2**20], minlength=len(counts))
    return [int(count) for count in counts]
