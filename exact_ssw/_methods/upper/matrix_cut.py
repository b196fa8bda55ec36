"""The negativity across one cut, where links are density matrices."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import crossing
from exact_ssw._methods.search import Problem, Search, Searches
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._methods.upper.sides import lightest_party, lightest_side
from exact_ssw._network import Link
from exact_ssw._network.density import SLACK
from exact_ssw._network.kinds import TWIRLED
from exact_ssw._network.matrices import Complex, Matrix
from exact_ssw._network.pairs import has_matrices, link_state, partial_transpose
from exact_ssw._network.sources import exact_json

_DECIMALS = 12


def _bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    chain, links = Chain.start(problem.network), problem.network.links
    weights = [
        math.log(np.abs(_spectrum(link)[0]).sum() if _is_matrix(link) else own.transposed_norm())
        for link, own in zip(links, chain.state.links, strict=True)
    ]
    weights = [max(0.0, weight) for weight in weights]

    def across(side: list[str]) -> Bound:
        cut = crossing(chain.state, side)
        matrices = [{"link": e, **_negative_part(links[e])} for e in cut if _is_matrix(links[e])]
        return chain.bound("matrix-cut", {"rule": "matrix-cut", "side": side, "matrices": matrices})

    yield across(first := lightest_party(chain.state, weights))
    if (side := lightest_side(chain.state, weights, budget)) != first:
        yield across(side)


def _is_matrix(link: Link) -> bool:
    return link._kind.name == "matrix"


def _spectrum(link: Link) -> tuple[NDArray[np.float64], Complex]:
    values, vectors = np.linalg.eigh(partial_transpose(link_state(link, upper=True)))
    return values, vectors


def _negative_part(link: Link) -> Step:
    """Rows V such that V†V is the negative part of ρ^Γ, with a slack for their rounding."""
    values, vectors = _spectrum(link)
    count = max(1, int((values < 0).sum()))
    rows = (vectors * np.sqrt((-values).clip(min=0))).conj().T[:count]
    slack = "0" if values[0] > SLACK else f"{len(values)}/{10 ** (_DECIMALS - 1)}"
    return {"negative": exact_json(Matrix.rounded(rows, _DECIMALS)), "slack": slack}


def _applies(problem: Problem) -> bool:
    return has_matrices(problem.network) and len(problem.network.components()) == 1


SEARCHES = Searches(Search(_bounds, _applies, always=True), kinds=TWIRLED | {"matrix"})
