"""The fidelity witness, which compares p_∅ with the least dimension of a cut."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from math import prod

from flint import fmpq, fmpz

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.numbers import rational_text
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._cut_sums.graph import Graph, least_cut
from exact_ssw._methods.lower.roots import Ring, fidelity_at, threshold_of
from exact_ssw._methods.lower.values import all_good
from exact_ssw._methods.search import (
    Coefficient,
    GmeEnd,
    Search,
    Searches,
    on_core,
    witness_threshold,
)
from exact_ssw._network.model import Network


def fidelity_margin(dims: Counter[int], least_cut: int, p: Ring) -> Ring:
    all_good = prod((fidelity_at(d, p) ** count for d, count in dims.items()), start=0 * p + 1)
    return (least_cut * all_good - 1) / 2


def _bounds(network: Network, budget: Budget) -> Iterator[Bound]:
    dims = [link.dim for link in network.links]
    try:
        least = least_cut(Graph.of(network), dims, budget)
    except OutOfReach:
        least = min(dims)
    if (value := (least * all_good(network) - 1) / 2) > 0:
        yield Bound("lower", value, "fidelity", (_step(least),))


def _ends(topology: Network, budget: Budget) -> Iterator[GmeEnd]:
    dims = [link.dim for link in topology.links]
    least = least_cut(Graph.of(topology), dims, budget)
    yield threshold_of(
        topology, partial(fidelity_margin, Counter(dims), least), _step(least), budget
    )


def _step(least: int) -> Step:
    return {"rule": "fidelity", "least_cut": rational_text(least)}


def _coefficients(network: Network, step: Step) -> Coefficient:
    least = fmpz(step["least_cut"])
    return lambda pattern: fmpq(1 if "1" in pattern else 1 - least, 2)


SEARCHES = Searches(Search(on_core(_bounds)), witness_threshold(_ends), _coefficients)
