"""The E witness again. Where every cut has several links, it may be scaled up."""

from collections.abc import Iterator

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.graph import Graph, connectivity
from exact_ssw._methods.lower.edge import edge_scale, edge_value
from exact_ssw._methods.search import Search, Searches, on_core
from exact_ssw._network.model import Network


def _bounds(network: Network, budget: Budget) -> Iterator[Bound]:
    if len(network.links) >= len(network.parties) and (value := edge_value(network)) < 0:
        k = connectivity(Graph.of(network), budget)
        step = {"rule": "edge", "connectivity": k}
        yield Bound("lower", -value / edge_scale(network, k), "edge", (step,))


SEARCHES = Searches(Search(on_core(_bounds)))
