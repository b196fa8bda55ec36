"""Matrices of Gaussian rationals, for links that are given by a density matrix."""

from dataclasses import dataclass
from math import isqrt

import numpy as np
from flint import fmpq, fmpq_mat, fmpz
from numpy.typing import NDArray

from .fields import TooLarge, Work, field, only_keys, rational, require, typed

MAX_MATRIX_DIM = 8
MAX_BITS = 256
"""For every numerator of a matrix in a certificate, and for their common denominator."""

Part = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Matrix:
    real: Part
    imag: Part

    @classmethod
    def whole(cls, entries: object) -> "Matrix":
        """A matrix of real integers."""
        real = np.array(np.asarray(entries).tolist(), dtype=object) * fmpq(1)
        return cls(real, real * 0)

    @classmethod
    def identity(cls, size: int) -> "Matrix":
        return cls.whole(np.eye(size, dtype=int))

    def __add__(self, other: "Matrix") -> "Matrix":
        return Matrix(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Matrix") -> "Matrix":
        return Matrix(self.real - other.real, self.imag - other.imag)

    def __mul__(self, factor: fmpq) -> "Matrix":
        return Matrix(self.real * factor, self.imag * factor)

    def __matmul__(self, other: "Matrix") -> "Matrix":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Matrix(a @ c - b @ d, a @ d + b @ c)

    def kron(self, other: "Matrix") -> "Matrix":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Matrix(np.kron(a, c) - np.kron(b, d), np.kron(a, d) + np.kron(b, c))

    def adjoint(self) -> "Matrix":
        return Matrix(self.real.T, -self.imag.T)

    def trace(self) -> fmpq:
        """Its real part."""
        return fmpq(0) + sum(self.real.diagonal())

    def mean(self, observable: "Matrix") -> fmpq:
        """Tr(self · observable), for Hermitian matrices."""
        return fmpq((self.real * observable.real + self.imag * observable.imag).sum())

    def partial_transpose(self) -> "Matrix":
        real, imag = (p.transpose(0, 3, 2, 1).reshape(self.real.shape) for p in self._tensors())
        return Matrix(real, imag)

    def marginal(self, system: int) -> "Matrix":
        """The state of system 0 or 1 of a pair."""
        other = 1 - system
        real, imag = (p.trace(axis1=other, axis2=other + 2) for p in self._tensors())
        return Matrix(real, imag)

    def is_positive(self, work: Work) -> bool:
        """Whether a Hermitian H has no negative eigenvalue. Its spectrum is that of the real S
        below, and det(x + S) has no positive root just if it has no negative coefficient."""
        real, imag = self.real, self.imag
        whole = np.block([[real, -imag], [imag, real]]) if imag.any() else real
        numerators, _ = fmpq_mat((-whole).tolist()).numer_denom()
        bits = max(entry.bit_length() for entry in numerators.entries())
        work.spend(100 * whole.size + len(whole) ** 4 * (bits + 8) // 1000, "testing a matrix")
        return all(coefficient >= 0 for coefficient in numerators.charpoly().coeffs())

    def is_contraction(self, work: Work) -> bool:
        """Whether its norm is at most 1."""
        return (Matrix.identity(len(self.real)) - self @ self.adjoint()).is_positive(work)

    def _tensors(self) -> tuple[Part, Part]:
        shape = (isqrt(len(self.real)),) * 4
        return self.real.reshape(shape), self.imag.reshape(shape)


BELL_STATES = ((1, 0, 0, 1), (1, 0, 0, -1), (0, 1, 1, 0), (0, 1, -1, 0))
"""√2 times Φ+, Φ−, Ψ+ and Ψ−."""


def overlap(state: Matrix, local: Matrix, vector: object) -> fmpq:
    """⟨ψ| L ρ L† |ψ⟩, where ψ is the unit vector along one of integers."""
    row = Matrix.whole([vector])
    image = row @ local
    return (image @ state @ image.adjoint()).trace() / (row @ row.adjoint()).trace()


def phi(d: int) -> NDArray[np.int_]:
    """√d times the maximally entangled state."""
    return np.eye(d, dtype=int).ravel()


def read_matrix(value: object, name: str, rows: range, columns: int, work: Work) -> Matrix:
    """An object of the lists of rows ``real`` and ``imag``."""
    parts = typed(value, dict, name)
    only_keys(parts, "real", "imag")
    real, imag = field(parts, "real", list), field(parts, "imag", list)
    require(
        len(real) == len(imag) in rows
        and all(isinstance(row, list) and len(row) == columns for row in real + imag),
        f"{name} must have {' to '.join(map(str, sorted({rows[0], rows[-1]})))} rows "
        f"of {columns} entries",
    )
    work.spend(5000 + 1000 * len(real) * columns, "reading a matrix")
    entries = [[rational(x, f"an entry of {name}") for x in row] for row in real + imag]
    common = fmpz(1)
    for entry in (x for row in entries for x in row):
        if entry.height_bits() > MAX_BITS or (common := common.lcm(entry.q)) >> MAX_BITS:
            raise TooLarge(f"the entries of {name} are past the limit of {MAX_BITS} bits")
    both = np.array(entries, dtype=object).reshape(2, len(real), columns)
    return Matrix(both[0], both[1])
