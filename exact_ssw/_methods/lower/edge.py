"""The E witness, which gives the negativity of a tree exactly."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.numbers import product
from exact_ssw._base.work import Budget
from exact_ssw._methods.lower.roots import Ring, fidelity_at, threshold_of
from exact_ssw._methods.lower.values import failed_dims, link_kinds, mean_over_outcomes
from exact_ssw._methods.search import (
    Coefficient,
    GmeEnd,
    Problem,
    Search,
    Searches,
    witness_threshold,
)
from exact_ssw._network.model import Network


def edge_coefficient(network: Network, pattern: str) -> fmpq:
    half = fmpq(min(link.dim for link in network.links) - 1, 2)
    if not (dims := failed_dims(network, pattern)):
        return -half
    return half * fmpq(max(dims) + 1, max(dims) - 1) / product(fmpq(d + 1) for d in dims)


def edge_value(network: Network) -> fmpq:
    """Tr(W_E ρ). On a tree, the negativity is minus this, or else 0."""
    if network.outcomes is not None:
        return mean_over_outcomes(network, lambda pattern: edge_coefficient(network, pattern))
    kinds = link_kinds(network)
    dims = sorted({d for d, _, _ in kinds})
    # Add the dimensions in rising order. Over the links so far, ``value`` is the witness's value,
    # and ``mean`` that of ⊗ (I + dΦ)/(d + 1).
    value, mean = fmpq(-1), fmpq(1)
    for dim in dims:
        level = [(f, count) for d, f, count in kinds if d == dim]
        good = product(f**count for f, count in level)
        mixed = product(((1 + dim * f) / (dim + 1)) ** count for f, count in level)
        value = value * good + fmpq(dim + 1, dim - 1) * mean * (mixed - good)
        mean *= mixed
    return fmpq(dims[0] - 1, 2) * value


def edge_scale(network: Network, fewest_links: int) -> fmpq:
    """A bound on the eigenvalues of the E witness's Q_K, where every cut has so many links."""
    dims = {link.dim for link in network.links}
    return fmpq(2, min(dims) + 1) ** (fewest_links - 1) / (fewest_links if len(dims) == 1 else 1)


def edge_margin(dims: Counter[int], p: Ring) -> Ring:
    """−Tr(W_E ρ) at one visibility, where ``dims`` counts the links of each dimension."""
    margin = mean = 0 * p + 1
    for d, count in sorted(dims.items()):
        good, mixed = fidelity_at(d, p) ** count, ((1 + (d - 1) * p) / d) ** count
        margin = margin * good - mean * (mixed - good) * (d + 1) / (d - 1)
        mean = mean * mixed
    return margin * (min(dims) - 1) / 2


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    if (value := edge_value(problem.network)) < 0:
        yield Bound("lower", -value, "edge", ({"rule": "edge"},))


def edge_ends(topology: Network, budget: Budget) -> Iterator[GmeEnd]:
    margin = partial(edge_margin, Counter(link.dim for link in topology.links))
    yield threshold_of(topology, margin, {"rule": "edge"}, budget)


def _coefficients(network: Network, step: Step) -> Coefficient:
    scale = edge_scale(network, step.get("connectivity", 1))
    return lambda pattern: edge_coefficient(network, pattern) / scale


SEARCHES = Searches(
    Search(_bounds, always=True), witness_threshold(edge_ends, always=True), _coefficients
)
