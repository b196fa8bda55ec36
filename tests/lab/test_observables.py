from collections import Counter
from itertools import product
from math import prod

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given

from exact_ssw import Network
from exact_ssw._base.numbers import to_fmpq
from exact_ssw.lab import _edge
from exact_ssw.lab._balls import precise
from exact_ssw.lab._edge import Edge
from exact_ssw.lab._observables import CutSpace, Table, patterns
from exact_ssw.lab._settings import score
from tests.support import networks


@pytest.fixture(autouse=True, scope="module")
def _precise():
    with precise():
        yield


def star(dims):
    return Network([("hub", k, None, d) for k, d in enumerate(dims)])


def by_definition(witness, scores):
    return sum(
        float(witness.coefficient(pattern))
        * prod(1 - x if digit == "1" else x for digit, x in zip(pattern, scores, strict=True))
        for pattern in patterns(len(scores))
    )


@given(networks(max_links=4, dims=(2, 3, 4, 5)))
def test_values_and_ranges_are_those_of_all_possible_rounds(network):
    dims = [link.dim for link in network.links]
    rounds = list(product(*(range(d // 2 + 1) for d in dims)))
    counts = {gaps: k + 1 for k, gaps in enumerate(rounds)}
    given_terms = {pattern: fmpq(k * k % 7 - 3, 2) for k, pattern in enumerate(patterns(len(dims)))}
    del given_terms["1" * len(dims)]
    for witness in (Edge(network), CutSpace(network), Table(tuple(dims), given_terms, "given")):
        scores = [[float(score(d, t)) for d, t in zip(dims, gaps, strict=True)] for gaps in rounds]
        values = [by_definition(witness, x) for x in scores]
        assert [float(end) for end in witness.local_range()] == pytest.approx(
            [min(values), max(values)], abs=1e-12
        )
        assert float(witness.total(counts)) == pytest.approx(np.dot(values, [*counts.values()]))
        coefficients = [witness.coefficient(pattern) for pattern in patterns(len(dims))]
        assert witness.bell_range() == (min(coefficients), max(coefficients))
        fidelities = [to_fmpq(link.fidelity) for link in network.links]
        expected = by_definition(witness, [float(f) for f in fidelities])
        assert float(witness.at(fidelities)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 8, 63, 64])
@pytest.mark.parametrize("links", [1, 2, 3, 7, 400])
def test_range_of_the_edge_witness_follows_its_formula_and_lies_within_the_papers(dim, links):
    lowest = 1 / dim**2 + (1 - 1 / dim**2) * np.cos(2 * np.pi * (dim // 2) / dim)
    k = np.arange(links + 1)
    values = ((dim + 1) * ((1 + dim * lowest) / (dim + 1)) ** k - 2 * dim * lowest**k) / (dim - 1)
    low, high = Edge(star([dim] * links)).local_range()
    assert [float(low), float(high)] == pytest.approx([values.min(), values.max()], abs=1e-12)
    assert fmpq(-2 * dim, dim - 1) <= low < high <= fmpq(2 * (dim**2 - 2), dim * (dim - 1))


@pytest.mark.parametrize(("dim", "ends"), [(2, (-1, 2)), (3, (-1, 1))])
def test_range_for_qubits_and_qutrits_is_exact_at_any_size(dim, ends):
    assert Edge(star([dim] * 5000)).local_range() == ends


def test_range_only_widens_when_there_are_too_many_corners(monkeypatch):
    witness = Edge(star([8, 16, 64] * 5))
    low, high = witness.local_range()
    monkeypatch.setattr(_edge, "MAX_PRODUCTS", 10)
    wider = witness.local_range()
    assert wider[0] < low < high < wider[1]


def test_a_ball_around_zero_does_not_spoil_the_mean():
    # On qutrits (1 + 3x)/4 vanishes at the lowest score, but its ball only contains 0.
    assert float(Edge(star([3, 3])).total(Counter({(1, 1): 3}))) == pytest.approx(-1)
