"""The linear program on three links in series, with all other parties merged."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import noise
from exact_ssw._methods.search import Problem, Search, Searches
from exact_ssw._methods.upper.chain import Chain, parts
from exact_ssw._methods.upper.merged_lp import upper_bounds
from exact_ssw._methods.upper.weak_cuts import is_independent


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    for triangle in _triangles(problem.chain, problem.labels):
        yield from upper_bounds(triangle, budget)


def _triangles(start: Chain, labels: Sequence[int]) -> Iterator[Chain]:
    """The three noisiest of some links in series, with all else merged, where N may be 0."""
    state, t = start.state, noise(start.state)
    series = defaultdict(list)
    for e in sorted(range(len(t)), key=lambda e: -t[e]):
        series[labels[e], state.links[e].dim].append(e)
    for (label, d), links in series.items():
        if label and len(links) >= 3:
            x, y, z = (t[e] for e in links[:3])
            # Below this, the paper's witness proves that the triangle is GME.
            if float(x + y + z + (d - 1) * (x * y + y * z + z * x)) >= (d + 1) * (1 - 1e-12):
                others = (k for e, k in enumerate(state.links) if e not in links[:3])
                yield start.merged(parts(state, others))


SEARCHES = Searches(Search(_bounds, is_independent))
