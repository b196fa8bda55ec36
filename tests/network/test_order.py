import pickle
import random
from itertools import combinations, permutations, product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ssw import InputError, LimitError, Network, compare, formula

THREE_LINKS = {
    "path": Network([(0, 1), (1, 2), (2, 3)]),
    "star": Network([(0, 1), (0, 2), (0, 3)]),
    "triangle": Network([(0, 1), (1, 2), (2, 0)]),
    "double and single": Network([(0, 1), (0, 1), (1, 2)]),
    "triple": Network([(0, 1), (0, 1), (0, 1)]),
}


def crossing(network, side):
    return frozenset(e for e, k in enumerate(network.links) if (k.u in side) != (k.v in side))


def cuts(network):
    sides = (combinations(network.parties, size) for size in range(len(network.parties)))
    return {crossing(network, side) for group in sides for side in group}


def relation(a, b):
    return "equal" if a == b else "subset" if a < b else "superset" if a > b else "incomparable"


def moved(sets, matching):
    return {frozenset(matching[e] for e in cut) for cut in sets}


@st.composite
def pairs(draw):
    """Two multigraphs with as many links, perhaps disconnected."""
    size = draw(st.integers(1, 6))
    pools = [list(combinations(range(draw(st.integers(3, 5))), 2)) for _ in range(2)]
    return [Network([draw(st.sampled_from(pool)) for _ in range(size)]) for pool in pools]


def test_the_five_topologies_with_three_links_have_the_papers_order():
    below = {
        (a, b)
        for a, b in product(THREE_LINKS, repeat=2)
        if compare(THREE_LINKS[a], THREE_LINKS[b]).relation == "subset"
    }
    assert below == {
        *product(["triangle", "double and single", "triple"], ["path", "star"]),
        ("triple", "double and single"),
    }
    assert compare(THREE_LINKS["path"], THREE_LINKS["star"]).relation == "equal"
    for other in "double and single", "triple":
        found = compare(THREE_LINKS["triangle"], THREE_LINKS[other], relabel=True)
        assert (found.relation, found.matching) == ("incomparable", None)


def test_fewer_cuts_never_mean_less_negativity():
    values = {name: formula(network)("0.8") for name, network in THREE_LINKS.items()}
    for a, b in product(THREE_LINKS, repeat=2):
        if compare(THREE_LINKS[a], THREE_LINKS[b]).relation in ("subset", "equal"):
            assert values[a] >= values[b]


def test_all_trees_of_one_size_are_equal():
    assert {compare(t, "path:8").relation for t in nx.nonisomorphic_trees(8)} == {"equal"}


@settings(max_examples=80)
@given(pairs())
def test_the_relation_and_its_cuts_agree_with_brute_force(networks):
    a, b = networks
    found = compare(a, b)
    assert found.relation == relation(cuts(a), cuts(b))
    for cut, own, other in (found.only_in_first, a, b), (found.only_in_second, b, a):
        assert (cut is None) == (cuts(own) <= cuts(other))
        if cut is not None:
            assert crossing(own, cut.side) == frozenset(cut.links)
            assert frozenset(cut.links) not in cuts(other)


@settings(max_examples=150)
@given(pairs())
def test_relabelling_agrees_with_trying_every_matching(networks):
    first, second = map(cuts, networks)
    matchings = permutations(range(len(networks[0].links)))
    possible = {relation(moved(first, m), second) for m in matchings} - {"incomparable"}
    found = compare(*networks, relabel=True)
    assert {found.relation} == (possible or {"incomparable"})
    if possible:
        assert relation(moved(first, found.matching), second) == found.relation


def test_a_whitney_twist_is_equal_though_the_graphs_are_not_isomorphic():
    half = [("u", "a"), ("a", "v"), ("a", "b"), ("b", "v")]
    one = [*half, ("u", "c"), ("c", "v"), ("c", "d"), ("d", "v")]
    twisted = [("v", "c"), ("c", "u"), ("c", "d"), ("d", "u"), *half[::-1]]
    assert not nx.is_isomorphic(nx.Graph(one), nx.Graph(twisted))
    assert compare(Network(one), Network(twisted)).relation == "incomparable"
    assert compare(Network(one), Network(twisted), relabel=True).relation == "equal"


def test_the_petersen_graph_equals_its_shuffle_but_not_the_prism():
    links = list(nx.petersen_graph().edges)
    shuffled = Network(random.Random(0).sample(links, len(links)))
    assert compare(Network(links), shuffled, relabel=True).relation == "equal"
    assert compare(shuffled, nx.circular_ladder_graph(5), relabel=True).relation == "incomparable"


def test_past_its_size_relabelling_answers_only_if_no_search_is_needed():
    assert compare("ring:40", "path:41", relabel=True).relation == "subset"
    with pytest.raises(LimitError, match="up to 16 links"):
        compare("ring:17", "grid:3x4", relabel=True)


def test_different_numbers_of_links_are_refused():
    with pytest.raises(InputError, match="has 3 links and the second 4"):
        compare("triangle", "ring:4")


def test_a_comparison_pickles():
    found = compare("triangle", "path:4", relabel=True)
    assert pickle.loads(pickle.dumps(found)) == found
