"""The filters and rotations of a density matrix."""

import numpy as np
import pytest

from exact_ssw import Link, Network
from exact_ssw._methods.filters import STRONG, filters_of
from exact_ssw._methods.views import View
from tests.states import BELL_STATES, bell_diagonal, locally, noisy_pair, turned

RNG = np.random.default_rng(0)
PRODUCT = np.diag([1.0, 0, 0, 0])
AWKWARD = {
    "product": turned(PRODUCT, RNG),
    "pure": noisy_pair(RNG, 0, 0.5),
    "hardly entangled": noisy_pair(RNG, 0, 1e-5),
    "maximally entangled": noisy_pair(RNG, 0),
    "nearly white": noisy_pair(RNG, 1e-9) * 1e-9 + (1 - 1e-9) * np.eye(4) / 4,
    "damped": turned(0.01 * bell_diagonal([0, 0, 1, 0]) + 0.99 * PRODUCT, RNG),
    "classical": turned(np.diag([0.7, 0, 0, 0.3]), RNG),
    "pure qutrits": noisy_pair(RNG, 0, 0.1, d=3),
    "product of qutrits": np.diag(np.eye(9)[1]),
    "white qutrits": np.eye(9) / 9,
    "qubits in ququarts": np.kron(np.diag([1.0, 0, 0, 0]), noisy_pair(RNG, 0.1))
    .reshape([2] * 8)
    .transpose(0, 2, 1, 3, 4, 6, 5, 7)
    .reshape(16, 16),
}


@pytest.mark.parametrize("state", AWKWARD.values(), ids=AWKWARD)
def test_the_checker_accepts_every_filter_of_an_awkward_state(state):
    link = Link(0, 1, state=state)
    found = filters_of(link)
    for used in found:
        view = View.after(Network([link]), {"rule": "filter", "links": [used.entry(0)]})
        assert view.network.links[0].fidelity == used.fidelity
    assert found.mild.chance >= STRONG
    assert found.full.coupling <= found.mild.coupling + 1e-7


@pytest.mark.parametrize("weights", [[0.6, 0.25, 0.1, 0.05], [0.997, 0.001, 0.001, 0.001]])
def test_the_best_filter_undoes_any_other_and_leaves_a_bell_diagonal_state(weights):
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=(2, 2, 2)) + 1j * rng.normal(size=(2, 2, 2))
    state = locally(bell_diagonal(weights), a, b)
    best = filters_of(Link(0, 1, state=state)).full
    image = locally(state, np.asarray(best.u), np.asarray(best.v))
    assert np.allclose(BELL_STATES @ image @ BELL_STATES.T, np.diag(weights), atol=1e-6)
