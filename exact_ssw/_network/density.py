"""A measured density matrix: whether it is a state, its repair, and the state that it aims at."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import fmpq_mat

from exact_ssw._base.errors import NumberError
from exact_ssw._base.numbers import decimal_text, to_fmpq
from exact_ssw._network.kinds import untwirled
from exact_ssw._network.matrices import Complex, Matrix, read_matrix
from exact_ssw._network.rotations import best_rotation
from exact_ssw._network.sources import (
    MOST_NEGATIVE,
    ROUNDING,
    Source,
    bell_source,
    repair_words,
    scaling_words,
    white_noise,
)

SLACK = 1e-13
"""More than the error of an eigenvalue in floats. The checker has the last word."""

_LABEL = "a density matrix"
_PAULIS = ([[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, -1], [1, 0]])
"""The target of each Bell state."""


def read_density_matrix(given: object) -> tuple[Matrix, Source]:
    matrix = read_matrix(given)
    return matrix, _source(matrix)


def repaired(matrix: Matrix, noise: Fraction) -> Complex:
    """The Hermitian part, at trace 1, with the white noise."""
    values = np.asarray(matrix)
    values = (values + values.conj().T) / (2 * np.trace(values).real)
    return np.asarray(
        (1 - float(noise)) * values + float(noise) * np.eye(len(values)) / len(values)
    )


@lru_cache(maxsize=4096)
def _source(matrix: Matrix) -> Source:
    noise = _repair(matrix)
    if (weights := _bell_weights(matrix)) is not None:
        weights = [(1 - noise) * weight + noise / 4 for weight in weights]
        target = Matrix.rounded(np.array(_PAULIS[weights.index(max(weights))], dtype=complex), 0)
        source = bell_source(weights, _LABEL, _words(matrix, max(weights), noise), noise)
        return replace(source, target=target)
    state, d = repaired(matrix, noise), math.isqrt(len(matrix.real))
    target = Matrix.contraction(best_rotation(state))
    vector = target_vector(target)
    overlap = (vector.conj() @ state @ vector).real
    fidelity = Fraction(max(0, math.floor((overlap - SLACK) * 10**10)), 10**10)
    words = _words(matrix, fidelity, noise)
    return Source(untwirled("matrix", d), (), fidelity, _LABEL, words, noise, target)


def target_vector(target: Matrix) -> Complex:
    """(I ⊗ target†) Φ."""
    return np.asarray(np.asarray(target).conj().ravel() / math.sqrt(len(target.real)))


def _trace(matrix: Matrix) -> Fraction:
    return sum((row[i] for i, row in enumerate(matrix.real)), Fraction(0))


def _words(matrix: Matrix, fidelity: Fraction, noise: Fraction) -> str:
    repair = scaling_words(_trace(matrix), "trace") + repair_words(noise) * (noise > 1e-9)
    return f"{_LABEL}{repair}{',' * bool(repair)} of fidelity {decimal_text(fidelity, 6)}"


def _repair(matrix: Matrix) -> Fraction:
    """The share of white noise that makes it a state, or an error if it is far from one."""
    size = len(matrix.real)
    if max(abs(x) for row in matrix.real + matrix.imag for x in row) > 10**100:
        raise NumberError("the state has an entry that is far above 1")
    if abs((trace := _trace(matrix)) - 1) > ROUNDING:
        raise NumberError(
            f"the trace of the state is {decimal_text(trace, 6)}, not 1: "
            "check that it is a density matrix, and divide it by its trace"
        )
    values = np.asarray(matrix)
    gaps = np.abs(values - values.conj().T)
    if gaps.max() > ROUNDING:
        i, j = sorted(map(int, np.unravel_index(gaps.argmax(), gaps.shape)))
        raise NumberError(
            f"the state is not Hermitian: the entry in row {i + 1}, column {j + 1} differs by "
            f"{gaps.max():.3g} from the conjugate of its mirror image"
        )
    least = float(np.linalg.eigvalsh(repaired(matrix, Fraction(0)))[0])
    if least < -MOST_NEGATIVE:
        raise NumberError(
            f"the state is far from positive: it has the eigenvalue {least:.3g}, and only those "
            f"from -{decimal_text(MOST_NEGATIVE)} up are repaired. Check the order of its basis, "
            "or estimate it by maximum likelihood"
        )
    if least > SLACK or (least > -SLACK and _is_positive(matrix)):
        return Fraction(0)
    return white_noise(Fraction(least - SLACK), size)


def _is_positive(matrix: Matrix) -> bool:
    """Whether the Hermitian part has no negative eigenvalue, by Descartes' rule of signs."""
    real, imag = (np.array(part, dtype=object) for part in (matrix.real, matrix.imag))
    whole = np.block([[real, -imag], [imag, real]]) if imag.any() else real
    polynomial = fmpq_mat([list(map(to_fmpq, row)) for row in -whole - whole.T]).charpoly()
    return all(coefficient >= 0 for coefficient in polynomial.coeffs())


def _bell_weights(matrix: Matrix) -> list[Fraction] | None:
    """The weights, if the Hermitian part is diagonal in the Bell basis."""
    real, imag = (np.array(part, dtype=object) for part in (matrix.real, matrix.imag))
    if len(real) != 4 or (imag != imag.T).any():
        return None
    h = (real + real.T) / (2 * np.trace(real))
    (a, b), (c, e) = (h[0, 0], h[0, 3]), (h[1, 1], h[1, 2])
    diagonal = h.tolist() == [[a, 0, 0, b], [0, c, e, 0], [0, e, c, 0], [b, 0, 0, a]]
    return [a + b, a - b, c + e, c - e] if diagonal else None
