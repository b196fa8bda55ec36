"""The weak cuts, against every bipartition."""

from fractions import Fraction
from itertools import combinations
from math import prod

import networkx as nx
import numpy as np
from hypothesis import given, settings

import exact_ssw as ssw
from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.light_cuts import Weighted, lightest_bonds
from exact_ssw._questions.certify import weak_cuts
from exact_ssw._questions.certify.weak_cuts import MAX_LISTED, find_weak_cuts
from tests.support import networks


def bonds(network):
    graph, parties = nx.MultiGraph([(k.u, k.v) for k in network.links]), set(network.parties)
    for size in range(1, len(parties)):
        for side in map(set, combinations(network.parties[1:], size)):
            if all(nx.is_connected(graph.subgraph(half)) for half in (side, parties - side)):
                yield crossing(network, side)


def crossing(network, side):
    return tuple(e for e, k in enumerate(network.links) if (k.u in side) != (k.v in side))


@settings(max_examples=60)
@given(networks(max_parties=7, max_links=11))
def test_bonds_come_from_the_lightest_on_and_each_once(network):
    weights = np.array([float(3 * link.fidelity) for link in network.links])
    sides, missing = lightest_bonds(Weighted(Graph.of(network), weights), 100, Budget())
    found = [crossing(network, {network.parties[v] for v in side}) for side in sides]
    assert missing == np.inf
    assert sorted(found) == sorted(bonds(network))
    assert (np.diff([weights[list(cut)].sum() for cut in found]) > -1e-5).all()


@settings(max_examples=60)
@given(networks(max_parties=7, max_links=10))
def test_the_first_rank_has_the_largest_coupling_and_holds_all_that_tie(network):
    t = [
        min(1, (1 - k.fidelity) / ((k.dim - 1) * k.fidelity)) if k.fidelity else 1
        for k in network.links
    ]
    coupling = {cut: prod(t[e] for e in cut) for cut in bonds(network)}
    found = find_weak_cuts(network)
    assert all(cut.links == crossing(network, set(cut.side)) for cut in found.cuts)
    assert found.cuts[0].coupling == max(coupling.values())
    if found.complete and min(t) > 0 and max(t) < 1:
        weakest = {cut for cut in coupling if coupling[cut] == found.cuts[0].coupling}
        assert {cut.links for cut in found.cuts if cut.rank == 1} == weakest


def test_an_answer_that_is_not_gme_names_its_weak_cuts_and_their_ties():
    result = ssw.certify(ssw.read_network("ring:4", fidelity="0.6"))
    listed = result.to_dict()["weak_cuts"]
    assert [(cut["rank"], cut["coupling"]) for cut in listed] == [(1, "4/9")] * 6
    assert (listed[0]["side"], listed[0]["links"]) == (["0"], [0, 1])
    assert "a tie of 6, with the coupling 0.444" in str(result)
    assert "{0}, held by 2 links: 0–1, 0–3" in str(result)


def test_a_gme_answer_has_none():
    result = ssw.certify(ssw.read_network("path:3", fidelity="0.9"))
    assert result.weak_cuts == ()
    assert "weak_cuts" not in result.to_dict()


def test_a_tie_that_is_cut_short_says_so():
    found = find_weak_cuts(ssw.read_network("ring:40", fidelity="0.8"))
    assert (len(found.cuts), found.complete) == (MAX_LISTED, False)
    assert f"a tie of {MAX_LISTED} or more" in found.lines()[0]


def test_cuts_that_the_search_cannot_tell_apart_are_not_called_the_weakest():
    """The links differ by less than the rounding of the flows."""
    for weakest in 0, 20, 39:
        f = [Fraction(4, 5) + Fraction((e - weakest) % 40, 10**12) for e in range(40)]
        found = find_weak_cuts(ssw.Network((e, e + 1, f[e]) for e in range(40)))
        assert not found.complete
        assert found.lines()[0].startswith("Weakest found")


def test_a_search_that_is_cut_short_is_sure_of_no_rank_that_it_did_not_finish(monkeypatch):
    network = ssw.Network((v, (v + 1) % 12, "0.6" if v % 3 == 0 else "0.9") for v in range(12))
    whole, sure = find_weak_cuts(network), set()
    assert (whole.complete, [cut.rank for cut in whole.cuts]) == (True, [1] * 6)
    for work in range(0, 30_000, 1500):
        monkeypatch.setattr(weak_cuts, "_WORK", work)
        found = find_weak_cuts(network)
        sure.add(found.sure)
        assert found.cuts[: found.sure] == whole.cuts[: found.sure]
        assert ("found" in found.lines()[0]) == (not found.sure)
    assert sure == {0, 6}


def test_pieces_that_no_entangled_link_holds_are_the_weak_cuts():
    links = [("A", "B", "0.9"), ("B", "C", "0.9"), ("C", "D", "0.5")]
    cuts = ssw.certify(ssw.Network(links, "ABCDE")).weak_cuts
    assert [(cut.side, cut.links, cut.rank) for cut in cuts] == [(("D",), (2,), 1), (("E",), (), 1)]


def test_with_no_budget_a_weak_bridge_is_still_found():
    graph = nx.barbell_graph(4, 0)
    links = Weighted(Graph.of(ssw.Network.from_networkx(graph)), np.ones(13))
    sides, missing = lightest_bonds(links, 3, Budget(work=0))
    assert len(sides[0]) == 4
    assert missing <= 1


def test_joint_outcomes_count_by_their_marginals():
    network = ssw.Network([("A", "B"), ("B", "C")], outcomes={"00": 6, "01": 3, "11": 1})
    weakest = find_weak_cuts(network).cuts[0]
    assert (weakest.side, weakest.coupling) == (("C",), Fraction(2, 3))
