"""``certify`` on density matrices, against the semidefinite program on the whole Hilbert space."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import exact_ssw as ssw
from exact_ssw import Link, Network
from tests.questions.certify.test_kinds import cases, rules
from tests.states import bell_diagonal, locally, noisy_pair, path_of, sdp_negativity, turned


def random_pair(seed):
    rng = np.random.default_rng(seed)
    return [noisy_pair(rng, rng.uniform(0.25, 0.5), rng.uniform(0.3, 1)) for _ in range(2)]


@cases("density_matrices")
def test_the_verdict_and_the_interval_fit_the_reference_value(case):
    result, value = ssw.certify(path_of(*case["states"])), case["negativity_by_sdp"]
    assert (result.verdict == "gme") == (value > 0)
    assert result.lower - 1e-5 <= value <= result.upper + 1e-5
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize("seed", [2, 9, 10])
def test_the_verdict_is_that_of_the_semidefinite_program(seed):
    states = random_pair(seed)
    result, value = ssw.certify(path_of(*states)), sdp_negativity(*states)
    assert (result.verdict == "gme") == (value > 1e-3)
    assert result.lower - 1e-3 <= value <= result.upper + 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_local_unitaries_change_neither_the_verdict_nor_the_lower_bound(seed):
    states, rng = random_pair(seed), np.random.default_rng(100 + seed)
    first = ssw.certify(path_of(*states))
    second = ssw.certify(path_of(*(turned(state, rng) for state in states)))
    assert first.verdict == second.verdict
    assert float(first.lower) == pytest.approx(float(second.lower), abs=1e-6)


@pytest.mark.parametrize("d", [2, 3])
def test_white_noise_in_other_bases_is_bounded_closely_from_both_sides(d):
    phi, rng = np.eye(d).ravel() / np.sqrt(d), np.random.default_rng(d)
    state = 0.8 * np.outer(phi, phi) + 0.2 * np.eye(d * d) / d**2
    result = ssw.certify(path_of(turned(state, rng), turned(state, rng)))
    exact = ssw.certify(ssw.read_network("bilocal", visibility="0.8", dim=d)).lower
    assert exact - Fraction(1, 10**5) < result.lower <= exact <= result.upper < exact + 1e-5


def test_a_normal_form_that_is_a_ppt_mixture_is_no_verdict_on_the_matrices():
    skew = np.diag([1, 0.5])
    state = locally(bell_diagonal([0.62, 0.25, 0.1, 0.03]), skew, skew)
    result = ssw.certify(path_of(state, state))
    assert (result.verdict, result.to_dict()["normal_form"]["upper"]) == ("inconclusive", "0")
    assert "normal form" in result.reasons[0]


def test_a_verdict_that_rests_on_a_strong_filter_comes_with_a_warning():
    def answer(skew):
        state = locally(bell_diagonal([0.76, 0.08, 0.08, 0.08]), np.diag([1, skew]), np.eye(2))
        return ssw.certify(path_of(state, state))

    strong, mild = answer(0.05), answer(0.5)
    assert strong.verdict == mild.verdict == "gme"
    assert strong.to_dict()["normal_form"]["strong_filters"] == [0, 1]
    assert "Warning" in str(strong)
    assert "Warning" not in str(mild)
    (link, _) = mild.to_dict()["states"]
    assert float(Fraction(link["filter"]["fidelity"])) == pytest.approx(0.76)
    assert float(Fraction(link["filter"]["chance"])) == pytest.approx(0.4)


def test_a_state_with_no_normal_form_is_still_filtered():
    damped = 0.5 * bell_diagonal([0, 0, 1, 0]) + 0.5 * np.diag([1, 0, 0, 0])
    white = bell_diagonal([0.7, 0.1, 0.1, 0.1])
    assert ssw.certify(path_of(damped, white)).verdict == "gme"


def test_qutrits_that_are_entangled_on_two_levels_are_projected_on_them():
    inner = np.kron(np.eye(3, 2), np.eye(3, 2))
    state = 0.4 * inner @ bell_diagonal([0.94, 0.02, 0.02, 0.02]) @ inner.T
    state = turned(state + 0.6 * np.diag(np.eye(9)[2]), np.random.default_rng(0))
    result = ssw.certify(path_of(state, state))
    assert result.verdict == "gme"
    assert result.to_dict()["states"][0]["filter"]["dim"] == 2


def test_a_ppt_link_proves_biseparability_only_for_qubits():
    rng = np.random.default_rng(0)
    good, qubits = noisy_pair(rng, 0.1), noisy_pair(rng, 0.9)
    assert ssw.certify(path_of(good, qubits)).verdict == "biseparable"
    # Horodecki's states are PPT and entangled for a weight from 3 to 4.
    phi, shift = np.eye(3).ravel() / np.sqrt(3), np.roll(np.eye(3), 1, axis=1)
    bound = (2 * np.outer(phi, phi) + np.diag((3.5 * shift + 1.5 * shift.T).ravel()) / 3) / 7
    result = ssw.certify(path_of(good, 0.99 * bound + 0.01 * np.eye(9) / 9))
    assert (result.verdict, rules(result, "upper")) == ("ppt-mixture", ["matrix-cut"])


def test_a_repair_is_told_and_lowers_the_bound():
    rng = np.random.default_rng(0)
    given, clipped = (
        ssw.certify(path_of(*[turned(bell_diagonal(weights), rng)] * 2))
        for weights in ([0.95, 0.04, 0.03, -0.02], [0.93, 0.04, 0.03, 0])
    )
    assert 0 < given.lower < clipped.lower
    assert "negative eigenvalue" in " ".join(str(given).split())
    assert "of white noise" in str(ssw.check(given.certificate))


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_repair_gives_no_verdict_against_gme(is_turned):
    """The white noise leaves separable links, but with the least weight at 0 they are GME."""
    state = bell_diagonal([0.55, 0.45, 0.06, -0.06]).round(9)
    state = turned(state, np.random.default_rng(0)) if is_turned else state
    result = ssw.certify(path_of(state, state), effort=1)
    assert result.network.links[0].fidelity < 0.5
    assert result.verdict == "inconclusive"
    assert result.upper >= Fraction(1, 200)
    assert ssw.depth(result.network, effort=1).depth_at_most == 3
    assert ssw.detection_length(result.network, effort=1).at_least <= 3


def test_with_an_error_bar_a_matrix_is_taken_by_its_fidelity():
    state = noisy_pair(np.random.default_rng(0), 0.1, 0.8)
    links = [Link(0, 1, state=state, sigma="0.01"), Link(1, 2, state=state)]
    result = ssw.certify(Network(links), sigmas=3, effort=1)
    worse = Link(0, 1, links[0].fidelity - Fraction("0.03"))
    assert result.lower == ssw.certify(Network([worse, links[1]])).lower > 0
    assert result.gme_up_to_sigmas > 3
