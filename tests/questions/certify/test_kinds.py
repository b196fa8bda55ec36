"""``certify`` on Bell-diagonal and Werner links, on visibilities, and on copies."""

import json
import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import exact_ssw as ssw
from exact_ssw import Link, Network
from exact_ssw._network.states import by_fidelity
from tests.support import ROOT

CASES = json.loads((ROOT / "tests" / "data" / "reference_kinds.json").read_text())
BILOCAL, TRIANGLE = [(0, 1), (1, 2)], [(0, 1), (1, 2), (2, 0)]


def cases(group):
    return pytest.mark.parametrize("case", CASES[group], ids=lambda case: case["name"])


def equal(pairs, **state):
    if isinstance(pairs, str):
        pairs = [(link.u, link.v) for link in ssw.read_network(pairs).links]
    return Network(Link(u, v, **state) for u, v in pairs)


def rules(result, side="lower"):
    return [step["rule"] for step in result.certificate.to_dict()["proof"][side]]


@cases("bell_diagonal")
def test_bell_diagonal_links_have_the_reference_negativity(case):
    network = Network(Link(u, v, bell=weights) for u, v, *weights in case["links"])
    result = ssw.certify(network)
    assert result.lower == result.upper == Fraction(case["negativity"])
    assert ssw.certify(by_fidelity(network)).upper == Fraction(case["from_fidelities_alone"])


@cases("werner")
def test_werner_links_have_the_reference_negativity(case):
    result = ssw.certify(
        Network(Link(u, v, antisymmetric=a, dim=d) for u, v, a, d in case["links"])
    )
    assert result.lower == result.upper == Fraction(case["negativity"])


def test_the_witness_has_a_coefficient_for_each_outcome_and_gives_the_bound():
    links = [Link(0, 1, bell=["0.02", "0.8", "0.15", "0.03"]), Link(1, 2, antisymmetric=1, dim=3)]
    result = pickle.loads(pickle.dumps(ssw.certify(Network(links))))
    w = result.witness.coefficients()
    assert len(w) == 8
    assert -sum(p * w[f"{i}0"] for i, p in enumerate(links[0]._weights)) == result.lower > 0
    with pytest.raises(ssw.InputError, match="outcome"):
        result.witness.coefficient("02")


@pytest.mark.parametrize("family", ["path:1001", "grid:12x12"])
def test_purely_dephased_links_are_gme_on_any_connected_network(family):
    result = ssw.certify(equal(family, bell=["0.6", "0.4", 0, 0]), effort=0.3)
    assert (result.verdict, result.method) == ("gme", "product")
    assert result.lower == pytest.approx(Fraction(1, 5) ** (len(result.network.parties) - 1) / 2)


def test_bias_proves_a_large_ring_that_is_biseparable_with_white_noise():
    network = equal("ring:16", bell=["0.8", "0.199", "0.0005", "0.0005"])
    assert ssw.certify(by_fidelity(network), effort=0.5).verdict == "biseparable"
    assert ssw.certify(network, effort=0.5).verdict == "gme"


def test_the_bias_goes_to_the_weak_links_alone():
    strong = equal(combinations(range(8), 2), bell=["0.7", "0.27", "0.02", "0.01"]).links
    weak = equal([(0, "A"), (1, "B"), (2, "C")], bell=["0.7", "0.298", "0.001", "0.001"]).links
    result = ssw.certify(Network(strong + weak), effort=0.3)
    (step,) = result.certificate.to_dict()["proof"]["lower"]
    assert step["rule"] == "product"
    assert step["factors"][0]["links"] == list(range(len(strong)))


def test_a_large_network_gets_the_isotropic_bounds_of_both_sides():
    good = equal("grid:5x5", bell=["0.98", "0.01", "0.005", "0.005"])
    result = ssw.certify(good, method="cut-space", effort=0.5)
    assert rules(result)[0] == "twirl"
    assert result.lower == ssw.certify(by_fidelity(good), method="cut-space", effort=0.5).lower > 0
    poor = ssw.certify(equal("ring:40", bell=["0.8", "0.08", "0.06", "0.06"]), effort=0.5)
    assert (poor.verdict, rules(poor, "upper")[0]) == ("biseparable", "untwirl")


def test_werner_links_that_no_fidelity_could_certify_are_gme_on_a_dense_network():
    network = equal(combinations(range(12), 2), antisymmetric="0.6", dim=5)
    assert network.links[0].fidelity < Fraction(1, 5)
    assert ssw.certify(network, effort=0.5).verdict == "gme"


def test_three_visibilities_are_their_bell_weights():
    weights = ["0.85", "0.1", "0.05", "0"]
    by_weights = ssw.certify(equal(TRIANGLE, bell=weights))
    result = ssw.certify(equal(TRIANGLE, visibilities={"z": "0.9", "x": "0.8", "y": "0.7"}))
    assert result.lower == result.upper == by_weights.lower


def test_the_upper_bound_of_repaired_visibilities_keeps_their_fidelity_and_their_bias():
    result = ssw.certify(equal(BILOCAL, visibilities=["0.98", "0.2", "0.1"]))
    most = ssw.certify(equal(BILOCAL, bell=["0.57", "0.42", "0.01", 0]))
    assert result.lower < result.upper == most.upper > 0
    assert result.to_dict()["states"][0]["bell_weights"] == ["57/100", "21/50", "1/100", "0"]


def test_correlations_with_the_sign_of_y_left_in_are_not_repaired():
    with pytest.raises(ssw.InputError, match="Sign each one"):
        Link(0, 1, visibilities=["0.4", "0.4", "-0.4"])


def test_numbers_that_were_scaled_to_1_are_said_to_be():
    links = [Link(0, 1, bell=["0.9", "0.05", "0.03", 0]), Link(1, 2, state=np.eye(4) * 0.2475)]
    text = " ".join(str(Network(links)).split())
    assert "divided by the given sum 0.98" in text
    assert "divided by the given trace 0.99" in text


def test_two_visibilities_bound_every_state_that_has_them_and_name_the_least():
    result = ssw.certify(equal(BILOCAL, visibilities={"z": "0.9", "x": "0.7"}))
    thirds = ("0.6", "0.63", "0.7", "0.8")
    values = [ssw.certify(equal(BILOCAL, visibilities=["0.9", "0.7", y])).lower for y in thirds]
    assert ssw.certify(equal(BILOCAL, fidelity="0.8")).lower < result.lower <= min(values)
    assert result.upper == values[0]
    answer = result.to_dict()
    assert "least fidelity" in answer["upper_is_for"]
    assert answer["states"][0]["bell_weights"] == ["4/5", "3/20", "1/20", "0"]


def test_error_bars_fall_back_on_the_fidelity_but_the_upper_bound_covers_the_given_state():
    network = equal(BILOCAL, bell=["0.6", "0.4", 0, 0], sigma="0.01")
    result = ssw.certify(network, sigmas=1)
    assert (result.verdict, result.gme_up_to_sigmas) == ("inconclusive", 0)
    assert result.upper > ssw.certify(network).lower > 0
    good = ssw.certify(equal(BILOCAL, visibilities=["0.95", "0.85"], sigma="0.01"), sigmas=2)
    assert good.lower == ssw.certify(equal(BILOCAL, fidelity="0.88")).lower


def test_the_error_bar_of_a_werner_link_moves_its_weight():
    result = ssw.certify(equal(BILOCAL, antisymmetric="0.9", dim=3, sigma="0.01"), sigmas=2)
    ends = [ssw.certify(equal(BILOCAL, antisymmetric=a, dim=3)).lower for a in ("0.88", "0.92")]
    assert [result.lower, result.upper] == ends
    edge = Fraction("0.9") - result.gme_up_to_sigmas / 100
    assert ssw.certify(equal(BILOCAL, antisymmetric=edge - Fraction("0.002"), dim=3)).upper == 0


def test_two_copies_of_a_biseparable_network_can_be_gme():
    network = ssw.read_network("bilocal", fidelity="0.66")
    assert ssw.certify(network).verdict == "biseparable"
    result = ssw.certify(network, copies=2)
    assert (result.verdict, result.network.links) == ("gme", network.links * 2)
    assert ssw.threshold("bilocal", copies=2).gme_above < (4 * Fraction("0.66") - 1) / 3


def test_a_witness_of_fidelities_takes_other_links_by_theirs():
    network = equal(BILOCAL, bell=["0.1", "0.85", "0.05", 0])
    assert ssw.edge_witness(network).lower == Fraction(23, 100) < ssw.certify(network).lower


@pytest.mark.parametrize("state", [{"visibilities": [0.9, 0.8]}, {"state": [[0.25] * 4] * 4}])
def test_a_link_without_outcomes_has_no_program_to_export(state, tmp_path):
    with pytest.raises(ssw.InputError, match=r"link 1 .* has no linear program"):
        ssw.export(equal(BILOCAL, **state), tmp_path / "program.lp")
