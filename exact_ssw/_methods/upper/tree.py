"""The formula for trees, on the bridges of any network. On a tree it meets the E witness."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._methods.lower.edge import edge_margin
from exact_ssw._methods.lower.roots import bracket
from exact_ssw._methods.search import End, PptEnd, Problem, Search, Searches


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    if 0 in problem.labels:
        yield problem.chain.bound("tree", {"rule": "bridges"})


def _ends(problem: Problem, budget: Budget) -> Iterator[End]:
    """The last decimal at which the E witness does not fire."""
    margin = partial(edge_margin, Counter(link.dim for link in problem.network.links))
    yield PptEnd(bracket(margin)[0], "tree", meets="edge")


SEARCHES = Searches(
    Search(_bounds, always=True), Search(_ends, lambda problem: problem.is_tree, always=True)
)
