"""Simulated experiments on explicit density matrices, by the Born rule."""

from functools import cache

import numpy as np

from exact_ssw import lab


@cache
def numeric_settings(dim):
    """Each setting's probability, product basis (column a·d + b) and scores in that order."""
    return [
        (
            float(setting.probability),
            np.kron(*(np.array(m.evalf(), complex) for m in (setting.basis_a, setting.basis_b))),
            np.array(setting.scores.evalf(), float).ravel(),
        )
        for setting in lab.settings(dim)
    ]


def phi(dim):
    vector = np.eye(dim).ravel()
    return np.outer(vector, vector) / dim


def isotropic(dim, fidelity):
    return fidelity * phi(dim) + (1 - fidelity) * (np.eye(dim**2) - phi(dim)) / (dim**2 - 1)


def random_state(dim, rng):
    root = rng.normal(size=(dim**2, 2)) + 1j * rng.normal(size=(dim**2, 2))
    return root @ root.conj().T / np.linalg.norm(root) ** 2


def born(dim, state):
    """The chance of each setting (rows) together with each pair of outcomes (columns)."""
    rows = [
        chance * np.einsum("ik,ij,jk->k", basis.conj(), state, basis).real
        for chance, basis, _ in numeric_settings(dim)
    ]
    return np.array(rows).clip(min=0)


def measure(dim, state, rounds, rng):
    """Triples (setting, a, b) for one link."""
    chances = born(dim, state).ravel()
    drawn = rng.choice(len(chances), rounds, p=chances / chances.sum())
    setting, a, b = np.unravel_index(drawn, (dim**2 - 1, dim, dim))
    return np.column_stack([setting + 1, a, b])


def local_rounds(network, rounds, rng):
    states = [(link.dim, isotropic(link.dim, float(link.fidelity))) for link in network.links]
    return np.stack([measure(*state, rounds, rng) for state in states], axis=1)


def bell_counts(network, rounds, rng):
    chances = np.ones(1)
    for link in network.links:
        chances = np.kron(chances, [float(link.fidelity), float(1 - link.fidelity)])
    counts = rng.multinomial(rounds, chances)
    return {format(k, f"0{len(network.links)}b"): int(n) for k, n in enumerate(counts)}
