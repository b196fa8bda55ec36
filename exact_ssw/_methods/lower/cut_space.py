"""Lower bounds from the B(G) witness.

On independent links Tr(Wρ) = p_∅ (Z − 1). Its largest eigenvalue grows as (3/2)^|K| on qubits,
up to the size from which ``large_cuts`` takes over, and the bound is divided by that. Where Z has
room below 1, a shift s trades the room for a smaller scale: a link of a cut then carries
aΦ + (1−a)(I−Φ)/(d−1) with a = s/d, and its coupling rises to t + a(1−t).
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Self

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import product, rational_text, shorten, to_fmpq
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.elimination import sum_over_cuts
from exact_ssw._cut_sums.graph import Graph, connectivity
from exact_ssw._cut_sums.routes import (
    Route,
    exact_order,
    exact_sum,
    routes,
    short_above,
    single_party_sum,
)
from exact_ssw._cut_sums.windows import Floats
from exact_ssw._methods.lower.cut_sum_threshold import cut_space_ends
from exact_ssw._methods.lower.large_cuts import best_count, identity_term, logarithm
from exact_ssw._methods.lower.values import failed_dims, mean_over_outcomes
from exact_ssw._methods.lower.weaken import entangled_part
from exact_ssw._methods.search import Coefficient, Search, Searches, on_core, witness_threshold
from exact_ssw._network.model import Network
from exact_ssw._network.states import entangled_links, fidelities

SHIFTS = 256
MAX_TUNING_COST = 400_000


@dataclass(frozen=True)
class Scale:
    """What bounds the largest eigenvalue of the Q_K."""

    dim: int
    fewest_links: int
    most_qubits: int

    @classmethod
    def of(cls, graph: Graph, dims: list[int], fewest_links: int) -> Self:
        pairs = Counter(
            (min(uv), max(uv)) for uv, d in zip(graph.ends, dims, strict=True) if d == 2
        )
        most = min(pairs.total(), graph.size**2 // 4 * max(pairs.values(), default=0))
        return cls(min(dims), fewest_links, most)

    def growth(self, shift: fmpq) -> fmpq:
        return (self.dim + 1 - 2 * shift) / (self.dim**2 - self.dim)

    def of_step(self, step: Step) -> fmpq:
        growth = self.growth(fmpq(step.get("shift", "0")))
        count = step.get("most_qubits", self.most_qubits) if growth > 1 else self.fewest_links
        return growth**count + fmpq(1, self.dim) ** self.fewest_links

    def best(self, log_margin: float, shift: fmpq) -> tuple[Step, float]:
        """The fields that set the scale for this −Tr(Wρ), and about the logarithm of the bound."""
        fields: Step = {"connectivity": self.fewest_links}
        if (growth := self.growth(shift)) > 1:
            count, gain = best_count(log_margin, float(growth), self.most_qubits)
            fields |= {"most_qubits": count} if count < self.most_qubits else {}
        else:
            count = self.fewest_links
            gain = log_margin - count * logarithm(growth)
        second = -self.fewest_links * math.log(self.dim) - count * logarithm(growth)
        return fields, gain - float(np.logaddexp(0, second))

    def bound(self, margin: fmpq, step: Step, dims: list[int]) -> Bound:
        """For a step that lacks only the fields of the scale."""
        step = step | self.best(logarithm(margin), fmpq(step.get("shift", "0")))[0]
        value = (margin - identity_term(step, dims)) / self.of_step(step)
        return Bound("lower", value, "cut-space", (step,))


@dataclass(frozen=True)
class Entangled:
    """The links that are not separable, with their couplings as floats."""

    graph: Graph
    dims: list[int]
    fidelities: list[fmpq]
    t: Floats

    @classmethod
    def of(cls, network: Network) -> Self | None:
        """None if these links leave the network in pieces."""
        whole, given = Graph.of(network), list(map(to_fmpq, fidelities(network)))
        kept = entangled_links(network)
        graph = Graph(whole.names, tuple(whole.ends[e] for e in kept))
        if not graph.is_connected():
            return None
        dims, f = [network.links[e].dim for e in kept], [given[e] for e in kept]
        return cls(graph, dims, f, np.array([int(t.p) / int(t.q) for t in map(coupling, f, dims)]))

    @cached_property
    def all_good(self) -> fmpq:
        return product(self.fidelities)


def coupling(fidelity: fmpq, dim: int) -> fmpq:
    """t = (1−f) / ((d−1) f), which is below 1 for an entangled link."""
    return (1 - fidelity) / ((dim - 1) * fidelity)


def cut_space_coefficient(network: Network, graph: Graph, pattern: str) -> fmpq:
    if not (dims := failed_dims(network, pattern)):
        return fmpq(-1)
    return product(fmpq(1, d - 1) for d in dims) if graph.is_cut(pattern) else fmpq(0)


def joint_value(network: Network, budget: Budget) -> fmpq:
    """Tr(Wρ) for joint outcomes."""
    graph = Graph.of(network)

    def coefficient(pattern: str) -> fmpq:
        budget.spend(5 * len(pattern))
        return cut_space_coefficient(network, graph, pattern)

    return mean_over_outcomes(network, coefficient)


def _bounds(network: Network, budget: Budget) -> Iterator[Bound]:
    """Ever better positive bounds. ``OutOfReach`` if the sign of the witness stays unknown."""
    if network.outcomes is None:
        yield from _independent_bounds(network, budget)
    elif (value := joint_value(network, budget)) < 0:
        graph, dims = Graph.of(network), [link.dim for link in network.links]
        scale = Scale.of(graph, dims, connectivity(graph, budget))
        yield scale.bound(-value, {"rule": "cut-space"}, dims)


def _independent_bounds(network: Network, budget: Budget) -> Iterator[Bound]:
    budget.charge(10 * len(network.links))
    links = Entangled.of(network)
    if links is None or single_party_sum(links.graph, links.t) > 1 + 1e-9:
        return
    graph, dims, t = links.graph, links.dims, links.t
    rise = (1 - t) / np.array(dims, dtype=float) / SHIFTS

    @cache
    def scale() -> Scale:
        return Scale.of(graph, dims, connectivity(graph, budget))

    def proven(plan: Step, shift: fmpq, z: fmpq) -> Bound:
        step = {
            "rule": "cut-space",
            "shift": rational_text(shift),
            "cut_sum": rational_text(z),
            "sum": plan,
        }
        bound = scale().bound(links.all_good * (1 - z), step, dims)
        return replace(bound, value=shorten(bound.value, "down"))

    def tuned(route: Route, z: float) -> Iterator[Bound]:
        yield proven(route.plan, fmpq(0), short_above(z))
        if route.cost <= MAX_TUNING_COST:
            sums = cache(lambda k: route.bound(t + k * rise) if k else z)
            if k := _best_shift(sums, scale(), logarithm(links.all_good)):
                yield proven(route.plan, fmpq(k, SHIFTS), short_above(sums(k)))

    for route in routes(graph, t, budget):
        if (z := route.bound(t)) < 1:
            yield from tuned(route, z)
            return
        if route.tight and z > 1 + 1e-6:
            return
    # Rounding may be all that hides the sign.
    exact = list(map(coupling, links.fidelities, dims))
    order = exact_order(graph, sum(value.height_bits() for value in exact), budget)
    if order is None:
        raise OutOfReach("the cut sum is out of reach, and its proven bound is not below 1")
    if (total := exact_sum(graph, order, exact, budget)) < 1:
        plan = {"by": "exact elimination", "order": [graph.names[v] for v in order.parties]}
        yield proven(plan, fmpq(0), 1 - shorten(1 - total, "down"))


def _best_shift(sums: Callable[[int], float], scale: Scale, log_good: float) -> int:
    """The k for which the shift k/SHIFTS gives most, by a golden-section search."""

    @cache
    def gain(k: int) -> float:
        if (room := 1 - sums(k)) <= 0:
            return -math.inf
        return scale.best(log_good + math.log(room), fmpq(k, SHIFTS))[1]

    low, high, probe = 0, SHIFTS, round(0.382 * SHIFTS)
    while high - low > 2:
        wider = high - probe if high - probe >= probe - low else low - probe
        left, right = sorted((probe, probe + (round(0.382 * wider) or wider)))
        if gain(left) >= gain(right):
            high, probe = right, left
        else:
            low, probe = left, right
    return max((0, low, probe, high), key=gain)


def on_entangled_links(
    network: Network, build: Callable[[Network, Graph, list[int]], Coefficient]
) -> Coefficient:
    """The coefficients of a witness that takes no notice of separable links."""
    kept = entangled_part(network)
    dims = [link.dim for link in kept.network.links]
    coefficient = build(kept.network, Graph.of(kept.network), dims)
    return lambda pattern: coefficient("".join(pattern[e] for e in kept.origin))


def _coefficients(network: Network, step: Step) -> Coefficient:
    shift = fmpq(step.get("shift", "0"))

    def build(entangled: Network, graph: Graph, dims: list[int]) -> Coefficient:
        scale = Scale.of(graph, dims, step.get("connectivity", 1)).of_step(step)
        identity = identity_term(step, dims)
        plain = partial(cut_space_coefficient, entangled, graph)
        coefficient = _shifted(graph, dims, shift) if shift else plain
        return lambda pattern: (coefficient(pattern) + identity) / scale

    return on_entangled_links(network, build)


def _shifted(graph: Graph, dims: list[int], shift: fmpq) -> Coefficient:
    """Σ_{K ⊇ F} Π_{e∈F} (1−a_e)/(d_e−1) Π_{e∈K∖F} a_e with a = s/d, less 2 if F is empty."""
    order = exact_order(graph, len(dims) * (shift.height_bits() + max(dims).bit_length()), Budget())
    weights = [{"0": (fmpq(1), shift / d), "1": (fmpq(0), (1 - shift / d) / (d - 1))} for d in dims]

    def coefficient(pattern: str) -> fmpq:
        if order is None:
            raise LimitError("each coefficient of this witness is a sum over too many cuts")
        chosen = np.array([w[digit] for w, digit in zip(weights, pattern, strict=True)], object)
        total: fmpq = sum_over_cuts(graph, order, chosen, Budget())
        return total if "1" in pattern else total - 2

    return coefficient


SEARCHES = Searches(
    Search(on_core(_bounds), weight=30), witness_threshold(cut_space_ends), _coefficients
)
