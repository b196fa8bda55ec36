"""Sparse matrices of integers of any size, and vectors of rationals."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Floats = NDArray[np.float64]
Objects = NDArray[np.object_]

ZERO = fmpq(0)


@dataclass(frozen=True, eq=False)
class Matrix:
    """The non-zero ``values``, as Python integers, with their ``rows`` and ``columns``."""

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    values: Objects

    @staticmethod
    def summed(shape: tuple[int, int], rows: Indices, columns: Indices, terms: Objects) -> "Matrix":
        """The matrix in which terms at the same place are added up."""
        places, place = np.unique(rows * shape[1] + columns, return_inverse=True)
        values = np.zeros(len(places), dtype=object)
        np.add.at(values, place, terms)
        kept = np.flatnonzero(values)
        return Matrix(shape, *np.divmod(places[kept], shape[1]), values[kept])

    @cached_property
    def T(self) -> "Matrix":
        return Matrix(self.shape[::-1], self.columns, self.rows, self.values)

    def restricted(self, rows: Indices, columns: Indices) -> "Matrix":
        new_row, new_column = np.full(self.shape[0], -1), np.full(self.shape[1], -1)
        new_row[rows], new_column[columns] = np.arange(len(rows)), np.arange(len(columns))
        i, j = new_row[self.rows], new_column[self.columns]
        kept = (i >= 0) & (j >= 0)
        return Matrix((len(rows), len(columns)), i[kept], j[kept], self.values[kept])

    def times_integers(self, factor: Objects) -> Objects:
        """The product with a vector, or with the columns of a table."""
        if factor.ndim == 2:
            return np.column_stack([self.times_integers(column) for column in factor.T])
        used = factor.astype(bool)[self.columns]
        result = np.zeros(self.shape[0], dtype=object)
        np.add.at(result, self.rows[used], self.values[used] * factor[self.columns[used]])
        return result

    def times(self, vector: Objects) -> Objects:
        numerators, denominator = to_integers(vector)
        return to_rationals(self.times_integers(numerators), denominator)

    def scaled_floats(self, row_exponents: Indices, column_exponents: Indices) -> Any:
        """The scipy matrix with entries a_ij · 2^(row exponent + column exponent)."""
        from scipy.sparse import csc_array

        exponents = row_exponents[self.rows] + column_exponents[self.columns]
        return csc_array((ldexp(self.values, exponents), (self.rows, self.columns)), self.shape)


def objects(values: Iterable[Any]) -> Objects:
    return np.fromiter(values, dtype=object)


def zeros(length: int) -> Objects:
    return np.full(length, ZERO, dtype=object)


def arithmetic_work(numbers: Objects | list[fmpq]) -> float:
    """The work of one operation on rationals as long as these, judged by a sample of them."""
    bits = [int(x.height_bits()) for x in numbers[:: 1 + len(numbers) // 32]]
    return 0.5 + sum(float((n / 300) ** 1.4) for n in bits) / max(len(bits), 1)


def to_integers(vector: Objects) -> tuple[Objects, fmpz]:
    """Rationals as Python integers over their least common denominator."""
    support = np.flatnonzero(vector)
    common = fmpz(1)
    for value in vector[support]:
        if common % value.q:
            common = common.lcm(value.q)
    numerators = np.zeros(len(vector), dtype=object)
    numerators[support] = [int(value.p * (common // value.q)) for value in vector[support]]
    return numerators, common


def to_rationals(numerators: Objects, denominator: fmpz | int) -> Objects:
    return objects(fmpq(n, denominator) if n else ZERO for n in numerators)


def ldexp(integers: Objects, exponents: Indices) -> Floats:
    """n · 2^e in floating point, also where n alone would overflow."""
    try:
        leading, excess = integers.astype(float), np.zeros_like(exponents)
    except OverflowError:
        lengths = [n.bit_length() for n in integers.ravel().tolist()]
        excess = np.maximum(np.reshape(lengths, integers.shape) - 64, 0)
        leading = (integers >> excess.astype(object)).astype(float)
    return np.asarray(np.ldexp(leading, exponents + excess))


def split(vector: Objects) -> tuple[Floats, Indices]:
    """Rationals as m · 2^e with ½ ≤ |m| < 1, or m = 0, whatever their size."""
    mantissas, exponents = np.zeros(len(vector)), np.zeros(len(vector), dtype=np.intp)
    for i in np.flatnonzero(vector).tolist():
        p, q = int(vector[i].p), int(vector[i].q)
        exponents[i] = e = p.bit_length() - q.bit_length()
        mantissas[i] = p / (q << e) if e >= 0 else (p << -e) / q
    mantissas, rest = np.frexp(mantissas)
    return mantissas, exponents + rest


def log2_abs(vector: Objects) -> Floats:
    mantissas, exponents = split(vector)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log2(np.abs(mantissas)) + exponents)
