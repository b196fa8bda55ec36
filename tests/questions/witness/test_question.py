import pickle
from fractions import Fraction
from functools import reduce
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from exact_ssw import (
    InputError,
    LimitError,
    Network,
    certify,
    check,
    cut_space_witness,
    edge_witness,
    witness,
)
from exact_ssw._network.families import family
from exact_ssw._program import scale
from tests.support import networks

TRIANGLE = {"000": "-3/2", **dict.fromkeys(["100", "010", "001", "110", "101", "011"], "1/2")}


def transposed_state(network, weights, side):
    """The state as a dense matrix, transposed on the parties of ``side``."""

    def factor(link, digit):
        d = link.dim
        phi = np.outer(np.eye(d).ravel(), np.eye(d).ravel()) / d
        state = phi if digit == "0" else (np.eye(d * d) - phi) / (d * d - 1)
        if (link.u in side) == (link.v in side):
            return state
        return state.reshape(d, d, d, d).transpose(0, 3, 2, 1).reshape(d * d, d * d)

    return sum(
        float(y) * reduce(np.kron, map(factor, network.links, k)) for k, y in weights.items()
    )


def least_scale_in_floats(network, w):
    """Observation 1 with the paper's vectors x_T, for every bipartition. None if infeasible."""
    patterns = ["".join(k) for k in product("01", repeat=len(network.links))]
    scales = []
    for size in range(1, len(network.parties)):
        for side in combinations(network.parties[1:], size):
            x = reduce(
                np.kron,
                [
                    np.array([[1, k.dim - 1], [-1, k.dim + 1]]) / k.dim
                    if (k.u in side) != (k.v in side)
                    else np.eye(2)
                    for k in network.links
                ],
            )
            column = np.ones((len(x), 1))
            found = linprog(
                [0] * len(x) + [1],
                np.block([[x, -column], [-x, 0 * column]]),
                np.zeros(2 * len(x)),
                bounds=[(None, float(w.get(k, 0))) for k in patterns] + [(0, None)],
            )
            if found.status == 2:
                return None
            scales.append(found.fun)
    return max(scales)


def assert_refutes(network, w, result):
    side, weights = result.cut.side, result.counterexample
    crossing = [e for e, k in enumerate(network.links) if (k.u in side) != (k.v in side)]
    assert list(result.cut.links) == crossing
    assert sum(weights.values()) == 1
    assert sum(Fraction(w.get(k, 0)) * y for k, y in weights.items()) == result.value < 0
    assert np.linalg.eigvalsh(transposed_state(network, weights, side)).min() > -1e-12


@settings(max_examples=30)
@given(networks(max_parties=4, max_links=3), st.data())
def test_the_answer_agrees_with_the_papers_program_and_with_dense_matrices(network, data):
    w = edge_witness(network).coefficients()
    changes = st.sampled_from([0, 0, 0, Fraction(1, 2), 2, Fraction(-1, 20)])
    w = {pattern: value + data.draw(changes) for pattern, value in w.items()}
    result, expected = witness(network, w), least_scale_in_floats(network, w)
    assert result.is_ssw == (expected is not None)
    if result.is_ssw:
        assert float(result.scale) == pytest.approx(expected, abs=1e-7)
    else:
        assert_refutes(network, w, result)


def test_the_triangle_witness_is_normalised_on_the_triangle_and_none_on_a_path():
    assert witness("triangle", TRIANGLE).to_dict() == {
        "is_ssw": True,
        "normalised": True,
        "scale": "1",
    }
    assert_refutes(family("path:4"), TRIANGLE, witness("path:4", TRIANGLE))


@pytest.mark.parametrize(
    ("name", "largest"), [("triangle", 2), ("complete:4", 5), ("complete:5", Fraction(91, 8))]
)
def test_the_cut_space_witness_on_qubits_needs_its_largest_eigenvalue(name, largest):
    result = witness(name, cut_space_witness(family(name)).coefficients())
    assert (result.is_ssw, result.normalised, result.scale) == (True, False, largest)
    assert "not normalised" in str(result)


@settings(max_examples=10)
@given(networks(max_links=4, dims=(3,)))
def test_a_witness_of_a_tree_is_one_of_every_network_with_as_many_links(network):
    tree = family(f"path:{len(network.links) + 1}").with_values(dim=3)
    assert witness(network, edge_witness(tree).coefficients()).normalised


def test_an_optimal_witness_has_scale_one_and_no_coefficient_to_spare():
    network = Network([(0, 1, "0.93"), (1, 2, "0.91", 3), (2, 3, "0.98"), (3, 0, "0.96")])
    w = certify(network, method="lp").witness.coefficients()
    assert witness(network, w).scale == 1
    assert not witness(network, w | {"0100": w["0100"] - Fraction(1, 10**30)}).normalised


def test_a_tiny_violation_is_found():
    w = {"0": -1 - Fraction(1, 10**60), "1": 1}
    assert witness("path:2", w).value == Fraction(-1, 2 * 10**60)


def test_huge_dimensions_are_decided_exactly():
    ring = family("ring:4").with_values(dim=10**18)
    w = cut_space_witness(ring).coefficients()
    assert witness(ring, w).normalised
    assert not witness(ring, w | {"1111": w["1111"] * Fraction(999, 1000)})


def test_coefficients_that_are_never_negative_are_a_witness_at_any_size():
    result = witness("grid:10x10", {"0" * 180: 1})
    assert (result.is_ssw, result.scale, result.counterexample) == (True, 0, None)


def test_a_large_network_can_still_get_a_no():
    result = witness("grid:10x10", {"0" * 180: -1})
    assert (result.is_ssw, len(result.cut.links), result.value) == (False, 2, Fraction(-1, 4))


def test_a_disconnected_network_has_no_witness_with_a_negative_coefficient():
    network, w = Network([(0, 1), (2, 3)]), {"00": -1, "01": 9, "10": 9, "11": 9}
    assert_refutes(network, w, witness(network, w))


def test_too_large_is_a_limit_error_and_never_a_no(monkeypatch):
    grid = family("grid:6x6")
    stars = ("".join("01"[x in (k.u, k.v)] for k in grid.links) for x in grid.parties)
    with pytest.raises(LimitError, match="could not tell"):
        witness(grid, {"0" * 60: -1, **dict.fromkeys(stars, 1)})
    with pytest.raises(LimitError, match="time limit"):
        witness("triangle", TRIANGLE, time_limit=1e-9)
    monkeypatch.setattr(scale, "MAX_BLOCK", 2)
    with pytest.raises(LimitError, match="patterns that are not alike"):
        witness("triangle", TRIANGLE)


@pytest.mark.parametrize(
    ("given_", "cause"),
    [
        ({"00": 1}, "has 2 digits"),
        ({0: 1}, "a pattern is a string"),
        ({"000": "much"}, "coefficient of 000"),
        ([1, 2], "mapping"),
    ],
)
def test_malformed_coefficients_are_refused_with_the_cause(given_, cause):
    with pytest.raises(InputError, match=cause):
        witness("triangle", given_)


def test_both_answers_pickle_and_carry_a_valid_certificate():
    for name in "triangle", "path:4":
        result = witness(name, TRIANGLE)
        assert pickle.loads(pickle.dumps(result)) == result
        assert check(result.certificate).valid


def test_a_failure_by_the_rounding_of_a_float_is_explained():
    halves = {"00": -0.5, "01": 0.5, "10": 0.5}
    verdict = witness("bilocal", halves | {"11": 1 / 6})
    assert not verdict.is_ssw
    assert "0.16666666666666666, a rounded float that is not 1/6" in str(verdict)
    assert "float" not in str(witness("bilocal", halves | {"11": 0.16}))
