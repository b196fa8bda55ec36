"""Density matrices for tests, and the negativity on the whole Hilbert space."""

from functools import reduce

import numpy as np

from exact_ssw import Link, Network

BELL_STATES = np.array([[1, 0, 0, 1], [1, 0, 0, -1], [0, 1, 1, 0], [0, 1, -1, 0]]) / np.sqrt(2)


def bell_diagonal(weights):
    return BELL_STATES.T @ np.diag(np.array(weights, dtype=float)) @ BELL_STATES


def unitary(rng, d=2):
    return np.linalg.qr(rng.normal(size=(d, d)) + 1j * rng.normal(size=(d, d)))[0]


def locally(state, a, b):
    image = np.kron(a, b) @ state @ np.kron(a, b).conj().T
    return image / np.trace(image).real


def turned(state, rng):
    d = round(len(state) ** 0.5)
    return locally(state, unitary(rng, d), unitary(rng, d))


def noisy_pair(rng, noise, tilt=1.0, d=2):
    """A pure state with Schmidt coefficients that fall by ``tilt``, mixed with a random state."""
    pure = np.diag(tilt ** np.arange(d)).ravel()
    root = rng.normal(size=(d * d, 2 * d * d)) + 1j * rng.normal(size=(d * d, 2 * d * d))
    other = root @ root.conj().T
    state = (1 - noise) * np.outer(pure, pure) / (pure @ pure) + noise * other / np.trace(other)
    return turned(state, rng)


def path_of(*states):
    return Network(Link(e, e + 1, state=state) for e, state in enumerate(states))


def sdp_negativity(first, second):
    """The GME negativity of two links in a row, by the semidefinite program on all systems."""
    import cvxpy as cp

    dims = [round(len(state) ** 0.5) for state in (first, first, second, second)]
    whole = np.kron(first, second)
    kind = {"hermitian": True} if np.iscomplexobj(whole) else {"symmetric": True}
    witness, constraints = cp.Variable(whole.shape, **kind), []
    for side in ([0], [3], [0, 3]):
        q = cp.Variable(whole.shape, **kind)
        transposed = reduce(lambda x, axis: cp.partial_transpose(x, dims, axis), side, q)
        constraints += [q >> 0, np.eye(len(whole)) - q >> 0, witness - transposed >> 0]
    mean = cp.trace(witness @ whole)
    mean = cp.real(mean) if np.iscomplexobj(whole) else mean
    return -cp.Problem(cp.Minimize(mean), constraints).solve(solver="SCS", eps=2e-4)
