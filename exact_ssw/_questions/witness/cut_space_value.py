"""The value and the scale of the plain B(G) witness, for any links, separable ones included."""

import numpy as np
from flint import fmpq

from exact_ssw._base.numbers import product, shorten, to_fmpq
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.elimination import sum_over_cuts
from exact_ssw._cut_sums.enumerator import enumerator
from exact_ssw._cut_sums.graph import Graph, connectivity
from exact_ssw._cut_sums.routes import exact_order, routes
from exact_ssw._methods.lower.cut_space import Scale, coupling, joint_value
from exact_ssw._methods.lower.values import all_good, link_kinds
from exact_ssw._network.model import Network
from exact_ssw._network.states import fidelities

MAX_COST = 10_000_000


def _weights(network: Network) -> list[tuple[fmpq, fmpq]]:
    """What a link gives to p_K w_K when it is outside the cut K, and when it is inside."""
    pairs = zip(map(to_fmpq, fidelities(network)), network.links, strict=True)
    return [(f, (1 - f) / (link.dim - 1)) for f, link in pairs]


def exact_value(network: Network, budget: Budget) -> fmpq:
    """Tr(Wρ) = Σ_K p_K |w_K| − 2 p_∅, where the sum includes the empty cut."""
    if network.outcomes is not None:
        return joint_value(network, budget)
    graph, weights = Graph.of(network), _weights(network)
    whole = [(a.p * b.q, b.p * a.q) for a, b in weights]
    bits = sum(max(pair).bit_length() for pair in whole)
    order = exact_order(graph, bits, budget, MAX_COST)
    equal = len(link_kinds(network)) == 1 and weights[0][0] > 0
    if order is None and equal and graph.size <= 300:
        counts, _ = enumerator(graph, budget, MAX_COST)
        return all_good(network) * (counts(weights[0][1] / weights[0][0]) - 2)
    if order is None:
        raise OutOfReach("the network is too large or too wide for an exact sum over its cuts")
    total = fmpq(sum_over_cuts(graph, order, np.array(whole, dtype=object), budget))
    return total / product(fmpq(a.q * b.q) for a, b in weights) - 2 * all_good(network)


def value_bound(network: Network, budget: Budget) -> fmpq:
    """A proven upper bound on Tr(Wρ), for independent links."""
    weights = _weights(network)
    # Every subset of the links, in place of the cuts alone.
    best = product(a + b for a, b in weights) - 2 * all_good(network)
    if all(b <= a for a, b in weights):
        pairs = zip(weights, network.links, strict=True)
        t = np.array([float(coupling(f, link.dim)) for (f, _), link in pairs])
        z = min(route.bound(t) for route in routes(Graph.of(network), t, budget))
        if z < 1e299:  # Larger sums are cut short.
            best = min(best, all_good(network) * (fmpq(*z.as_integer_ratio()) - 1))
    return shorten(best, "up")


def least_scale(network: Network, budget: Budget) -> fmpq:
    """The largest eigenvalue of any Q_K; a bound on it if dimensions differ or cuts are too many.

    On a cut of k links the eigenvalues are (((d+1)/(d−1))^j − (−1)^j) / d^k for j ≤ k.
    """
    graph, dims = Graph.of(network), [link.dim for link in network.links]
    bound = Scale.of(graph, dims, connectivity(graph, budget)).of_step({})
    if len(set(dims)) > 1 or graph.size > 1000:
        return bound
    try:
        counts, _ = enumerator(graph, budget, MAX_COST // 5)
    except OutOfReach:
        return bound
    d, sizes = dims[0], [k for k, count in enumerate(counts.coeffs()) if k and count]
    ratio = fmpq(d + 1, d - 1)
    return max((ratio**j - fmpq(-1) ** j) / fmpq(d) ** k for k in sizes for j in (k - 1, k))
