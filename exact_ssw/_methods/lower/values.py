"""What the exact values Tr(Wρ) of the named witnesses are made of."""

from collections import Counter
from collections.abc import Callable

from flint import fmpq

from exact_ssw._base.numbers import product, to_fmpq
from exact_ssw._network.model import Network
from exact_ssw._network.states import fidelities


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
