"""The named witnesses on links of one common visibility p, as polynomials.

Each is positive exactly where its witness proves GME. With a = 1 + (d²−1)p, a link has
f = a/d², f + (1−f)/(d+1) = (1 + (d−1)p)/d, and the coupling t = (d+1)(1−p)/a.
"""

from collections import Counter
from math import prod
from typing import Any, TypeVar

import numpy as np
from flint import arb, fmpq_poly, fmpz_poly

from exact_ssw._base.bound import Step
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.elimination import sum_over_cuts
from exact_ssw._cut_sums.enumerator import enumerator
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.routes import exact_order
from exact_ssw._network import Network

Ring = TypeVar("Ring", fmpq_poly, arb)
"""The visibility is the variable of a polynomial, or a ball around one value."""


def _fidelity(d: int, p: Ring) -> Ring:
    return (1 + (d * d - 1) * p) / (d * d)


def edge_margin(dims: Counter[int], p: Ring) -> Ring:
    """−Tr(W_E ρ), where ``dims`` counts the links of each dimension."""
    margin = mean = 0 * p + 1
    for d, count in sorted(dims.items()):
        good, mixed = _fidelity(d, p) ** count, ((1 + (d - 1) * p) / d) ** count
        margin = margin * good - mean * (mixed - good) * (d + 1) / (d - 1)
        mean = mean * mixed
    return margin * (min(dims) - 1) / 2


def fidelity_margin(dims: Counter[int], least_cut: int, p: Ring) -> Ring:
    all_good = prod((_fidelity(d, p) ** count for d, count in dims.items()), start=0 * p + 1)
    return (least_cut * all_good - 1) / 2


def triangle_margin(dims: Counter[int], p: Ring) -> Ring:
    a, b, c = sorted(dims.elements())
    all_failed = (1 - _fidelity(a, p)) * (1 - _fidelity(b, p)) * (1 - _fidelity(c, p))
    return fidelity_margin(dims, a * b, p) + all_failed / 2


def cut_space_polynomial(network: Network, budget: Budget, limit: int) -> tuple[fmpq_poly, Step]:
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
