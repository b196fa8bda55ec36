"""The threshold of each named witness: an exact root if that is in reach, else a proven bound."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq, fmpq_poly

from exact_ssw._base.algebraic import Root, real_roots, sign_changes
from exact_ssw._base.bound import Step
from exact_ssw._base.numbers import rational_text, shorten, to_fmpq
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.graph import Graph, least_cut
from exact_ssw._cut_sums.routes import Route, routes
from exact_ssw._cut_sums.windows import Floats
from exact_ssw._methods.lower import polynomials
from exact_ssw._methods.lower.bond import bond_step, find_bonds
from exact_ssw._methods.lower.cut_space import short_above, single_party_sum
from exact_ssw._network import Network

DIGITS = 15
MAX_DEGREE = 400
MAX_BITS = 12_000
"""Of a coefficient. Python prints integers of up to 4,300 digits, and JSON needs that."""
MAX_COST = 6_000_000


@dataclass(frozen=True)
class Found:
    """GME above ``gme_above``, and above ``root`` if that is known, with the proof."""

    method: str
    gme_above: fmpq
    root: Root | None
    proof: Any = field(repr=False)

    @classmethod
    def at_root(cls, method: str, root: Root, proof: Step) -> "Found":
        root = _in_decimals(root)
        return cls(method, to_fmpq(root.rounded("up", DIGITS)), root, proof)


def named_threshold(topology: Network, method: str, budget: Budget) -> Iterator[Found]:
    """Ever lower thresholds of one witness, for a connected network."""
    if method == "cut-space":
        yield from _cut_space(topology, budget)
        return
    if method == "bond":
        yield from _bond(topology, budget)
        return
    dims = Counter(link.dim for link in topology.links)
    step: Step = {"rule": method}
    margin: Callable[[Any], Any] = partial(polynomials.edge_margin, dims)
    if method == "triangle":
        margin = partial(polynomials.triangle_margin, dims)
    elif method == "fidelity":
        least = least_cut(Graph.of(topology), [link.dim for link in topology.links], budget)
        step["least_cut"] = rational_text(least)
        margin = partial(polynomials.fidelity_margin, dims, least)
    if _has_short_polynomial(topology, len(topology.links), budget):
        yield Found.at_root(method, _last_root(margin(fmpq_poly([0, 1]))), step)
    else:
        yield Found(method, _bracket(margin)[1], None, [step])


def tree_end(topology: Network) -> fmpq:
    """The last decimal at which the E witness does not fire. A tree is a PPT mixture there."""
    return _bracket(partial(polynomials.edge_margin, Counter(e.dim for e in topology.links)))[0]


def _has_short_polynomial(topology: Network, degree: int, budget: Budget) -> bool:
    """Factoring cannot be interrupted, so its time is estimated as well."""
    bits = degree * (1 + 2 * max(link.dim for link in topology.links).bit_length())
    return degree <= MAX_DEGREE and bits <= MAX_BITS and (degree / 250) ** 3 <= budget.remaining


def _last_root(margin: fmpq_poly) -> Root:
    """Every witness fires on perfect links, and on none that are separable."""
    return real_roots(margin, 0, 1)[-1]


def _in_decimals(root: Root) -> Root:
    """The same root between decimals that a reader can take in, unless another one is as near."""
    root = root.narrowed(fmpq(1, 10 ** (DIGITS + 8)))
    low, high = root.rounded("down", DIGITS + 3), root.rounded("up", DIGITS + 3)
    if root.low == root.high or sign_changes(root.to_poly(), low, high) != 1:
        return root
    return Root(root.polynomial, low, high)


def _bracket(margin: Callable[[arb], arb]) -> tuple[fmpq, fmpq]:
    """Decimals at which the margin is not positive and is positive, as near as their digits let."""
    low, high = fmpq(0), fmpq(1)
    with ctx.workprec(400):
        while high - low > high / 10 ** (DIGITS + 5):
            middle = (low + high) / 2
            value = margin(arb(middle))
            if value > 0:
                high = middle
            elif value <= 0:
                low = middle
            else:  # The ball holds 0: the root is all but this number.
                low, high = middle - middle / 2**100, middle + middle / 2**100
    return shorten(low, "down", DIGITS), shorten(high, "up", DIGITS)


def _cut_space(topology: Network, budget: Budget) -> Iterator[Found]:
    graph = Graph.of(topology)
    degree = len(graph.ends)
    if len({link.dim for link in topology.links}) == 1 and graph.is_complete():
        degree = graph.size**2 // 4
    if _has_short_polynomial(topology, degree, budget):
        try:
            limit = int(min(MAX_COST, budget.remaining * 200_000))
            margin, plan = polynomials.cut_space_polynomial(topology, budget, limit)
        except OutOfReach:
            pass
        else:
            yield Found.at_root("cut-space", _last_root(margin), {"rule": "cut-space", "sum": plan})
            return
    couplings = partial(_couplings, np.array([link.dim for link in topology.links], dtype=float))
    for route, visibility, z in _improving_routes(graph, couplings, budget):
        step = {"rule": "cut-space", "cut_sum": rational_text(z), "sum": route.plan}
        yield Found("cut-space", visibility, None, [step])


def _bond(topology: Network, budget: Budget) -> Iterator[Found]:
    graph, dims = Graph.of(topology), [link.dim for link in topology.links]
    couplings = partial(_couplings, np.array(dims, dtype=float))
    *_, (plain, known, _) = _improving_routes(graph, couplings, budget)
    # The B(G) witness stops at Z = 1, and this one before Z = 1.4.
    low = _crossing(lambda p: plain.bound(couplings(p)) / 1.4, 0.0, float(known), 1e-3)
    route = find_bonds(graph, dims, couplings((low + float(known)) / 2), budget).route(
        plain, budget
    )
    visibility, z = _first_decimal(route, couplings, low, float(known))
    if visibility < known:
        yield Found("bond", visibility, None, [bond_step(route, z)])


def _couplings(dims: Floats, p: float) -> Floats:
    return np.minimum(1.0, (dims + 1) * (1 - p) / (1 + (dims**2 - 1) * p))


def _improving_routes(
    graph: Graph, couplings: Callable[[float], Floats], budget: Budget
) -> Iterator[tuple[Route, fmpq, fmpq]]:
    """Routes with ever lower visibilities at which they prove Z < 1, and their bounds on Z."""
    start = _crossing(lambda p: single_party_sum(graph, couplings(p)), 0.0, 1.0, 1e-4)
    best = fmpq(1)
    for route in routes(graph, couplings(start), budget):
        if best == 1 or route.bound(couplings(float(best))) < 1:
            visibility, z = _first_decimal(route, couplings, start * 0.999, float(best))
            if visibility < best or best == 1:
                best = visibility
                yield route, visibility, z


def _first_decimal(
    route: Route, couplings: Callable[[float], Floats], low: float, high: float
) -> tuple[fmpq, fmpq]:
    """A decimal near the route's threshold at which it proves Z < 1, and that bound on Z."""
    digits = DIGITS if route.tight else 6
    p = _crossing(lambda p: route.bound(couplings(p)), low, high, 10.0**-digits)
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


def _crossing(cut_sum: Callable[[float], float], low: float, high: float, error: float) -> float:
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
