import pickle
from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

import exact_ssw as ssw
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget
from exact_ssw._methods.lookup import lower_bounds, step_coefficients
from tests.cut_sums.brute import cuts, mean, noisy
from tests.methods import support
from tests.support import networks

WITNESSES = [ssw.edge_witness, ssw.cut_space_witness, ssw.fidelity_witness]
TRIANGLE = ssw.Network([("A", "B", "0.9", 2), ("B", "C", "0.8", 5), ("C", "A", "0.85", 3)])


def is_normalised(network, coefficient):
    """Whether each cut has an r with 0 ≤ r ≤ 1 and Mᵀr ≤ w, by a floating-point solver."""
    patterns = map("".join, product("01", repeat=len(network.links)))
    w = np.array([float(to_fraction(coefficient(F))) for F in patterns])
    for cut in cuts(network) - {"0" * len(network.links)}:
        factors = [
            np.array([[link.dim + 1, 1], [1 - link.dim, 1]]) / 2 if digit == "1" else np.eye(2)
            for link, digit in zip(network.links, cut, strict=True)
        ]
        transposed = reduce(np.kron, factors).T
        if linprog(np.zeros(len(w)), transposed, w + 1e-9, bounds=(0, 1)).status != 0:
            return False
    return True


def scaled(witness, by=1):
    return lambda pattern: witness.coefficient(pattern) / witness.scale * by


@given(networks(max_links=4))
def test_each_named_witness_is_normalised_by_its_scale(network):
    for make in WITNESSES:
        assert is_normalised(network, scaled(make(network)))


def test_the_triangle_witness_is_normalised_on_mixed_dimensions_and_no_multiple_is():
    witness = ssw.triangle_witness(TRIANGLE)
    assert is_normalised(TRIANGLE, scaled(witness))
    assert not is_normalised(TRIANGLE, scaled(witness, Fraction(101, 100)))


@given(networks(max_parties=4, dims=(2, 3, 7)).map(lambda n: n.with_values(fidelity="0.96")))
def test_the_witness_behind_each_bound_is_normalised_and_attains_it(network):
    for method in support.WITNESSES:
        for bound in lower_bounds(network, method, Budget()):
            coefficient = step_coefficients(network, bound.proof[-1])
            assert is_normalised(network, coefficient)
            assert to_fraction(bound.value) <= -mean(network, coefficient)


@pytest.mark.parametrize(
    "network",
    [
        noisy(nx.path_graph(5), "0.77"),
        noisy(nx.cycle_graph(5), "0.683"),
        noisy(nx.bull_graph(), "0.7", spread=5),
        ssw.Network([(0, 1, "0.7", 2), (1, 2, "0.54", 3), (0, 2, "0.1", 2)]),
    ],
)
def test_the_bond_witness_is_normalised_and_fires_where_the_cut_space_witness_does_not(network):
    assert not list(lower_bounds(network, "cut-space", Budget()))
    (bound,) = lower_bounds(network, "bond", Budget())
    coefficient = step_coefficients(network, bound.proof[-1])
    assert is_normalised(network, coefficient)
    assert 0 < to_fraction(bound.value) <= -mean(network, coefficient)


@given(networks(max_links=7, dims=(2, 3, 5)))
def test_a_value_is_the_mean_of_the_coefficients(network):
    joint = network.with_outcomes({cut: 1 + i for i, cut in enumerate(sorted(cuts(network)))})
    for state, make in product((network, joint), WITNESSES):
        witness = make(state)
        assert witness.value == witness.value_at_most == mean(state, witness.coefficient)


def test_the_triangle_value_is_the_mean_of_the_coefficients():
    for state in (TRIANGLE, TRIANGLE.with_outcomes({"000": 7, "100": 2, "111": 1})):
        witness = ssw.triangle_witness(state)
        assert witness.value == mean(state, witness.coefficient)


@given(networks(max_links=7))
def test_the_cut_space_witness_lives_on_the_cuts(network):
    assert set(ssw.cut_space_witness(network).coefficients()) == cuts(network)


def test_the_scale_of_the_cut_space_witness_is_its_largest_eigenvalue():
    scales = [ssw.cut_space_witness(f"path:{k + 1}").scale for k in range(1, 6)]
    assert scales == [2, 2, Fraction(7, 2), 5, Fraction(61, 8)]


def test_the_edge_witness_has_the_published_coefficients():
    witness = ssw.edge_witness(ssw.read_network("ring:4", dim=3))
    assert [witness.coefficient(F) for F in ("0000", "0100", "1011")] == [-1, 1 / 2, 1 / 32]


def test_a_network_too_wide_for_a_value_still_has_a_bound():
    witness = ssw.cut_space_witness(noisy(nx.complete_graph(30), "0.45", spread=9))
    with pytest.raises(ssw.LimitError, match="too wide"):
        witness.value  # noqa: B018
    assert witness.value_at_most < 0 < witness.lower
    assert "proves GME" in str(witness)


def test_equal_links_on_a_large_complete_graph_have_an_exact_value():
    witness = ssw.cut_space_witness(ssw.read_network("complete:30", fidelity="1/2"))
    assert witness.value == Fraction(2**29 - 2, 2**435)


@pytest.mark.parametrize(
    "graph",
    [
        nx.complete_graph(7),
        nx.petersen_graph(),
        nx.MultiGraph([(0, 1), (0, 1), (1, 2), (3, 4), (4, 5), (5, 3)]),
        nx.empty_graph(3),
    ],
)
def test_the_enumerator_counts_cuts_by_size(graph):
    sizes = Counter(cut.count("1") for cut in cuts(ssw.Network.from_networkx(graph)))
    assert ssw.cut_enumerator(graph) == tuple(sizes[k] for k in range(max(sizes) + 1))


def test_the_enumerator_of_a_long_ring_holds_the_even_binomials():
    counts = ssw.cut_enumerator("ring:60")
    assert counts[:5] == (1, 0, 1770, 0, 487635)
    assert sum(counts) == 2**59


def test_a_witness_prints_and_pickles_with_or_without_a_state():
    bare = ssw.edge_witness("ring:4")
    assert str(bare) == "The edge witness on 4 links, of scale 1."
    assert bare.to_dict() == {"name": "edge", "scale": "1"}
    full = ssw.fidelity_witness(TRIANGLE)
    assert pickle.loads(pickle.dumps(full)).to_dict() == full.to_dict()
    assert full.to_dict()["lower"] == "167/125"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ssw.edge_witness(nx.Graph([(0, 1), (2, 3)])), "not connected"),
        (lambda: ssw.triangle_witness("ring:4"), "three parties"),
        (lambda: ssw.edge_witness("ring:4").value, "no fidelity"),
        (lambda: ssw.edge_witness("ring:4").coefficient("01"), "2 digits"),
        (lambda: ssw.edge_witness("ring:17").coefficients(), "up to 16 links"),
        (lambda: ssw.cut_enumerator(nx.random_regular_graph(10, 60, 1)), "too wide"),
    ],
)
def test_what_cannot_be_answered_is_refused(call, message):
    with pytest.raises(ssw.InputError, match=message):
        call()
