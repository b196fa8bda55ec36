"""The exact value of the least noisy spanning tree."""

from collections.abc import Iterator

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._methods.lower.edge import edge_value
from exact_ssw._methods.lower.subnetworks import noise, spanning_tree
from exact_ssw._methods.search import Problem, Search, Searches


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    network = problem.core.network
    budget.charge(10 * len(network.links))
    tree = problem.core.keeping(spanning_tree(network, noise(network)))
    if tree.steps and (value := edge_value(tree.network)) < 0:
        yield Bound("lower", -value, "edge", (*tree.steps, {"rule": "edge"}))


SEARCHES = Searches(Search(_bounds))
