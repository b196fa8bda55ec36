"""Forged claims about the fidelities alone are refused."""

import random
from fractions import Fraction

import networkx as nx
import pytest

import exact_ssw as ssw
from exact_ssw._checker import Work
from exact_ssw._checker.lower.light_cuts import light_side


def document(fidelity="0.8", **options):
    ring = ssw.Network([(v, (v + 1) % 6, fidelity, 3, "0.01") for v in range(6)])
    return ssw.certify(ring, any_correlations=True, **options).certificate.to_dict()


def test_a_light_cut_is_found_just_where_stoer_and_wagner_find_one():
    draw = random.Random(5)
    for seed in range(150):
        graph = nx.connected_watts_strogatz_graph(draw.randint(5, 16), 4, 0.3, seed=seed)
        links = [(u, v, draw.randint(2, 2 + seed % 5)) for u, v in graph.edges]
        # A second copy behind a few links makes the least cut one that no single party has.
        n = len(graph)
        links += [(u + n, v + n, w) for u, v, w in links]
        links += [(v, v + n, draw.randint(1, 2)) for v in draw.sample(range(n), 4)]
        graph.add_weighted_edges_from(links)
        least, _ = nx.stoer_wagner(graph)
        assert light_side(2 * n, links, least, Work()) is None
        side = light_side(2 * n, links, least + 1, Work())
        assert nx.cut_size(graph, side, weight="weight") == least


@pytest.mark.parametrize(
    ("part", "change", "cause"),
    [
        ("claim", {"lower": "11/100"}, "the proven lower bound fails"),
        ("claim", {"upper": "1/10"}, "the proven upper bound"),
        ("claim", {"cut_packing": "91/100"}, "the weight of the cuts"),
        ("claim", {"cut_packing": "89/100"}, "no prices cost as little"),
        ("claim", {"verdict": "biseparable"}, "does not follow"),
        ("proof", {"prices": ["1", "1", "0", "1", "1", "0"]}, "the price of the cut around"),
        ("proof", {"prices": ["1/2"] * 5 + ["49/100"]}, "the price of the cut around"),
        ("proof", {"prices": ["0"] * 6}, "the price of the cut around"),
        ("proof", {"prices": ["1"] * 5}, "one price for each link"),
        ("proof", {"prices": ["1"] * 5 + ["-1"]}, "0 ≤ a price"),
        ("proof", {"cuts": [{"links": [0], "weight": "1/10"}]}, "are not a cut"),
        ("proof", {"cuts": [{"links": [0, 0], "weight": "1/10"}]}, "are not a cut"),
        ("proof", {"cuts": [{"links": [], "weight": "1"}]}, "are not a cut"),
        ("proof", {"cuts": [{"side": [], "weight": "1"}]}, "some parties, but not all"),
        ("proof", {"cuts": [{"side": list("012345"), "weight": "1"}]}, "but not all"),
        ("proof", {"cuts": [{"side": ["nobody"], "weight": "1"}]}, "but not all"),
        ("proof", {"cuts": [{"side": ["0"], "weight": "31/100"}]}, "its capacity"),
        ("proof", {"cuts": [{"side": ["0"], "weight": "1/5"}] * 2}, "its capacity"),
        ("proof", {"cuts": [{"side": ["0"], "weight": "-1"}]}, "the weight of a cut"),
        ("proof", {"rest": {"links": [0]}}, "are not a cut"),
        ("proof", {"cut_packing": []}, "not part of the format"),
        ("network", {"outcomes": {"111111": "1"}}, "joint outcomes"),
        ("network", {"isolated": ["far"]}, "the price of the cut around"),
    ],
)
def test_a_forged_field_is_refused(part, change, cause):
    forged = document()
    assert ssw.check(forged).valid
    forged[part] |= change
    checked = ssw.check(forged)
    assert not checked.valid
    assert cause in checked.reason


def test_a_packing_below_1_does_not_pass_for_a_biseparable_state():
    forged = document()
    forged["claim"] = {"verdict": "biseparable", "lower": "0", "upper": "0"}
    assert not ssw.check(forged).valid
    del forged["proof"]["rest"]
    assert not ssw.check(forged).valid


@pytest.mark.parametrize(
    ("fidelity", "key"), [("0.9", "sigmas"), ("0.9", "gme_up_to_sigmas"), ("0.7", "sigmas")]
)
def test_more_sigmas_than_were_proven_are_refused(fidelity, key):
    forged = document(fidelity, sigmas=1)
    forged["claim"][key] = str(Fraction(forged["claim"][key]) + Fraction(1, 10))
    assert not ssw.check(forged).valid


def test_the_sentence_claims_nothing_of_independent_links():
    reason = ssw.check(document("0.7")).reason
    assert reason.startswith("some state with these fidelities is biseparable")
    assert "taken to be independent" not in reason


def test_prices_with_a_huge_denominator_are_too_large():
    forged = document()
    forged["proof"]["prices"][0] = "1/1" + "0" * 40_000
    with pytest.raises(ssw.LimitError, match="100,000 bits"):
        ssw.check(forged)


def test_the_sentence_says_when_the_sigmas_move_no_link():
    padded = document(sigmas=0)
    assert "no link has an error bar" not in ssw.check(padded).reason
    for link in padded["network"]["links"]:
        del link["sigma"]
    padded["claim"]["sigmas"] = "1000"
    assert "no link has an error bar" in ssw.check(padded).reason
