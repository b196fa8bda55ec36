import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq

from exact_ssw import lab
from exact_ssw.lab._independent import _best_impostor
from exact_ssw.lab._settings import gap, lowest_score, pass_chance, score
from tests.lab.experiments import born, isotropic, numeric_settings, phi, random_state


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6])
def test_expected_score_is_the_fidelity_of_any_state(dim):
    rng = np.random.default_rng(dim)
    scores = np.array([scores for _, _, scores in numeric_settings(dim)])
    for _ in range(3):
        state = random_state(dim, rng)
        fidelity = np.trace(phi(dim) @ state).real
        assert not np.allclose(state, isotropic(dim, fidelity), atol=0.01)
        assert born(dim, state).sum() == pytest.approx(1, abs=1e-12)
        assert (born(dim, state) * scores).sum() == pytest.approx(fidelity, abs=1e-12)


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_scored_projectors_add_up_to_phi_exactly(dim):
    total = sympy.zeros(dim**2)
    for setting in lab.settings(dim):
        a, b = (basis.expand(complex=True) for basis in (setting.basis_a, setting.basis_b))
        assert (a.H * a).expand() == sympy.eye(dim)
        basis = sympy.kronecker_product(a, b).expand()
        total += setting.probability * (basis * sympy.diag(*setting.scores) * basis.H).expand()
    vector = sympy.eye(dim).reshape(dim**2, 1)
    assert total == vector * vector.T / dim


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_json_and_the_scoring_of_records_agree_with_the_matrices(run, dim):
    listed = json.loads(run("lab", "settings", "--dim", dim, "--json").stdout)["settings"]
    assert sum(Fraction(setting["probability"]) for setting in listed) == 1
    for setting, (_, basis, scores) in zip(listed, numeric_settings(dim), strict=True):
        ends = np.zeros((2, dim, dim), complex)
        for end, key in zip(ends, ("basis_a", "basis_b"), strict=True):
            for outcome, vector in enumerate(setting[key]):
                turns = np.array([float(Fraction(t)) for t in vector["turns"]])
                end[vector["levels"], outcome] = np.exp(2j * np.pi * turns) / len(turns) ** 0.5
        assert np.allclose(np.kron(*ends), basis)
        texts = [text for row in setting["scores"] for text in row]
        values = {text: float(sympy.sympify(text)) for text in set(texts)}
        assert np.allclose([values[text] for text in texts], scores)
        gaps = [gap(dim, setting["setting"], a, b) for a in range(dim) for b in range(dim)]
        assert np.allclose([float(score(dim, t)) for t in gaps], scores)
    least = min(scores.min() for _, _, scores in numeric_settings(dim))
    assert float(lowest_score(dim)) == pytest.approx(least)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6])
def test_chances_to_pass_are_those_of_the_test_operator(dim):
    operator = sum(
        chance * (basis * np.isclose(scores, 1)) @ basis.conj().T
        for chance, basis, scores in numeric_settings(dim)
    )
    assert np.allclose(operator @ phi(dim), phi(dim))
    assert np.linalg.eigvalsh(operator)[-2] == pytest.approx(float(_best_impostor(dim, "local")))
    expected = np.trace(operator @ isotropic(dim, 0.7)).real
    assert float(pass_chance(dim, fmpq(7, 10), "local")) == pytest.approx(expected)


def test_settings_print_their_bases_and_pickle(run):
    text = run("lab", "settings").stdout
    assert "a = 0: (|0⟩ − i|1⟩)/√2" in text
    assert "b = 0: (|0⟩ + i|1⟩)/√2" in text
    assert pickle.loads(pickle.dumps(lab.settings(3))) == lab.settings(3)


@pytest.mark.parametrize("dim", ["1", "2.5", "x", "33"])
def test_a_dimension_that_cannot_be_listed_is_refused(run, dim):
    result = run("lab", "settings", "--dim", dim)
    assert result.exit_code == 2
    assert "dim" in result.stderr
