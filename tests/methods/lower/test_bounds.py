from fractions import Fraction
from math import prod

import networkx as nx
import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import Network, cut_space_witness
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget, OutOfReach, OutOfTime
from exact_ssw._certificates.file import network_json
from exact_ssw._checker.fields import Work
from exact_ssw._checker.lower.cut_sums import cut_sum_bound
from exact_ssw._checker.state import read_state
from exact_ssw._cut_sums import routes as cut_sums
from exact_ssw._cut_sums.elimination import narrow_order
from exact_ssw._cut_sums.graph import Graph, connectivity, least_cut
from exact_ssw._methods.lookup import lower_bounds
from exact_ssw._program import program_bounds
from tests.cut_sums.brute import checked, cut_sum, cuts, noisy
from tests.methods.support import WITNESSES
from tests.support import networks, reference_cases, reference_network


def best(network, *methods):
    """The best bound of these methods, each of which the checker has confirmed."""
    values = [Fraction(0)]
    for method in methods or WITNESSES:
        for bound in lower_bounds(network, method, Budget()):
            values.append(to_fraction(bound.value))
            assert 0 < values[-1] <= checked(network, *bound.proof)
    return max(values)


@reference_cases("negativity")
def test_no_witness_exceeds_a_reference_negativity_and_trees_are_exact(case):
    network, negativity = reference_network(case), Fraction(case["negativity"])
    assert best(network) <= negativity
    if len(network.links) < len(network.parties):
        assert best(network, "edge") == negativity


@reference_cases("correlated")
def test_joint_outcomes_give_bounds_from_every_witness(case):
    network = reference_network(case)
    assert best(network, "triangle") == Fraction(case["negativity"])
    for method in ("edge", "scaled-edge", "fidelity", "cut-space"):
        assert 0 < best(network, method) <= Fraction(case["negativity"])


@given(networks(max_links=4, dims=(2, 3, 6)))
def test_no_witness_exceeds_the_linear_program(network):
    *_, upper = (b for b in program_bounds(network, Budget()) if b.side == "upper")
    assert best(network) <= to_fraction(upper.value)
    if len(network.links) < len(network.parties):
        assert best(network, "edge") == to_fraction(upper.value)


@given(networks(max_parties=8, max_links=14), st.data())
def test_every_route_bounds_the_cut_sum_and_the_checker_agrees(network, data):
    values = st.sampled_from([0, 1e-200, 0.001, 0.05, 0.1, 0.3, 0.5, 1])
    t = np.array([data.draw(values) for _ in network.links], dtype=float)
    exact = cut_sum(network, [Fraction(x) for x in t])
    graph, budget = Graph.of(network), Budget()
    routes = [
        cut_sums._elimination(graph, narrow_order(graph, budget), budget),
        cut_sums._windows(graph, t, budget),
        cut_sums._star_mesh(graph, t, budget),
    ]
    state, couplings = read_state(network_json(network)), [fmpq(*x.as_integer_ratio()) for x in t]
    for route in routes:
        z = route.bound(t)
        assert exact <= z
        if z < 1:
            assert exact <= to_fraction(cut_sum_bound(state, couplings, route.plan, Work())) <= z
    assert routes[0].bound(t) == pytest.approx(float(exact), abs=1e-10)


@pytest.mark.parametrize(
    ("graph", "make", "t", "loss"),
    [
        (nx.grid_2d_graph(9, 9), cut_sums._windows, 0.15, 1.2),
        (nx.complete_graph(18), cut_sums._star_mesh, 0.78, 2.5),
    ],
)
def test_each_bound_is_close_on_the_graphs_that_it_is_for(graph, make, t, loss):
    graph = Graph.of(Network.from_networkx(graph))
    couplings = np.full(len(graph.ends), t)
    tight = cut_sums._elimination(graph, narrow_order(graph, Budget()), Budget()).bound(couplings)
    assert tight < make(graph, couplings, Budget()).bound(couplings) < loss * tight


@given(networks(max_parties=8, max_links=16, dims=(2, 3, 11)))
def test_the_least_cut_is_the_least_over_all_bipartitions(network):
    dims = [link.dim for link in network.links]
    products = (prod(d for d, x in zip(dims, K, strict=True) if x == "1") for K in cuts(network))
    assert least_cut(Graph.of(network), dims, Budget()) == sorted(products)[1]


@pytest.mark.parametrize("seed", range(8))
def test_connectivity_agrees_with_networkx(seed):
    graph = nx.disjoint_union(*(nx.random_regular_graph(6, 20, seed + i) for i in (0, 1)))
    graph.add_edges_from((i, 20 + 2 * i) for i in range(1 + seed))
    found = connectivity(Graph.of(Network.from_networkx(graph)), Budget())
    assert found == nx.edge_connectivity(graph)


@pytest.mark.parametrize(
    ("graph", "visibility", "spread", "way"),
    [
        (nx.complete_graph(40), "0.4", 0, "complete"),
        (nx.complete_graph(40), "0.39", 20, "star-mesh"),
        (nx.grid_2d_graph(19, 19), "0.85", 20, "windows"),
        (nx.random_regular_graph(12, 120, 1), "0.52", 20, "star-mesh"),
        (nx.cycle_graph(200), "0.995", 2, "elimination"),
    ],
)
def test_wide_dense_and_long_networks_get_a_proven_bound(graph, visibility, spread, way):
    network = noisy(graph, visibility, spread)
    bounds = list(lower_bounds(network, "cut-space", Budget()))
    first, last = bounds[0], bounds[-1]
    assert last.proof[0]["sum"]["by"] == way
    assert 0 < to_fraction(first.value) <= to_fraction(last.value) <= checked(network, *last.proof)


def test_a_shift_gains_many_orders_of_magnitude_on_a_dense_network():
    plain, shifted = lower_bounds(noisy(nx.complete_graph(20), "0.6"), "cut-space", Budget())
    assert shifted.value > 10**15 * plain.value


def test_the_scaled_edge_witness_is_exact_on_a_perfect_ring():
    network = noisy(nx.cycle_graph(50), 1)
    assert (best(network, "edge"), best(network, "scaled-edge")) == (Fraction(1, 2), Fraction(3, 2))


def test_the_sign_of_the_cut_space_witness_is_decided_however_near_the_threshold():
    def path(excess):  # Z = (1 + 1/3)(1 + 1/2) − 1 = 1 without the excess.
        return Network([("A", "B", "3/4"), ("B", "C", Fraction(2, 3) + excess)])

    tiny = Fraction(1, 10**60)
    assert cut_space_witness(path(0)).value == 0
    assert best(path(tiny), "cut-space") > 0 == best(path(0), "cut-space")
    assert best(path(-tiny), "cut-space") == 0


@pytest.mark.parametrize("fidelity", ["0", "1/4", "1/2"])
def test_a_separable_link_does_no_harm_to_the_cut_space_witness(fidelity):
    good = [("A", "B", "0.9"), ("B", "C", 1)]
    with_link = best(Network([*good, ("C", "A", fidelity)]), "cut-space")
    assert with_link == best(Network(good), "cut-space") > 0
    assert best(Network([*good, ("C", "D", fidelity)])) == 0


def test_a_bound_that_is_too_weak_is_not_taken_for_a_no():
    with pytest.raises(OutOfReach, match="not below 1"):
        list(lower_bounds(noisy(nx.random_regular_graph(5, 90, 1), "0.65"), "cut-space", Budget()))


def test_an_expired_clock_stops_the_search():
    with pytest.raises(OutOfTime):
        list(lower_bounds(noisy(nx.cycle_graph(5), "0.9"), "cut-space", Budget.after(0)))
