"""The product witness: B(G) for links of any kind, with a bias that follows their noise.

W = −⊗A + Σ_K (X on K, |A| elsewhere) fires if the cut sum with the couplings ⟨X⟩/⟨|A|⟩ is below
Π ⟨A⟩/⟨|A|⟩. For Bell weights f ≥ a ≥ b ≥ c and a bias α in [0, 1], A = Φ − αΦ_a and
X = (1−α)Φ_a + Φ_b + Φ_c. Other kinds take no bias.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import product, rational_text, shorten, to_fmpq
from exact_ssw._base.work import Budget
from exact_ssw._certificates.states import to_state
from exact_ssw._checker.borrowed import Work, product_scale, read_factors
from exact_ssw._cut_sums.elimination import sum_over_cuts
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.routes import Route, exact_order, routes
from exact_ssw._cut_sums.windows import Floats
from exact_ssw._methods.lower.weaken import Weakened
from exact_ssw._methods.search import Coefficient, Problem, Search, Searches
from exact_ssw._network.kinds import BELL, TWIRLED, Kind
from exact_ssw._network.model import Network
from exact_ssw._network.states import is_isotropic, kinds, weights

LEVELS = 64
"""A bias is a multiple of 1/64."""
_EQUAL_BIASES = (0, 16, 32, 44, 54, 60, 64)
_SHIFTS = (1, 2, 4, 8, 16, 32, 48)
_SWEEPS = 3
_COUNTS = 40

Vector = tuple[fmpq, ...]


@lru_cache(maxsize=4096)
def _eigenvalues(kind: Kind, bias: int, shift: int) -> tuple[Vector, Vector]:
    """Those of A^Γ and X^Γ. A shift moves X^Γ towards |A^Γ|, which lowers the scale."""
    d, alpha = kind.dim, fmpq(bias, LEVELS)
    a: Vector
    x: Vector
    if kind == BELL:
        more, less = (1 + alpha) / 2, (1 - alpha) / 2
        a, x = (-more, more, less, less), (1 + less, more, less, less)
    elif kind.name == "werner":
        a, x = (fmpq(1 - d, 2), fmpq(1, 2)), (fmpq(1 + d, 2), fmpq(1, 2))
    else:
        a, x = (fmpq(1, d), fmpq(-1, d)), (fmpq(1, d), fmpq(d + 1, d * (d - 1)))
    return a, tuple(q + fmpq(shift, LEVELS) * (abs(p) - q) for p, q in zip(a, x, strict=True))


@lru_cache(maxsize=4096)
def _operators(kind: Kind, bias: int, shift: int) -> tuple[Vector, Vector, Vector]:
    """The eigenvalues of A, |A| and X on each outcome."""
    columns = list(zip(*kind.matrix, strict=True))
    a, x = (
        tuple(_dot(column, v) / kind.denominator for column in columns)
        for v in _eigenvalues(kind, bias, shift)
    )
    return a, tuple(map(abs, a)), x


def _dot(left: Sequence[int | fmpq], right: Vector) -> fmpq:
    return sum((p * q for p, q in zip(left, right, strict=True)), fmpq(0))


@dataclass(frozen=True)
class _Links:
    """In floats: the best weight, the weight that a bias acts on, and ⟨X⟩ at no bias."""

    network: Network
    graph: Graph
    best: Floats
    second: Floats
    failing: Floats

    @classmethod
    def of(cls, network: Network) -> Self:
        rows = [
            (p[0], p[1] * (k == BELL), (1 - p[0]) / (k.dim - 1 if k.name == "isotropic" else 1))
            for k, p in zip(kinds(network), weights(network), strict=True)
        ]
        return cls(network, Graph.of(network), *np.array(rows, dtype=float).T)

    def couplings(self, bias: Floats) -> Floats:
        moved = self.second * bias / LEVELS
        return ((self.failing - moved) / (self.best + moved)).clip(min=0)

    def log_room(self, bias: Floats) -> float:
        """The logarithm of what the cut sum must stay below."""
        moved = self.second * bias / LEVELS
        return float(np.log((self.best - moved).clip(min=1e-300) / (self.best + moved)).sum())

    def excess(self, bias: Floats, cut_sum: float) -> float:
        """Negative if the witness fires."""
        return math.log(cut_sum) - self.log_room(bias) if cut_sum > 0 else -math.inf

    def bound(self, bias: Floats, route: Route | None, shift: int = 0) -> Bound | None:
        """The exact bound, if it is positive. With no route, every set of links counts as a cut."""
        keys = list(zip(kinds(self.network), map(int, bias * (self.second > 0)), strict=True))
        means = [
            [_dot(tuple(map(to_fmpq, p)), v) for v in _operators(*key, shift)]
            for key, p in zip(keys, weights(self.network), strict=True)
        ]
        t = [x / size for _, size, x in means]
        if max(t) > 1:
            return None
        if route is None:
            cut_sum = product(1 + x for x in t) - 1
        else:
            cut_sum = fmpq(*route.bound(np.array(list(map(float, t)))).as_integer_ratio())
        signed, sizes = (product(mean[part] for mean in means) for part in (0, 1))
        if (margin := signed - sizes * (cut_sum := shorten(cut_sum, "up"))) <= 0:
            return None
        step: Step = {"rule": "product", "factors": _factors(keys, shift)}
        step |= {"cut_sum": rational_text(cut_sum)} | ({"sum": route.plan} if route else {})
        scale = product_scale(read_factors(to_state(self.network), step, Work()), Work())
        return Bound("lower", shorten(margin / scale, "down"), "product", (step,))


def _factors(keys: list[tuple[Kind, int]], shift: int) -> list[Step]:
    alike = defaultdict(list)
    for e, key in enumerate(keys):
        alike[key].append(e)
    return [
        {"links": links, "a": list(map(str, a)), "x": list(map(str, x))}
        for key, links in alike.items()
        for a, x in [_eigenvalues(*key, shift)]
    ]


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    core = problem.core
    budget.charge(20 * len(core.origin))
    if len(core.network.components()) > 1:
        return
    for kept, search in ((_best_tree(core), _on_a_tree), (core, _on_all_links)):
        for bound in search(_Links.of(kept.network), budget):
            yield bound.after(*kept.steps)


def _best_tree(core: Weakened) -> Weakened:
    """The spanning tree whose links leak least under a full bias."""
    import networkx as nx

    links = _Links.of(core.network)
    if len(links.graph.ends) < links.graph.size:
        return core
    leaks = (links.failing - links.second + 1e-9) / (links.best - links.second)
    graph: nx.MultiGraph[int] = nx.MultiGraph()
    for e, (u, v) in enumerate(links.graph.ends):
        graph.add_edge(u, v, e, weight=leaks[e])
    return core.keeping(e for _, _, e in nx.minimum_spanning_edges(graph, data=False))


def _on_a_tree(links: _Links, budget: Budget) -> Iterator[Bound]:
    """The sum has a closed form here, which stays sharp however small the room is."""

    def cut_sum(t: Floats) -> float:
        budget.spend(20 + len(t) // 50)
        return math.expm1(min(700, np.log1p(t).sum()))

    yield from _tuned(links, None, cut_sum, budget)


def _on_all_links(links: _Links, budget: Budget) -> Iterator[Bound]:
    if len(links.graph.ends) >= links.graph.size:
        for route in routes(links.graph, links.couplings(np.zeros(len(links.best))), budget):
            found = None
            for found in _tuned(links, route, route.bound, budget):
                yield found
            if found is not None:
                return


def _tuned(
    links: _Links, route: Route | None, cut_sum: Callable[[Floats], float], budget: Budget
) -> Iterator[Bound]:
    """Equal biases first, and if none of them fires, one for each link. Then the best shift."""

    def exactly(bias: Floats, shift: int = 0) -> Bound | None:
        budget.spend(500 + 60 * len(bias))
        return links.bound(bias, route, shift)

    value, best = fmpq(0), None
    for bias in _firing(links, cut_sum):
        if (bound := exactly(bias)) is not None and bound.value > value:
            value, best = bound.value, bias
            yield bound
    for shift in _SHIFTS:
        if best is None or (bound := exactly(best, shift)) is None or bound.value <= value:
            return
        value = bound.value
        yield bound


def _firing(links: _Links, cut_sum: Callable[[Floats], float]) -> Iterator[Floats]:
    """Biases at which the witness fires in floats."""

    def excess(bias: Floats) -> float:
        return links.excess(bias, cut_sum(links.couplings(bias)))

    levels = _EQUAL_BIASES if links.second.any() else (0,)
    equal = [np.full(len(links.best), float(level)) for level in levels]
    firing = [bias for bias in equal if excess(bias) < 0]
    yield from firing
    # The sum is least under a full bias, and the room is never above 1.
    if not firing and len(equal) > 1 and cut_sum(links.couplings(equal[-1])) < 1:
        yield from _descent(links, min([*equal, *_weakest(links, cut_sum)], key=excess), cut_sum)


def _weakest(links: _Links, cut_sum: Callable[[Floats], float]) -> Iterator[Floats]:
    """A full bias on ever more of the links that lower the sum most. Alone, none may gain by it."""
    size = len(links.best)
    sums = [cut_sum(links.couplings(LEVELS * np.eye(1, size, e)[0])) for e in range(size)]
    rank = np.argsort(np.argsort(sums, kind="stable"))
    for count in np.unique(np.geomspace(1, size, _COUNTS).round()):
        yield np.where(rank < count, float(LEVELS), 0.0)


def _descent(links: _Links, bias: Floats, cut_sum: Callable[[Floats], float]) -> Iterator[Floats]:
    """The cut sum is linear in each coupling, so one more sum gives a link its best bias."""
    bias, t, levels = bias.copy(), links.couplings(bias), np.arange(LEVELS + 1.0)
    total = cut_sum(t)
    for _ in range(_SWEEPS):
        before = bias.copy()
        for e in np.argsort(-links.failing / links.best, kind="stable"):
            if not links.second[e]:
                continue
            own, moved = t[e], links.second[e] * levels / LEVELS
            t[e] = 1 if own < 0.5 else 0
            slope = (cut_sum(t) - total) / (t[e] - own)
            couplings = ((links.failing[e] - moved) / (links.best[e] + moved)).clip(min=0)
            sums = total + slope * (couplings - own)
            k = int(np.argmin(sums * (links.best[e] + moved) / (links.best[e] - moved)))
            bias[e], t[e], total = k, couplings[k], sums[k]
        if links.excess(bias, total := cut_sum(t)) < 0:
            yield bias
            return
        if np.array_equal(before, bias):
            return


def _coefficients(network: Network, step: Step) -> Coefficient:
    factors, graph = read_factors(to_state(network), step, Work()), Graph.of(network)
    scale, order = product_scale(factors, Work()), exact_order(graph, 16 * len(factors), Budget())

    def coefficient(pattern: str) -> fmpq:
        if order is None:
            raise LimitError("each coefficient of this witness is a sum over too many cuts")
        own = [(f.a[int(k)], f.x[int(k)]) for f, k in zip(factors, pattern, strict=True)]
        chosen = np.array([(abs(a), x) for a, x in own], dtype=object)
        signed = product(a for a, _ in own)
        return fmpq(sum_over_cuts(graph, order, chosen, Budget()) - abs(signed) - signed) / scale

    return coefficient


SEARCHES = Searches(
    Search(_bounds, lambda problem: not is_isotropic(problem.network), weight=30),
    coefficients=_coefficients,
    kinds=TWIRLED,
)
