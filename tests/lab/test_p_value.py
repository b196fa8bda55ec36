"""No test may reject a true null hypothesis more often than its p-value allows."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

from exact_ssw import InputError, Network, certify, lab, read_network, triangle_witness
from exact_ssw.lab import _choice
from tests.lab.experiments import bell_counts, local_rounds, measure, phi

# Rational states on which the E witness, which is optimal on trees, is exactly 0.
AT_THRESHOLD = [
    Network([(0, 1, "5/8"), (1, 2, "3/4")]),
    Network([(0, 1, "1/2", 3), (1, 2, "5/9", 3)]),
    Network([(0, 1, "3/4", 2), (1, 2, "5/11", 3)]),
]
RING = read_network("ring:4", fidelity="0.6911")


def assert_calibrated(p_values):
    """Rejections at each level are no more than chance allows, yet the test is not idle."""
    for level in (0.01, 0.05, 0.2, 0.5):
        assert sum(p <= level for p in p_values) <= level * len(p_values)
    assert min(p_values) < 0.9


@pytest.mark.parametrize("network", AT_THRESHOLD)
def test_the_simulated_states_are_exactly_at_the_threshold(network):
    assert certify(network).upper == 0
    first, second = network.links
    better = Network([first, (1, 2, second.fidelity + Fraction(1, 10**30), second.dim)])
    assert certify(better).verdict == "gme"


@pytest.mark.parametrize("network", AT_THRESHOLD)
def test_local_rounds_at_the_threshold_are_rarely_certified(network):
    rng = np.random.default_rng(1)
    runs = local_rounds(network, 200 * 60, rng).reshape(200, 60, 2, 3)
    assert_calibrated([lab.p_value(network, rounds).p_value for rounds in runs])


@pytest.mark.parametrize("network", AT_THRESHOLD)
def test_bell_rounds_at_the_threshold_are_rarely_certified(network):
    rng = np.random.default_rng(2)
    runs = [bell_counts(network, 200, rng) for _ in range(400)]
    assert_calibrated([lab.p_value(network, counts).p_value for counts in runs])


@pytest.mark.parametrize("network", AT_THRESHOLD)
@pytest.mark.parametrize("measurement", ["bell", "local"])
def test_independent_links_at_the_threshold_are_rarely_certified(network, measurement):
    rng = np.random.default_rng(3)
    simulate = bell_counts if measurement == "bell" else local_rounds
    runs = [simulate(network, 60, rng) for _ in range(60)]
    assert_calibrated([lab.p_value(network, data, independent=True).p_value for data in runs])


def test_independent_links_are_valid_all_along_the_boundary_by_exact_enumeration():
    trials = 9
    outcomes = list(product(range(trials + 1), repeat=2))
    p_values = np.array(
        [
            lab.p_value("bilocal", [(k, trials) for k in passes], measurement="bell").p_value
            for passes in outcomes
        ]
    )
    assert p_values.min() < 0.1
    for first in np.linspace(0.5, 1, 11):
        chances = binom.pmf(outcomes, trials, [first, (1 + 2 * first) / (8 * first - 2)]).prod(
            axis=1
        )
        for level in set(p_values):
            assert chances[p_values <= level].sum() <= level + 1e-12


def test_a_split_is_valid_though_its_witness_is_fitted_to_noise():
    rng = np.random.default_rng(4)
    assert certify(RING).upper == 0 < certify(RING.with_values(fidelity="0.6912")).lower
    runs = [bell_counts(RING, 60, rng) for _ in range(40)]
    found = [lab.p_value(RING, data, split="0.5", seed=k) for k, data in enumerate(runs)]
    assert_calibrated([evidence.p_value for evidence in found])
    assert "optimal" in {evidence.witness for evidence in found}
    assert all(evidence.rounds < 50 for evidence in found)


def test_links_that_take_turns_to_fail_are_not_certified_without_independence():
    # Each link has fidelity 3/4, which would be GME for independent links; this state is not.
    rng = np.random.default_rng(5)
    zeros = np.diag([1.0, 0, 0, 0])
    p_values = []
    for _ in range(100):
        good, bad = measure(2, phi(2), 80, rng), measure(2, zeros, 80, rng)
        first = rng.random((80, 1)) < 0.5
        rounds = np.stack([np.where(first, good, bad), np.where(first, bad, good)], axis=1)
        p_values.append(lab.p_value("bilocal", rounds).p_value)
    assert_calibrated(p_values)


@pytest.mark.parametrize("simulate", [local_rounds, bell_counts])
@pytest.mark.parametrize("dims", [(2, 2, 2), (3, 3, 3), (2, 4, 5)])
@pytest.mark.parametrize(
    "options", [{}, {"witness": "cut-space"}, {"independent": True}, {"split": "0.2", "seed": 1}]
)
def test_a_state_well_above_the_threshold_is_certified(simulate, dims, options):
    network = Network([(k, (k + 1) % 3, "0.93", d) for k, d in enumerate(dims)])
    evidence = lab.p_value(network, simulate(network, 800, np.random.default_rng(6)), **options)
    assert 0 < evidence.p_value < Fraction("1e-6")
    assert pickle.loads(pickle.dumps(evidence)) == evidence
    assert Fraction(evidence.to_dict()["p_value"]) == evidence.p_value


def test_perfect_bell_rounds_have_the_chance_of_as_many_heads():
    assert lab.p_value("bilocal", {"00": 3}).p_value == pytest.approx(1 / 8, rel=1e-5)
    assert lab.p_value("bilocal", {"00": 3}).p_value >= Fraction(1, 8)
    assert lab.p_value("bilocal", {"00": 1, "01": 1}).p_value == 1


def test_confidence_bounds_are_clopper_pearsons_and_can_be_certified():
    passes = [(930, 1000), (440, 500), (1700, 2000), (810, 900)]
    evidence = lab.p_value("ring:4", passes, measurement="bell")
    assert certify(evidence.bounds).verdict == "gme"
    for (k, n), link in zip(passes, evidence.bounds.links, strict=True):
        share = 4 * binom.sf(k - 1, n, float(link.fidelity)) / float(evidence.p_value)
        assert 0.9 < share <= 1
    for witness in ("edge", "cut-space"):
        named = lab.p_value("ring:4", passes, measurement="bell", witness=witness)
        assert evidence.p_value < named.p_value < 1


def test_a_dead_link_does_not_hide_the_rest_of_the_network():
    evidence = lab.p_value("triangle", [(990, 1000), (990, 1000), (0, 1000)], measurement="bell")
    assert evidence.p_value < Fraction("1e-50")
    assert certify(evidence.bounds).verdict == "gme"
    assert lab.p_value("bilocal", [(1000, 1000), (0, 1000)], measurement="bell").p_value == 1


def test_huge_counts_near_the_threshold_are_judged_rightly():
    n = 10**15
    at = lab.p_value("bilocal", [(n * 3 // 4, n), (n * 5 // 8, n)], measurement="bell")
    above = lab.p_value("bilocal", [(n * 3 // 4 + 10**9, n), (n * 5 // 8, n)], measurement="bell")
    assert at.p_value == 1
    assert above.p_value < Fraction("1e-100")


def test_the_fidelities_in_the_network_file_play_no_part():
    counts = {"000": 70, "001": 12, "010": 9, "110": 9}
    for options in ({}, {"independent": True}, {"split": "0.5", "seed": 3}):
        stated = lab.p_value(read_network("triangle", fidelity=1), counts, **options)
        assert stated == lab.p_value("triangle", counts, **options)


def test_each_split_is_new_unless_its_seed_is_given():
    counts = {"00": 900, "01": 50, "10": 50}
    first, second = (lab.p_value("bilocal", counts, split="0.5") for _ in range(2))
    assert first.seed != second.seed
    assert lab.p_value("bilocal", counts, split="0.5", seed=first.seed) == first


def test_given_coefficients_must_be_an_ssw_of_this_network():
    triangle = {"000": "-3/2"} | dict.fromkeys(["100", "010", "001", "110", "101", "011"], "1/2")
    counts = {"000": 90, "011": 10}
    assert lab.p_value("triangle", counts, witness=triangle).mean == Fraction(-13, 10)
    assert lab.p_value("triangle", counts, witness=triangle_witness("triangle")).mean == Fraction(
        -13, 10
    )
    for options in ({}, {"independent": True}):
        with pytest.raises(InputError, match="no SSW"):
            lab.p_value("path:4", counts, witness=triangle, **options)


def test_a_witness_that_is_not_monotone_is_judged_at_the_bounds_alone():
    # An SSW stays one when a coefficient rises. This one prefers both links failed to just one.
    witness = {"00": -1, "01": 9, "10": 9, "11": "1/3"}
    evidence = lab.p_value("bilocal", [(990, 1000)] * 2, measurement="bell", witness=witness)
    f = evidence.bounds.links[0].fidelity
    assert -(f**2) + 18 * f * (1 - f) + (1 - f) ** 2 / 3 < 0
    assert certify(evidence.bounds).verdict == "gme"


def test_an_optimised_witness_is_an_ssw_by_the_independent_decision():
    found = _choice.optimal(Network([(0, 1, 0.8), (1, 2, 0.9, 3), (2, 3, 0.85), (3, 0, 0.95)]))
    network = Network([(0, 1), (1, 2, None, 3), (2, 3), (3, 0)])
    terms = {pattern: str(w) for pattern, w in found.coefficients.items()}
    assert _choice.fixed(terms, network).coefficients == found.coefficients


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"witness": "optimal"}, "must not be judged on them"),
        ({"witness": "edge", "split": "0.5"}, "a witness or a split"),
        ({"independent": True, "split": "0.5"}, "need no split"),
        ({"witness": np.zeros(4)}, "not ndarray"),
        ({"split": 1}, "between 0 and 1"),
        ({"split": "1e-9"}, "too few rounds"),
        ({"seed": 1}, "only for a split"),
        ({"split": "0.5", "seed": -1}, "the seed"),
        ({"measurement": "local"}, "of bell measurements"),
        ({"measurement": "joint"}, "local or bell"),
    ],
)
def test_options_that_would_spoil_the_test_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        lab.p_value("bilocal", {"00": 90, "01": 10}, **options)
