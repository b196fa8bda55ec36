"""Lower bounds on the negativity from the named witnesses, each with its proof."""

from collections.abc import Iterator

from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.numbers import rational_text
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.graph import Graph, connectivity, least_cut
from exact_ssw._methods.lower.bond import bond_bounds
from exact_ssw._methods.lower.cut_space import cut_space_bounds
from exact_ssw._methods.lower.values import all_good, edge_value, is_triangle, triangle_value
from exact_ssw._network import Network

METHODS = ("edge", "triangle", "scaled-edge", "fidelity", "cut-space", "bond")
"""The cheapest first."""


def lower_bounds(network: Network, method: str, budget: Budget) -> Iterator[Bound]:
    """Ever better positive bounds for a connected network; none if the witness does not fire."""
    budget.check()
    if method in ("cut-space", "bond"):
        yield from (bond_bounds if method == "bond" else cut_space_bounds)(network, budget)
        return
    value, step = _CLOSED_FORMS[method](network, budget)
    if value > 0:
        yield Bound("lower", value, step["rule"], (step,))


def fidelity_cut(network: Network, budget: Budget) -> int:
    """The least product of dimensions over a cut, or failing that the least dimension."""
    dims = [link.dim for link in network.links]
    try:
        return least_cut(Graph.of(network), dims, budget)
    except OutOfReach:
        return min(dims)


def edge_scale(network: Network, fewest_links: int) -> fmpq:
    """A bound on the eigenvalues of the E witness's Q_K, where every cut has so many links."""
    dims = {link.dim for link in network.links}
    return fmpq(2, min(dims) + 1) ** (fewest_links - 1) / (fewest_links if len(dims) == 1 else 1)


def _edge(network: Network, budget: Budget) -> tuple[fmpq, Step]:
    return -edge_value(network), {"rule": "edge"}


def _scaled_edge(network: Network, budget: Budget) -> tuple[fmpq, Step]:
    if len(network.links) < len(network.parties) or (value := edge_value(network)) >= 0:
        return fmpq(0), {}
    k = connectivity(Graph.of(network), budget)
    return -value / edge_scale(network, k), {"rule": "edge", "connectivity": k}


def _fidelity(network: Network, budget: Budget) -> tuple[fmpq, Step]:
    least = fidelity_cut(network, budget)
    step = {"rule": "fidelity", "least_cut": rational_text(least)}
    return (least * all_good(network) - 1) / 2, step


def _triangle(network: Network, budget: Budget) -> tuple[fmpq, Step]:
    return -triangle_value(network) if is_triangle(network) else fmpq(0), {"rule": "triangle"}


_CLOSED_FORMS = {
    "edge": _edge,
    "scaled-edge": _scaled_edge,
    "fidelity": _fidelity,
    "triangle": _triangle,
}
