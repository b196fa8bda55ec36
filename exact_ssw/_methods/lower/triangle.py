"""The paper's witness for three parties with one link between each two."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.numbers import product, to_fmpq
from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._methods.lower.fidelity import fidelity_margin
from exact_ssw._methods.lower.roots import Ring, fidelity_at, threshold_of
from exact_ssw._methods.lower.values import all_good, mean_over_outcomes
from exact_ssw._methods.search import GmeEnd, Problem, Search, Searches, witness_threshold
from exact_ssw._methods.table import PROGRAM
from exact_ssw._network.model import Network
from exact_ssw._network.states import fidelities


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


def _margin(dims: Counter[int], p: Ring) -> Ring:
    a, b, c = sorted(dims.elements())
    all_failed = (1 - fidelity_at(a, p)) * (1 - fidelity_at(b, p)) * (1 - fidelity_at(c, p))
    return fidelity_margin(dims, a * b, p) + all_failed / 2


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    if (value := triangle_value(problem.network)) < 0:
        yield Bound("lower", -value, "triangle", ({"rule": "triangle"},))


def _ends(topology: Network, budget: Budget) -> Iterator[GmeEnd]:
    margin = partial(_margin, Counter(link.dim for link in topology.links))
    yield threshold_of(topology, margin, {"rule": "triangle"}, budget)


SEARCHES = Searches(
    Search(
        _bounds,
        lambda problem: problem.asked != PROGRAM and is_triangle(problem.network),
        always=True,
    ),
    witness_threshold(_ends, lambda problem: is_triangle(problem.network)),
    lambda network, _: partial(triangle_coefficient, network),
)
