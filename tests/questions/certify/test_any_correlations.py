"""GME from the fidelities alone, against a program on all cuts and against joint outcomes."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_ssw as ssw
from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget
from exact_ssw._methods.packing import program
from exact_ssw._simplex import LinearProgram, solve
from tests.support import networks, outside_file

GOOD = st.sampled_from([Fraction(f) for f in ("9/10", "19/20", "4/5", "1", "97/100", "2/3", "0")])
DIAMOND = [
    (0, 1, "4/5", 2),
    (1, 2, "17/20", 3),
    (2, 3, "9/10", 2),
    (3, 0, "3/4", 4),
    (0, 2, "7/10"),
]


def alone(network, **options):
    return ssw.certify(network, any_correlations=True, **options)


def crossing(network, side):
    return [e for e, link in enumerate(network.links) if (link.u in side) != (link.v in side)]


def packing_on_all_cuts(network):
    others = network.parties[1:]
    sides = (s for n in range(1, len(others) + 1) for s in itertools.combinations(others, n))
    rows = [(dict.fromkeys(crossing(network, side), 1), (1, None)) for side in sides]
    q = [(1 - link.fidelity) * link.dim / (link.dim - 1) for link in network.links]
    whole = LinearProgram.from_rows(q, [(0, None)] * len(q), rows)
    return to_fraction(solve(whole, Budget()).objective)


def scattered(graph, seed=1):
    draw = random.Random(seed)
    return ssw.Network([(*e, 1 - Fraction(draw.randint(500, 1500), 10**6)) for e in graph.edges])


@pytest.mark.parametrize(
    ("network", "packing"),
    [
        (ssw.read_network("triangle", fidelity="7/10"), Fraction(9, 10)),
        (ssw.read_network("ring:4", fidelity="37/50"), Fraction(26, 25)),
        (ssw.Network(DIAMOND), Fraction(139, 240)),
        (ssw.read_network("ring:4", fidelity="3/4"), Fraction(1)),
        (ssw.read_network("grid:12x12", fidelity="0.999"), Fraction(144, 1000)),
        (ssw.read_network("grid:5x5", fidelity="0.99"), Fraction(26, 100)),
        (ssw.read_network("complete:9", fidelity="1"), Fraction(0)),
    ],
)
def test_known_packings_are_found_exactly_and_decide_the_verdict(network, packing):
    result = alone(network)
    assert result.cut_packing == packing
    assert result.verdict == ("gme" if packing < 1 else "biseparable")
    assert result.lower == max(0, 1 - packing) / 2
    assert result.to_dict()["cut_packing"] == str(packing)
    assert f"the cut packing is {packing}" in ssw.check(result.certificate).reason


@pytest.mark.parametrize("fidelity", ["0.99", "0.97"])
def test_surfnet_has_the_packing_62_times_the_infidelity(fidelity):
    network = ssw.read_network(outside_file("zoo/Surfnet.graphml"), fidelity=fidelity)
    assert alone(network).cut_packing == 62 * (1 - Fraction(fidelity))


@settings(max_examples=60)
@given(networks(max_parties=7, max_links=12, dims=(2, 3, 5), fidelities=GOOD))
def test_the_packing_is_the_optimum_of_the_program_on_all_cuts(network):
    assert alone(network).cut_packing == packing_on_all_cuts(network)


def test_exact_rounds_find_the_cuts_that_floating_point_missed(monkeypatch):
    network = scattered(nx.circular_ladder_graph(12))
    expected = alone(network).cut_packing
    monkeypatch.setattr(program, "light_cuts", lambda *_: [])
    assert alone(network).cut_packing == expected


def test_fidelities_that_floating_point_cannot_tell_apart_are_packed_exactly():
    graph = nx.petersen_graph()
    links = [(*pair, 1 - Fraction(10**30 + e * e, 10**32)) for e, pair in enumerate(graph.edges)]
    assert alone(ssw.Network(links)).cut_packing == packing_on_all_cuts(ssw.Network(links))


def test_a_thousand_unequal_links_are_packed_exactly():
    assert alone(scattered(nx.grid_2d_graph(23, 23))).cut_packing == Fraction(4633985, 10**7)


@settings(max_examples=15)
@given(networks(max_parties=4, max_links=4, fidelities=GOOD))
def test_the_mixture_of_the_proof_has_a_negativity_between_the_bounds(network):
    result = alone(network)
    cuts = result.certificate.to_dict()["proof"]["cuts"]
    total = sum(Fraction(cut["weight"]) for cut in cuts)
    pieces = [(max(0, 1 - total), [])] + [
        (
            Fraction(cut["weight"]) / max(1, total),
            cut.get("links") or crossing(network, cut["side"]),
        )
        for cut in cuts
    ]
    dims = [link.dim for link in network.links]
    reached = [
        1 - sum(y * Fraction(d - 1, d) for y, cut in pieces if e in cut) for e, d in enumerate(dims)
    ]
    kept = [link.fidelity / f for link, f in zip(network.links, reached, strict=True)]
    outcomes = {}
    for pattern in map("".join, itertools.product("01", repeat=len(dims))):
        outcomes[pattern] = 0
        for y, cut in pieces:
            good = [k / (dims[e] if e in cut else 1) for e, k in enumerate(kept)]
            chances = (f if x == "0" else 1 - f for f, x in zip(good, pattern, strict=True))
            outcomes[pattern] += y * math.prod(chances)
    for e, link in enumerate(network.links):
        assert sum(p for k, p in outcomes.items() if k[e] == "0") == link.fidelity
    for state in (network.with_outcomes(outcomes), network):
        assert result.lower <= ssw.certify(state, method="lp").lower
    assert ssw.certify(network.with_outcomes(outcomes), method="lp").upper <= result.upper


def test_the_witness_is_an_ssw_whose_mean_is_the_bound():
    result = alone(ssw.Network(DIAMOND))
    decided = ssw.witness(result.network, result.witness.coefficients())
    assert decided.is_ssw
    f = [link.fidelity for link in result.network.links]
    mean = sum(
        w * math.prod(p if x == "0" else 1 - p for p, x in zip(f, k, strict=True))
        for k, w in result.witness.coefficients().items()
    )
    assert mean == -result.lower


def test_on_a_tree_of_one_dimension_the_least_negativity_is_exact():
    result = alone(ssw.read_network("path:4", fidelity="0.9", dim=3))
    assert (result.exact, result.lower) == (True, 1 - Fraction(45, 100))


def test_a_disconnected_network_has_no_finite_packing():
    result = alone(ssw.Network([("A", "B", "1"), ("C", "D", "1")]))
    assert (result.verdict, result.cut_packing, result.upper) == ("biseparable", None, 0)
    assert result.to_dict()["cut_packing_bounds"] == ["1", None]
    assert "Unbounded" in str(result)


@pytest.mark.parametrize(
    ("fidelity", "sigmas", "verdict", "margin"),
    [
        ("0.8", 2, "gme", Fraction("4.99")),
        ("0.8", 5, "inconclusive", Fraction("4.99")),
        ("0.7", 5, "biseparable", None),
        ("0.7", 6, "inconclusive", None),
    ],
)
def test_error_bars_move_the_packing_both_ways(fidelity, sigmas, verdict, margin):
    ring = ssw.Network([(v, (v + 1) % 4, fidelity, 2, "0.01") for v in range(4)])
    result = alone(ring, sigmas=sigmas)
    assert (result.verdict, result.gme_up_to_sigmas) == (verdict, margin)
    assert result.cut_packing == 4 * (1 - Fraction(fidelity) + Fraction(sigmas, 100))
    assert r"\end{document}" in ssw.latex(result)


def test_the_margin_moves_on_to_links_with_smaller_error_bars():
    network = ssw.Network([("A", "B", "0.99", 2, "0.1"), ("A", "B", "0.9", 2, "0.01")])
    assert alone(network, sigmas=1).gme_up_to_sigmas == Fraction("39.9")


def test_too_little_effort_is_inconclusive_and_never_biseparable():
    network = ssw.read_network("grid:9x9", fidelity="0.99")
    result = alone(network, effort=0.001)
    assert (result.verdict, result.cut_packing) == ("inconclusive", None)
    assert "effort" in result.reasons[0]
    assert alone(network).verdict == "gme"
    assert ssw.certify(network, effort=0.001, method="edge").gme_without_independence is None


@pytest.mark.parametrize(
    ("name", "fidelity", "holds", "words"),
    [
        ("triangle", "0.85", True, "holds without independence too"),
        ("ring:4", "0.76", True, "holds without independence too"),
        ("ring:4", "0.74", False, "would not prove GME"),
        ("star:5100", "0.99999", None, "Not known"),
    ],
)
def test_an_ordinary_answer_says_whether_it_needs_independence(name, fidelity, holds, words):
    result = ssw.certify(ssw.read_network(name, fidelity=fidelity))
    assert result.to_dict()["gme_without_independence"] is holds
    assert words in str(result)


def test_a_corner_of_a_huge_network_shows_that_independence_is_needed():
    from exact_ssw._questions.certify.independence import holds_without_independence

    network = ssw.read_network("grid:52x52", fidelity="0.99")
    assert holds_without_independence(network, None, None) is False


def test_other_answers_say_nothing_of_independence():
    weak = ssw.certify(ssw.read_network("bilocal", fidelity="0.6"))
    joint = ssw.certify("bilocal", outcomes={"00": 9, "11": 1})
    for result in (weak, joint, alone(ssw.Network(DIAMOND))):
        assert "gme_without_independence" not in result.to_dict()


def test_the_result_pickles():
    result = alone(ssw.Network(DIAMOND))
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("options", [{"method": "lp"}, {"outcomes": {"00": 1}}])
def test_what_contradicts_fidelities_alone_is_refused(options):
    with pytest.raises(ssw.InputError, match="any_correlations=True"):
        alone(ssw.read_network("bilocal", fidelity="0.9"), **options)


@pytest.mark.parametrize(
    "state",
    [{"bell": ["0.9", "0.1", 0, 0]}, {"antisymmetric": "0.9"}, {"visibilities": {"z": 1, "x": 1}}],
)
def test_links_that_are_given_by_more_than_a_fidelity_are_refused(state):
    with pytest.raises(ssw.InputError, match="fidelity"):
        alone(ssw.Network([ssw.Link("A", "B", **state)]))
