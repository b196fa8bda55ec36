"""The visibility at which the cut sum Z falls below 1: an exact root, or a proven bound.

With a = 1 + (d²−1)p, a link has the coupling t = (d+1)(1−p)/a.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from math import prod
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from exact_ssw._base.bound import Step
from exact_ssw._base.numbers import rational_text, shorten
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.elimination import sum_over_cuts
from exact_ssw._cut_sums.enumerator import enumerator
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.routes import Route, exact_order, routes, short_above, single_party_sum
from exact_ssw._cut_sums.windows import Floats
from exact_ssw._methods.lower.roots import DIGITS, at_last_root, has_short_polynomial
from exact_ssw._methods.search import (
    GmeEnd,
)
from exact_ssw._network.model import Network

MAX_COST = 6_000_000


def cut_space_ends(topology: Network, budget: Budget) -> Iterator[GmeEnd]:
    graph, dims = Graph.of(topology), [link.dim for link in topology.links]
    degree = graph.size**2 // 4 if len(set(dims)) == 1 and graph.is_complete() else len(dims)
    if has_short_polynomial(topology, degree, budget):
        try:
            margin, plan = _polynomial(topology, budget, int(min(MAX_COST, budget.affordable / 5)))
        except OutOfReach:
            pass
        else:
            yield at_last_root(margin, {"rule": "cut-space", "sum": plan}, budget)
            return
    for route, visibility, z in improving_routes(graph, couplings_of(dims), budget):
        step = {"rule": "cut-space", "cut_sum": rational_text(z), "sum": route.plan}
        yield GmeEnd(visibility, None, [step])


def _polynomial(network: Network, budget: Budget, limit: int) -> tuple[fmpq_poly, Step]:
    """1 − Z times powers of the a, and the way in which Z was summed."""
    graph, dims = Graph.of(network), [link.dim for link in network.links]
    pairs = {d: (fmpz_poly([1, d * d - 1]), fmpz_poly([d + 1, -d - 1])) for d in set(dims)}
    if len(pairs) == 1:
        counts, plan = enumerator(graph, budget, limit)
        uncut, cut = pairs[dims[0]]
        total, power = fmpz_poly(), fmpz_poly([1])
        for count in reversed((2 - counts).coeffs()):  # Horner's rule in t = cut/uncut.
            total, power = total * cut + count * power, power * uncut
        return fmpq_poly(total), plan
    bits = len(dims) * sum(2 * d.bit_length() for d in dims) // 4
    if (order := exact_order(graph, bits, budget, limit)) is None:
        raise OutOfReach("the network is too large or too wide for an exact sum over its cuts")
    weights: np.typing.NDArray[Any] = np.empty((len(dims), 2), dtype=object)
    for e, d in enumerate(dims):
        weights[e, 0], weights[e, 1] = pairs[d]
    empty = prod((pairs[d][0] for d in dims), start=fmpz_poly([1]))
    plan = {"by": "elimination", "order": [graph.names[v] for v in order.parties]}
    return fmpq_poly(2 * empty - sum_over_cuts(graph, order, weights, budget)), plan


def couplings_of(dims: list[int]) -> Callable[[float], Floats]:
    d = np.array(dims, dtype=float)
    return lambda p: np.minimum(1.0, (d + 1) * (1 - p) / (1 + (d**2 - 1) * p))


def improving_routes(
    graph: Graph, couplings: Callable[[float], Floats], budget: Budget
) -> Iterator[tuple[Route, fmpq, fmpq]]:
    """Routes with ever lower visibilities at which they prove Z < 1, and their bounds on Z."""
    start = crossing(lambda p: single_party_sum(graph, couplings(p)), 0.0, 1.0, 1e-4)
    best = fmpq(1)
    for route in routes(graph, couplings(start), budget):
        if best == 1 or route.bound(couplings(float(best))) < 1:
            visibility, z = first_decimal(route, couplings, start * 0.999, float(best))
            if visibility < best or best == 1:
                best = visibility
                yield route, visibility, z


def first_decimal(
    route: Route, couplings: Callable[[float], Floats], low: float, high: float
) -> tuple[fmpq, fmpq]:
    """A decimal near the route's threshold at which it proves Z < 1, and that bound on Z."""
    digits = DIGITS if route.tight else 6
    p = crossing(lambda p: route.bound(couplings(p)), low, high, 10.0**-digits)
    step = min(p, 1 - p) * 10.0**-digits
    while True:
        visibility = shorten(fmpq(*min(p, 1.0).as_integer_ratio()), "up", DIGITS)
        if not route.tight and visibility < 1:
            visibility = 1 - shorten(1 - visibility, "down", digits - math.floor(math.log10(p)))
        # The float below the decimal, since the couplings fall as the visibility rises.
        if (z := route.bound(couplings(math.nextafter(float(visibility), 0)))) < 1:
            return shorten(visibility, "up", DIGITS), short_above(z)
        if visibility == 1:
            raise OutOfReach("no bound on the cut sum is below 1")
        step = max(4 * step, math.ulp(p))
        p += step


def crossing(cut_sum: Callable[[float], float], low: float, high: float, error: float) -> float:
    """Roughly where a falling cut sum passes 1."""
    from scipy.optimize import brentq

    @cache
    def level(y: float) -> float:  # Nearly linear in y = ln(p/(1−p)), so few steps are needed.
        z = cut_sum(1 / (1 + math.exp(-y)))
        return math.log(math.log1p(max(z, 1e-300)) / math.log(2))

    a, b = (math.log(p / (1 - p)) for p in (max(low, 1e-40), min(high, 1 - 1e-12)))
    if level(a) <= 0:
        return low
    reach = 0.125
    while a + reach < b and level(a + reach) > 0:
        a, reach = a + reach, 2 * reach
    if a + reach >= b and level(b) >= 0:
        return high
    return 1 / (1 + math.exp(-float(brentq(level, a, min(b, a + reach), xtol=error))))
