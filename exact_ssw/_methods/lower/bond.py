"""The bond witness: the B(G) witness, made cheaper on cuts that fall apart into smaller cuts.

A cut that is the disjoint union of j cuts needs only ρ^(1−j) of its B(G) coefficient, where
ρ = (d+1)/(d−1) for the largest dimension. On a tree of one dimension that is the E witness, and
on a graph whose cuts are all minimal, the B(G) witness. Its threshold is never above the latter's.
The saving is counted on the unions of a list of likely cuts.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from heapq import nsmallest
from itertools import combinations

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.numbers import rational_text, shorten
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.routes import Route, routes, short_above, single_party_sum
from exact_ssw._cut_sums.star_mesh import link_weights
from exact_ssw._cut_sums.windows import Floats
from exact_ssw._methods.lower.cut_space import Entangled, cut_space_coefficient, on_entangled_links
from exact_ssw._methods.lower.cut_sum_threshold import (
    couplings_of,
    crossing,
    first_decimal,
    improving_routes,
)
from exact_ssw._methods.lower.large_cuts import best_count, identity_term, logarithm
from exact_ssw._methods.search import (
    Coefficient,
    GmeEnd,
    Problem,
    Search,
    Searches,
    on_core,
    witness_threshold,
)
from exact_ssw._network import Network

MAX_LINKS = 2500
MAX_UNIONS = 150_000
_GROWTH = fmpq(8, 5)
"""What each qubit link of a cut may add to the scale, as a factor."""
_HOPELESS = 1.5
"""Past this cut sum the witness cannot fire: on a long path of qubits it stops at (4/3)³ − 1."""


@dataclass(frozen=True)
class Bonds:
    """Cuts as bit masks of links, with their sides. Unions below ``floor`` are left out."""

    cuts: list[int]
    sides: list[list[str]]
    floor: float
    ratio: float

    def saving(self, couplings: Floats, budget: Budget) -> float:
        """Σ (1 − ρ^(1−j)) Π_{e∈K} t_e over the unions K, a little less than the checker finds."""
        levels = _unions(self.cuts, couplings, self.floor * 1.001, budget)
        shares = (self.ratio ** (1 - j) * (self.ratio - 1) * sum(level) for j, level in levels)
        return float(sum(shares)) * (1 - 1e-8)

    def route(self, plain: Route, budget: Budget) -> Route:
        """A route that bounds the discounted sum. Its plan holds the fields of a step."""
        floor = rational_text(fmpq(*self.floor.as_integer_ratio()))
        plan = {"sum": plain.plan, "sides": self.sides, "floor": floor}

        def bound(t: Floats) -> float:
            z = plain.bound(t)
            return z if z > _HOPELESS else z - self.saving(t, budget) + 1e-12

        return Route(plan, bound, False, plain.cost + MAX_UNIONS)


def _members(mask: int) -> list[int]:
    found = []
    while mask:
        found.append(mask.bit_length() - 1)
        mask ^= 1 << found[-1]
    return found


def _unions(
    cuts: list[int], couplings: Floats, floor: float, budget: Budget
) -> Iterator[tuple[int, list[float]]]:
    """For j = 2, 3, …, the weights of the distinct unions of j disjoint cuts."""
    budget.spend(4 * len(cuts))
    t = couplings.tolist()
    ranked = sorted(((math.prod(t[e] for e in _members(cut)), cut) for cut in cuts), reverse=True)
    # Each union remembers the first place in the ranking from which it may still be extended.
    level, j = {cut: (weight, i + 1) for i, (weight, cut) in enumerate(ranked)}, 1
    while level:
        grown: dict[int, tuple[float, int]] = {}
        for union, (weight, start) in level.items():
            i = start
            for i in range(start, len(ranked)):
                factor, cut = ranked[i]
                if weight * factor < floor:
                    break
                if not union & cut and grown.get(union | cut, (0, len(ranked) + 1))[1] > i + 1:
                    grown[union | cut] = weight * factor, i + 1
            budget.spend(2 + (i - start) / 2)
            if len(grown) > 8 * MAX_UNIONS:
                raise OutOfReach("too many cuts are equally likely")
        level, j = grown, j + 1
        yield j, [weight for weight, _ in level.values()]


def find_bonds(graph: Graph, dims: list[int], couplings: Floats, budget: Budget) -> Bonds:
    """The likeliest cuts at these couplings, and a floor that keeps their unions few."""
    if len(graph.ends) > MAX_LINKS:
        raise OutOfReach(f"it is tried on up to {MAX_LINKS:,} links")
    sides = _likely_cuts(graph, link_weights(couplings).tolist(), budget)
    cuts, floor = list(sides), 2.0**-10
    while floor > 2.0**-30:
        try:
            count = sum(len(level) for _, level in _unions(cuts, couplings, floor / 4, budget))
        except OutOfReach:
            break
        if count > 4 * MAX_UNIONS:
            break
        floor /= 4
        if count > MAX_UNIONS / 4:
            break
    everyone = 2**graph.size - 1
    smaller = (min(side, everyone ^ side, key=int.bit_count) for side in sides.values())
    names = [[graph.names[v] for v in reversed(_members(side))] for side in smaller]
    return Bonds(cuts, names, floor, (max(dims) + 1) / (max(dims) - 1))


def _likely_cuts(graph: Graph, weights: list[float], budget: Budget) -> dict[int, int]:
    """Cuts with their sides, both as bit masks. The sum of two cuts is a cut, so begin with those
    around one party or below a link of a spanning tree, and add the ones that overlap."""
    stars = [0] * graph.size
    for e, (u, v) in enumerate(graph.ends):
        stars[u] ^= 1 << e
        stars[v] ^= 1 << e
    below = [(star, 1 << v) for v, star in enumerate(stars)]
    sides = dict(below)
    order = graph.breadth_first(0)
    rank = {v: i for i, v in enumerate(order)}
    for v in order[:0:-1]:
        parent = min(graph.neighbours[v], key=rank.__getitem__)
        sides[below[v][0]] = below[v][1]
        below[parent] = below[parent][0] ^ below[v][0], below[parent][1] ^ below[v][1]

    cost: Callable[[int], float] = cache(lambda cut: sum(weights[e] for e in _members(cut)))
    most = min(400 + 8 * graph.size, 3000)
    for _ in range(5):
        through: dict[int, list[int]] = defaultdict(list)
        for cut in sides:
            for e in _members(cut):
                through[e].append(cut)
        for cuts in through.values():
            budget.spend(len(cuts) + min(len(cuts), 24) ** 2 / 2)
            for a, b in combinations(nsmallest(24, cuts, key=cost), 2):
                if (a ^ b).bit_count() <= max(a.bit_count(), b.bit_count()) + 2:
                    sides.setdefault(a ^ b, sides[a] ^ sides[b])
        sides = _minimal(sides, cost, most)
    return sides


def _minimal(sides: dict[int, int], cost: Callable[[int], float], most: int) -> dict[int, int]:
    """The cheapest cuts that hold no other one of them."""
    kept: dict[int, int] = {}
    ending: dict[int, list[int]] = defaultdict(list)
    for cut in sorted(nsmallest(8 * most, sides, key=int.bit_count), key=cost):
        if not any(part & cut == part for e in _members(cut) for part in ending[e]):
            kept[cut] = sides[cut]
            ending[cut.bit_length() - 1].append(cut)
            if len(kept) == most:
                break
    return kept


def _scale(step: Step, dims: list[int]) -> fmpq:
    if "most_qubits" in step:
        return 2 * _GROWTH ** int(step["most_qubits"] - 1)
    return fmpq(2) ** dims.count(2)


def _step(route: Route, cut_sum: fmpq) -> Step:
    return {"rule": "bond", "cut_sum": rational_text(cut_sum), **route.plan}


def _bounds(network: Network, budget: Budget) -> Iterator[Bound]:
    """A bound for independent links that fall just short of the B(G) threshold."""
    links = None if network.outcomes is not None else Entangled.of(network)
    if links is None or len(links.dims) > MAX_LINKS:
        return
    if single_party_sum(links.graph, links.t) > _HOPELESS:
        return
    for plain in routes(links.graph, links.t, budget):
        z = plain.bound(links.t)
        if z < 1 or (plain.tight and z > _HOPELESS):
            return
        if z <= _HOPELESS:
            route = find_bonds(links.graph, links.dims, links.t, budget).route(plain, budget)
            if (discounted := route.bound(links.t)) < 1:
                yield _bound(links, route, short_above(discounted))
                return


def _bound(links: Entangled, route: Route, cut_sum: fmpq) -> Bound:
    margin, step = links.all_good * (1 - cut_sum), _step(route, cut_sum)
    if qubits := links.dims.count(2):
        step["most_qubits"] = best_count(logarithm(margin), float(_GROWTH), qubits)[0]
    value = (margin - identity_term(step, links.dims)) / _scale(step, links.dims)
    return Bound("lower", shorten(value, "down"), "bond", (step,))


def _most_parts(graph: Graph, sides: list[list[str]]) -> Callable[[str], int]:
    """For a pattern, the most listed cuts into which it falls apart; 0 if there are none."""
    place = {name: v for v, name in enumerate(graph.names)}
    u, v = np.array(graph.ends).T
    listed = (np.isin(np.arange(graph.size), [place[name] for name in side]) for side in sides)
    cuts = [sum(1 << int(e) for e in np.flatnonzero(side[u] != side[v])) for side in listed]

    @cache
    def parts(mask: int) -> float:
        last = 1 << mask.bit_length() >> 1
        inside = (cut for cut in cuts if cut & last and cut & mask == cut)
        return max((1 + parts(mask ^ cut) for cut in inside), default=-math.inf) if mask else 0

    return lambda pattern: int(max(0, parts(int(pattern[::-1], 2))))


def bond_ends(topology: Network, budget: Budget) -> Iterator[GmeEnd]:
    graph, dims = Graph.of(topology), [link.dim for link in topology.links]
    couplings = couplings_of(dims)
    *_, (plain, known, _) = improving_routes(graph, couplings, budget)
    # The B(G) witness stops at Z = 1, and this one before Z = 1.4.
    low = crossing(lambda p: plain.bound(couplings(p)) / 1.4, 0.0, float(known), 1e-3)
    bonds = find_bonds(graph, dims, couplings((low + float(known)) / 2), budget)
    route = bonds.route(plain, budget)
    visibility, z = first_decimal(route, couplings, low, float(known))
    if visibility < known:
        yield GmeEnd(visibility, None, [_step(route, z)])


def _has_threshold(problem: Problem) -> bool:
    return not problem.is_tree and len(problem.network.links) <= MAX_LINKS


def _coefficients(network: Network, step: Step) -> Coefficient:
    def build(entangled: Network, graph: Graph, dims: list[int]) -> Coefficient:
        parts, ratio = _most_parts(graph, step["sides"]), fmpq(max(dims) + 1, max(dims) - 1)
        identity, scale = identity_term(step, dims), _scale(step, dims)

        def coefficient(pattern: str) -> fmpq:
            plain = cut_space_coefficient(entangled, graph, pattern)
            return (plain / ratio ** max(0, parts(pattern) - 1) + identity) / scale

        return coefficient

    return on_entangled_links(network, build)


SEARCHES = Searches(
    Search(on_core(_bounds), weight=8), witness_threshold(bond_ends, _has_threshold), _coefficients
)
