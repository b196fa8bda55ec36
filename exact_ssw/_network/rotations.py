"""Local unitaries that bring a state near Φ. They are guesses in floats: any would be valid."""

import math

import numpy as np

from exact_ssw._network.matrices import Complex

BELL_BASIS = np.array([[1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0], [0, 1, -1, 0]]).T / math.sqrt(2)
"""Its columns are Φ+, Φ−, Ψ+ and Ψ−."""

_MAGIC = BELL_BASIS * np.array([1, 1j, 1j, 1])
"""In this basis, the real rotations are just the products of two unitaries (Hill and Wootters)."""
_STARTS = 3
_STEPS = 300


def best_rotation(state: Complex) -> Complex:
    """T such that I ⊗ T gives the state the highest fidelity found. For qubits none is higher."""
    d = math.isqrt(len(state))
    if d == 2:
        a, b = bell_rotations(state)
        return np.asarray(a.T @ b)  # ⟨Φ| A ⊗ B = ⟨Φ| I ⊗ AᵀB.
    found = []
    for vector in np.linalg.eigh(state)[1].T[-_STARTS:]:
        # The fidelity is convex, so it rises with each step to the nearest unitary.
        unitary = _nearest_unitary(vector.reshape(d, d))
        for _ in range(_STEPS):
            before, unitary = unitary, _nearest_unitary((state @ unitary.ravel()).reshape(d, d))
            if np.abs(unitary - before).max() < 1e-9:
                break
        found.append(unitary)
    return max(found, key=lambda u: np.vdot(u.ravel(), state @ u.ravel()).real).conj()


def bell_rotations(state: Complex) -> tuple[Complex, Complex]:
    """A and B that make the correlations of two qubits diagonal, with the Bell weights falling."""
    axes = np.linalg.eigh((_MAGIC.conj().T @ state @ _MAGIC).real)[1][:, ::-1].copy()
    axes[:, 3] *= np.sign(np.linalg.det(axes))
    both = _MAGIC @ axes.T @ _MAGIC.conj().T
    left, _, right = np.linalg.svd(both.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4))
    return math.sqrt(2) * left[:, 0].reshape(2, 2), math.sqrt(2) * right[0].reshape(2, 2)


def _nearest_unitary(matrix: Complex) -> Complex:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)
