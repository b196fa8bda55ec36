"""A link's density matrix in floats, for the searches and for the answer's words."""

import math
from fractions import Fraction

import numpy as np

from exact_ssw._network.density import repaired, target_vector
from exact_ssw._network.links import Link
from exact_ssw._network.matrices import Complex
from exact_ssw._network.model import Network
from exact_ssw._network.rotations import BELL_BASIS

_LISTED = 4


def has_matrices(network: Network) -> bool:
    """Whether a link is a matrix that has no outcomes until it is filtered or twirled."""
    return any(link._source and link._kind.name == "matrix" for link in network.links)


def link_state(link: Link, *, upper: bool = False) -> Complex:
    """Lower bounds start from the repaired matrix, and ``upper`` ones from the given one."""
    if link.state is None or link._source is None:
        raise ValueError("the link has no density matrix")
    return repaired(link.state, Fraction(0) if upper else link._source.noise)


def partial_transpose(state: Complex) -> Complex:
    d = math.isqrt(len(state))
    return state.reshape(d, d, d, d).transpose(0, 3, 2, 1).reshape(state.shape)


def target_amplitudes(link: Link) -> Complex:
    """The maximally entangled state nearest to the link's, with its first large amplitude real."""
    if link._source is None or link._source.target is None:
        raise ValueError("the link has no density matrix")
    vector = target_vector(link._source.target)
    first = vector[np.abs(vector) > 0.7 * np.abs(vector).max()][0]
    return np.asarray(vector * abs(first) / first / np.linalg.norm(vector) + 0)


def target_words(link: Link) -> str:
    """The name of the target state, or its largest amplitudes."""
    vector, d = target_amplitudes(link), link.dim
    names = ("Φ+", "Φ−", "Ψ+", "Ψ−") if d == 2 else ("Φ",)
    basis = BELL_BASIS.T if d == 2 else [np.eye(d).ravel() / math.sqrt(d)]
    for name, state in zip(names, basis, strict=True):
        if abs(state @ vector) ** 2 > 1 - 1e-6:
            return name
    shown = np.flatnonzero(np.abs(vector) > 5e-4)
    largest = sorted(sorted(shown, key=lambda k: -abs(vector[k]))[: max(_LISTED, d)])
    terms = [f"{_amplitude(vector[k])}|{k // d}{k % d}⟩" for k in largest]
    return " + ".join(terms + ["…"] * (len(shown) > len(terms))).replace("+ -", "− ")


def _amplitude(z: complex) -> str:
    real, imag = round(z.real, 3), round(z.imag, 3)
    if real and imag:
        return f"({real:g}{imag:+g}i)"
    return f"{imag:g}i" if imag else f"{real:g}"
