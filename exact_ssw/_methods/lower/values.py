"""The exact values Tr(Wρ) of the witnesses that need no sum over cuts."""

from collections import Counter
from collections.abc import Callable

from flint import fmpq

from exact_ssw._base.numbers import product, to_fmpq
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._network.model import Network, fidelities


def link_kinds(network: Network) -> list[tuple[int, fmpq, int]]:
    """Each dimension and fidelity that occurs, with its number of links."""
    pairs = zip(network.links, fidelities(network), strict=True)
    counts = Counter((link.dim, f.numerator, f.denominator) for link, f in pairs)
    return [(d, fmpq(p, q), count) for (d, p, q), count in counts.items()]


def mean_over_outcomes(network: Network, coefficient: Callable[[str], fmpq]) -> fmpq:
    return sum((to_fmpq(p) * coefficient(F) for F, p in network.outcomes or ()), fmpq(0))


def failed_dims(network: Network, pattern: str) -> list[int]:
    return [link.dim for link, digit in zip(network.links, pattern, strict=True) if digit == "1"]


def all_good(network: Network) -> fmpq:
    """p_∅, the fidelity of the whole state."""
    if network.outcomes is not None:
        return mean_over_outcomes(network, lambda pattern: fmpq(int("1" not in pattern)))
    return product(f**count for _, f, count in link_kinds(network))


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


def is_triangle(network: Network) -> bool:
    return len(network.parties) == 3 and Graph.of(network).is_complete()


def triangle_coefficient(network: Network, pattern: str) -> fmpq:
    first, second, _ = sorted(link.dim for link in network.links)
    return fmpq([1 - first * second, 1, 1, 0][pattern.count("1")], 2)


def triangle_value(network: Network) -> fmpq:
    if network.outcomes is not None:
        return mean_over_outcomes(network, lambda pattern: triangle_coefficient(network, pattern))
    good, failed = all_good(network), product(to_fmpq(1 - f) for f in fidelities(network))
    return good * triangle_coefficient(network, "000") + (1 - good - failed) / 2
