"""The coefficients of the witness behind a step of a proof, scaled as in its bound."""

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import fmpq, fmpz

from exact_ssw._base.bound import Step
from exact_ssw._base.errors import LimitError
from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.elimination import sum_over_cuts
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.routes import exact_order
from exact_ssw._methods.lower.bond import bond_scale, most_parts
from exact_ssw._methods.lower.bounds import edge_scale
from exact_ssw._methods.lower.cut_space import Scale, cut_space_coefficient
from exact_ssw._methods.lower.values import edge_coefficient, triangle_coefficient
from exact_ssw._network.model import Network, fidelities


def step_coefficients(network: Network, step: Step) -> Callable[[str], fmpq]:
    """w_F for each pattern, such that the step's bound is at most −Σ_F p_F w_F."""
    fewest = step.get("connectivity", 1)
    if step["rule"] == "edge":
        return lambda pattern: edge_coefficient(network, pattern) / edge_scale(network, fewest)
    if step["rule"] == "triangle":
        return lambda pattern: triangle_coefficient(network, pattern)
    if step["rule"] == "fidelity":
        least = fmpz(step["least_cut"])
        return lambda pattern: fmpq(1 if "1" in pattern else 1 - least, 2)
    kept = list(range(len(network.links)))
    if network.outcomes is None:
        kept = [e for e, f in enumerate(fidelities(network)) if f * network.links[e].dim > 1]
    entangled = Network([network.links[e] for e in kept], network.parties)
    graph, dims = Graph.of(entangled), [link.dim for link in entangled.links]
    shift = fmpq(step.get("shift", "0"))
    coefficient: Callable[[str], fmpq] = partial(cut_space_coefficient, entangled, graph)
    if step["rule"] == "bond":
        coefficient, scale = _discounted(coefficient, graph, dims, step), bond_scale(dims)
    else:
        scale = Scale.of(graph, dims, fewest).at(shift)
        coefficient = _shifted(graph, dims, shift) if shift else coefficient
    return lambda pattern: coefficient("".join(pattern[e] for e in kept)) / scale


def _discounted(
    plain: Callable[[str], fmpq], graph: Graph, dims: list[int], step: Step
) -> Callable[[str], fmpq]:
    parts, ratio = most_parts(graph, step["sides"]), fmpq(max(dims) + 1, max(dims) - 1)
    return lambda pattern: plain(pattern) / ratio ** max(0, parts(pattern) - 1)


def _shifted(graph: Graph, dims: list[int], shift: fmpq) -> Callable[[str], fmpq]:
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
