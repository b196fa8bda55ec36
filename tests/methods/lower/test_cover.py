"""Covers, against every bipartition."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_ssw as ssw
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid, TooLarge, Work
from exact_ssw._checker.lower import cover as checker
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._methods.lower import cover as search
from tests.support import checker_state, networks


def cost(links):
    return 0.1 ** len(links)


def cuts(network):
    graph = Graph.of(network)
    sides = (side for side in product((0, 1), repeat=graph.size) if side[0] < max(side))
    return [{e for e, (u, v) in enumerate(graph.ends) if s[u] != s[v]} for s in sides]


def covers(sets, network):
    return all(any(cut.issuperset(links) for links in sets) for cut in cuts(network))


def found(network, **limits):
    return search.find_cover(Graph.of(network), cost, Budget(), **limits)


def walked(network, proof):
    return checker.cover_sets(checker_state(network), proof, Work())


@given(networks(7, 11), st.integers(1, 6), st.sampled_from([None, 2, 3, 4]), st.integers(0, 60))
def test_every_cut_holds_a_set_within_the_limits(network, most_links, most_parties, nodes):
    cover = found(network, nodes=nodes, most_links=most_links, most_parties=most_parties)
    assert walked(network, cover.proof) == cover.sets
    assert covers(cover.sets, network)
    ends = Graph.of(network).ends
    for links in cover.sets:
        assert len(links) <= most_links
        assert len({v for e in links for v in ends[e]}) <= (most_parties or 7)


def test_the_cover_of_a_ring_is_every_pair_of_links():
    assert sorted(found(ssw.read_network("ring:6")).sets) == [
        (a, b) for a in range(6) for b in range(a + 1, 6)
    ]


@given(networks(6, 9), st.data())
def test_a_cover_with_one_set_taken_out_is_refused_if_a_cut_is_left_bare(network, data):
    cover = found(network)
    trees = [tree.split(" ") for tree in cover.proof["trees"]]
    leaves = [(i, j) for i, tree in enumerate(trees) for j, n in enumerate(tree) if n[0] == "."]
    gone = data.draw(st.integers(0, len(leaves) - 1))
    rest = cover.sets[:gone] + cover.sets[gone + 1 :]
    i, j = leaves[gone]
    for stand_in in [[], *(["." + ",".join(map(str, links))] for links in rest)]:
        forged = [*trees[:i], trees[i][:j] + stand_in + trees[i][j + 1 :], *trees[i + 1 :]]
        proof = cover.proof | {"trees": [" ".join(tree) for tree in forged]}
        if not stand_in or not covers(rest, network):
            with pytest.raises(Invalid):
                walked(network, proof)


@pytest.mark.parametrize(
    ("trees", "cause"),
    [
        ([". "], "one tree for each party"),
        ([". .", "."], "after its last leaf"),
        (["1 .", "."], "leaves some cuts bare"),
        (["2 . .", "."], "an open party"),
        (["1 1 . . .", "."], "an open party"),
        (["0 . .", "."], "neither a branch nor a leaf"),
        (["-1 . .", "."], "neither a branch nor a leaf"),
        ([".1", "."], "not known to be cut"),
    ],
)
def test_a_broken_tree_is_refused(trees, cause):
    triangle = ssw.Network([("A", "B"), ("B", "C"), ("C", "A")])
    with pytest.raises(Invalid, match=cause):
        walked(triangle, {"order": ["A", "B", "C"], "trees": trees})


def test_a_leaf_that_knows_no_cut_link_is_refused():
    with pytest.raises(Invalid, match="no link"):
        walked(
            ssw.Network([("A", "B"), ("B", "C")]), {"order": ["A", "C", "B"], "trees": [".", "."]}
        )


def test_a_cover_past_a_limit_is_refused_and_never_found(monkeypatch):
    thick = ssw.Network([("A", "B")] * 30)
    with pytest.raises(TooLarge, match="24 links"):
        walked(thick, {"order": ["A", "B"], "trees": ["."]})
    assert walked(thick, found(thick, most_links=100).proof) == [tuple(range(24))]

    ring = ssw.read_network("ring:70")
    deep = " ".join(map(str, range(1, 66))) + " ." * 66
    with pytest.raises(TooLarge, match="64 branches"):
        walked(ring, {"order": list(ring.parties), "trees": [deep] + ["."] * 68})

    grid = ssw.read_network("grid:4x4")
    large = found(grid).proof
    for module in (checker, search):
        monkeypatch.setattr(module, "MAX_NODES", 40)
    with pytest.raises(TooLarge, match="40 nodes"):
        walked(grid, large)
    assert covers(walked(grid, found(grid).proof), grid)
