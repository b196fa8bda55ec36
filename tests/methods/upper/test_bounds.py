import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget, OutOfTime
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._methods.upper.merge import reductions
from exact_ssw._methods.upper.order import narrow_order
from exact_ssw._methods.upper.pieces import THOROUGH_EFFORT, Layout, narrowed
from exact_ssw._methods.upper.proofs import as_biseparable, describe, is_biseparable_proof
from exact_ssw._network.families import family
from exact_ssw._program import program_bounds, program_size
from exact_ssw._program.zero import zero_bound
from tests.methods.support import bounds_of, upper_bounds
from tests.support import networks
from tests.upper_support import checked, negativity

NEAR_THRESHOLDS = st.sampled_from([Fraction(n, 100) for n in (45, 52, 58, 63, 68, 72, 78, 90)])


def best(network, thorough=False):
    """The best bound, once the checker has confirmed it."""
    bounds = upper_bounds(network, thorough=thorough)
    bound = min(bounds, key=lambda bound: (bound.value, not is_biseparable_proof(bound)))
    assert checked(network, *bound.proof) == (to_fraction(bound.value), is_biseparable_proof(bound))
    return bound


@given(networks() | networks(max_links=6, fidelities=NEAR_THRESHOLDS))
def test_every_bound_is_checked_and_above_the_negativity(network):
    bounds = list(upper_bounds(network, thorough=True))
    for bound in bounds:
        assert checked(network, *bound.proof)[0] == to_fraction(bound.value)
    assert min(float(bound.value) for bound in bounds) >= negativity(network) - 1e-9


def test_the_first_bound_comes_with_no_time_at_all():
    bounds = bounds_of(family("ring:50").with_values(fidelity="0.9"), "cut", Budget.after(0))
    assert to_fraction(next(bounds).value) == Fraction(28, 25)
    with pytest.raises(OutOfTime):
        next(bounds)


@pytest.mark.parametrize(
    "network",
    [
        Network([], parties="AB"),
        Network([("A", "B"), ("C", "D")]),
        Network([("A", "B"), ("C", "D")], outcomes={"00": 1}),
        Network([("A", "B", 1), ("B", "C", "1/2"), ("A", "C", "1/3", 3)]),
        Network([("A", "B"), ("B", "C"), ("C", "D")], outcomes={"010": 1, "100": 2, "001": 3}),
    ],
)
def test_a_cut_without_entanglement_is_found(network):
    assert is_biseparable_proof(best(network))


def test_the_weakest_cut_is_found_between_two_dense_halves():
    for half in (6, 25):
        graph = nx.disjoint_union(nx.complete_graph(half), nx.complete_graph(half))
        graph.add_edges_from((i, half + i) for i in range(3))
        bound = best(Network.from_networkx(graph, fidelity=1))
        assert to_fraction(bound.value) == Fraction(7, 2)


@pytest.mark.parametrize(
    ("name", "visibility"),
    [("bilocal", "0.5773"), ("triangle", "0.4907"), ("ring:300", "0.992"), ("grid:8x8", "0.64")],
)
def test_closed_forms_prove_biseparability(name, visibility):
    assert is_biseparable_proof(best(family(name).with_values(visibility=visibility)))


def test_two_weak_bridges_make_a_perfect_clique_biseparable():
    clique = [(u, v, 1) for u, v in combinations(range(12), 2)]
    assert is_biseparable_proof(best(Network([*clique, (0, "A", "0.68"), (5, "B", "0.68")])))


def test_an_unequal_triangle_is_biseparable_through_merging():
    sides = [("A", "B", "0.66"), ("B", "C", "0.62"), ("C", "D", "0.57")]
    bound = best(Network([*sides, *[("D", "A", 1)] * 3]))
    assert is_biseparable_proof(bound)
    assert describe(bound) == (
        "a decomposition over cuts of two links at most, where PPT means separable, "
        "with parties merged"
    )


def test_a_zero_of_the_program_proves_biseparability_on_the_triangle_but_not_on_the_ring():
    for size, expected in ((3, True), (4, False)):
        counts = {f"{n:0{size}b}": 2 if n else 3 for n in range(2**size)}
        ring = family(f"ring:{size}").with_outcomes(counts)
        (zero,) = (b for b in program_bounds(ring, Budget()) if b.side == "upper")
        assert checked(ring, *as_biseparable(ring, zero).proof) == (0, expected)


def test_a_large_unequal_tree_gets_its_exact_value():
    rng = random.Random(1)
    tree = Network(
        (rng.randrange(v), v, 1 - Fraction(rng.randrange(99), 10**5)) for v in range(1, 500)
    )
    good = either = Fraction(1)
    for link in tree.links:
        good, either = good * link.fidelity, either * (1 + 2 * link.fidelity) / 3
    assert to_fraction(best(tree).value) == 2 * good - 3 * either / 2 > 0


def test_merging_proves_a_ppt_mixture_that_closed_forms_miss(monkeypatch):
    monkeypatch.setattr("exact_ssw._program.SEARCH_REACH", 1000)
    network = family("complete:9").with_values(visibility="0.36")
    assert best(network).value > 0
    bound = best(network, thorough=True)
    assert bound.value == 0
    assert [step["rule"] for step in bound.proof] == ["merge", "decomposition"]


def test_nearly_equal_links_are_raised_until_the_program_is_small():
    ring = Network((v, (v + 1) % 12, Fraction(9000 + v, 10_000)) for v in range(12))
    (reduction,) = reductions(Chain.start(ring), 1000, Budget())
    small = reduction.chain.network()
    assert len(small.parties) == 12
    assert program_size(small) <= 1000
    assert all(a.fidelity >= b.fidelity for a, b in zip(small.links, ring.links, strict=True))


def test_a_narrow_order_holds_every_link_and_a_wide_network_has_none():
    ladder, clique = (Chain.start(family(name)).state for name in ("grid:3x40", "complete:9"))
    assert sorted(narrow_order(ladder, range(197), 4)) == list(range(197))
    assert narrow_order(clique, range(36), 7) is None


@pytest.mark.parametrize("seed", range(4))
def test_a_narrow_lattice_keeps_every_party_in_any_order_of_its_links(seed):
    pairs = list(nx.convert_node_labels_to_integers(nx.hexagonal_lattice_graph(5, 7)).edges)
    random.Random(seed).shuffle(pairs)
    chain = Chain.start(Network([(u, v, "0.87") for u, v in pairs]))
    layout, roles = narrowed(Layout.of(chain, THOROUGH_EFFORT, Budget()))
    assert layout.chain.state == chain.state
    assert sorted(roles.percolation) == list(range(128))


def test_percolation_on_a_wide_network_goes_through_a_hub():
    bound = best(family("grid:12x12").with_values(visibility="0.85"))
    assert [step["rule"] for step in bound.proof] == ["merge", "ppt-pieces"]
    assert bound.proof[-1]["percolation"]


def test_minors_on_a_wide_network_go_through_a_hub():
    bound = best(family("grid:12x12").with_values(visibility="0.72"))
    assert [step["rule"] for step in bound.proof] == ["merge", "separable-pieces"]
    assert bound.value == 0
    assert bound.proof[-1]["minors"]["order"]


def test_the_first_order_search_proves_zero_just_below_a_threshold_and_not_above():
    below, above = (family("complete:4").with_values(visibility=p) for p in ("0.5205", "0.5215"))
    assert checked(below, *zero_bound(below, Budget()).proof) == (0, False)
    assert zero_bound(above, Budget()) is None
    with pytest.raises(OutOfTime):
        zero_bound(below, Budget.after(0))


def test_the_first_order_search_copes_with_patterns_that_never_occur():
    ring = Network([("A", "B", 1), ("B", "C", "0.6"), ("C", "D", "0.6"), ("D", "A", "0.6")])
    assert checked(ring, *zero_bound(ring, Budget.after(20)).proof) == (0, False)


def test_a_merged_triangle_settles_unequal_links_in_series_where_weak_cuts_do_not():
    series = [(0, "a", "0.55"), ("a", "b", "0.6"), ("b", 1, "0.7185")]
    network = Network([(u, v, "0.95") for u, v in nx.complete_graph(8).edges] + series)
    assert min(bound.value for bound in bounds_of(network, "weak-cuts")) > 0
    assert min(bound.value for bound in bounds_of(network, "merged-triangle")) == 0
