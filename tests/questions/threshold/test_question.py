import json
import pickle
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings

import exact_ssw as ssw
from exact_ssw._base.work import Budget
from exact_ssw._checker import TooLarge
from exact_ssw._methods import lp
from exact_ssw._methods.lookup import lower_bounds
from exact_ssw._methods.lower import roots
from exact_ssw._methods.table import CHOICES
from exact_ssw._questions.threshold import question as search
from tests.methods.support import replace_search
from tests.support import networks, outside_file, reference_cases, reference_network

WITNESSES = {
    "edge": ssw.edge_witness,
    "cut-space": ssw.cut_space_witness,
    "fidelity": ssw.fidelity_witness,
}


def agrees(result, printed):
    return abs(result.gme_above - Fraction(printed)) < Fraction(1, 10**12)


@reference_cases("optimal_threshold")
def test_optimal_thresholds_match_the_reference(case):
    result = ssw.threshold(reference_network(case))
    assert (result.optimal, result.method) == (True, "lp")
    assert list(result.minimal_polynomial) == case["minimal_polynomial"]
    assert result.to_dict()["visibility"] == case["visibility"]
    assert result.gme_above - result.ppt_mixture_up_to == Fraction(1, 10**15)


@reference_cases("cut_space_threshold")
def test_cut_space_thresholds_match_the_reference(case):
    result = ssw.threshold(reference_network(case), method="cut-space")
    assert agrees(result, case["visibility"])
    assert result.minimal_polynomial is not None
    assert not result.optimal


@pytest.mark.parametrize(
    ("name", "visibility"),
    [
        ("zoo/Abilene.graphml", "0.757297504826"),
        ("zoo/Globalcenter.gml", "0.450988905947"),
        ("zoo/Surfnet.gml", "0.883974729134"),
        ("zoo/Interoute.gml", "0.929051531349"),
        ("zoo/Nsfcnet.gml", "0.810304975622"),
        ("sequence/starlight.json", "0.838516180928"),
    ],
)
def test_real_networks_have_their_known_cut_space_thresholds(name, visibility):
    network = ssw.read_network(outside_file(name)).largest_component()
    assert agrees(ssw.threshold(network, method="cut-space"), visibility)


@settings(max_examples=15)
@given(networks(max_parties=6, max_links=9, dims=(2, 3, 10**9)))
def test_each_witness_changes_sign_at_its_threshold(network):
    for method, witness in WITNESSES.items():
        result = ssw.threshold(network, method=method)
        above = result.gme_above
        assert witness(network.with_values(visibility=above)).value <= 0
        assert witness(network.with_values(visibility=above * (1 - Fraction(1, 10**13)))).value > 0
        assert result.ppt_mixture_up_to <= above


@pytest.mark.parametrize("method", WITNESSES)
@pytest.mark.parametrize("source", ["wheel:6", "complete:5", nx.petersen_graph()])
def test_a_proven_bound_lies_just_above_the_exact_root(method, source, monkeypatch):
    exact = ssw.threshold(source, method=method)
    monkeypatch.setattr(roots, "MAX_DEGREE", 0)
    bound = ssw.threshold(source, method=method)
    assert bound.minimal_polynomial is None
    assert 0 <= bound.gme_above - exact.gme_above < Fraction(1, 10**12)


def test_a_wide_network_gets_a_bound_between_its_neighbours():
    graph = nx.complete_graph(30)
    exact = ssw.threshold(graph, method="cut-space").gme_above
    graph.remove_edge(0, 1)
    result = ssw.threshold(graph, method="cut-space")
    assert exact < result.gme_above < exact + Fraction(1, 100)
    assert result.visibility == sympy.Rational(result.gme_above)


@pytest.mark.parametrize(("links", "dim"), [(1, 2), (4, 8), (500, 3)])
def test_a_tree_has_the_published_optimal_threshold(links, dim):
    result = ssw.threshold(ssw.read_network(f"star:{links + 1}", dim=dim))
    gamma = (sympy.Rational(2 * dim, dim + 1).n(60) ** sympy.Rational(1, links) - 1) / (dim - 1)
    published = (1 - gamma) / (1 + (dim**2 - 1) * gamma)
    assert (result.optimal, result.method) == (True, "edge")
    assert abs(result.visibility.n(40) - published) < 1e-30
    assert abs(result.fidelity.n(40) - (1 + (dim**2 - 1) * published) / dim**2) < 1e-30
    assert result.ppt_mixture_up_to <= published <= result.gme_above


def test_a_tree_of_mixed_dimensions_is_optimal_and_has_no_single_fidelity():
    network = ssw.Network([(0, 1, None, 2), (1, 2, None, 3), (1, 3, None, 5)])
    result = ssw.threshold(network)
    assert result.optimal
    assert result.fidelity is result.to_dict()["fidelity"] is None
    for visibility, positive in ((result.ppt_mixture_up_to, False), (result.gme_above, True)):
        solved = ssw.certify(network.with_values(visibility=visibility), method="lp")
        assert (solved.exact, solved.lower > 0) == (True, positive)


def test_past_the_program_the_bond_witness_is_best_and_the_gap_is_explained():
    network = ssw.read_network("grid:4x5")
    result = ssw.threshold(network, effort=3)
    assert [entry.method for entry in result.methods] == ["bond", "cut-space", "fidelity", "edge"]
    assert not result.optimal
    assert Fraction(1, 3) < result.ppt_mixture_up_to < result.gme_above
    assert "linear program" in result.notes[0]
    just_above = network.with_values(visibility=result.gme_above + Fraction(1, 10**5))
    assert list(lower_bounds(just_above, "bond", Budget()))


@pytest.mark.parametrize("method", CHOICES)
def test_no_time_still_gives_proven_ends(method):
    result = ssw.threshold("grid:5x5", method=method, time_limit=1e-9)
    assert 0 < result.ppt_mixture_up_to < result.gme_above < 1
    finished = method in WITNESSES and result.method == method
    assert finished or "time" in " ".join(result.notes)
    assert ssw.check(result.certificate).valid


def test_an_interrupt_keeps_what_is_proven(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(lp, "optimal_threshold", interrupt)
    result = ssw.threshold("ring:4")
    assert (result.method, result.optimal) == ("fidelity", False)
    assert "interrupted" in str(result)


def test_an_interrupt_before_the_ppt_end_still_gives_one(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    replace_search(monkeypatch, "weak-cuts", "threshold", run=interrupt)
    replace_search(monkeypatch, "lp", "threshold", applies=lambda _: False)
    result = ssw.threshold("ring:4")
    assert {entry.method for entry in result.methods} == {"bond", *WITNESSES}
    assert Fraction(33, 100) < result.ppt_mixture_up_to < result.gme_above


def test_a_proof_too_large_to_check_yields_to_the_next(monkeypatch):
    confirm = search.confirm

    def strict(certificate):
        if '"lp"' in certificate.text:
            raise TooLarge("it is past a limit")
        confirm(certificate)

    monkeypatch.setattr(search, "confirm", strict)
    result = ssw.threshold("ring:4")
    assert (result.method, result.optimal) == ("fidelity", False)
    assert result.notes == ("The linear program was too large to check: it is past a limit.",)


def test_a_result_pickles_and_is_json():
    result = ssw.threshold("ring:4", method="cut-space")
    assert float(result.visibility) == pytest.approx(float(result.gme_above))
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert json.loads(json.dumps(copy.to_dict())) == result.to_dict()


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (nx.Graph([(0, 1), (2, 3)]), {}, "2 components"),
        ("ring:4", {"method": "best"}, "must be one of"),
        ("ring:4", {"time_limit": 0}, "positive"),
    ],
)
def test_bad_input_is_refused(network, options, message):
    with pytest.raises(ssw.InputError, match=message):
        ssw.threshold(network, **options)
