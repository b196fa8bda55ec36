"""Exact solutions of a large system from a floating-point factorisation.

Each round solves for the exact residual in floating point and gains some 30 bits. Continued
fractions then recover the rationals, and an exact product confirms them. The cost follows the size
of the solution, which is often far below that of the numbers in an exact elimination. The method is
Wan's numeric-symbolic lifting (J. Symbolic Comput. 41, 2006).
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import islice

import numpy as np

from exact_ssw._base.work import Budget
from exact_ssw._simplex.blas import one_blas_thread
from exact_ssw._simplex.matrix import (
    Floats,
    Indices,
    Matrix,
    Objects,
    ldexp,
    to_integers,
    to_rationals,
)

_DIGIT = 30


class IllConditioned(Exception):
    """Floating point makes no progress on this matrix."""


class Lifting:
    """The exponents scale the rows and the columns of the matrix to a sensible size."""

    def __init__(self, matrix: Matrix, rows: Indices, columns: Indices, budget: Budget) -> None:
        from scipy.sparse.linalg import splu

        try:
            with one_blas_thread():
                lu = splu(matrix.scaled_floats(rows, columns))
        except RuntimeError as error:
            raise IllConditioned from error
        budget.spend(1000 + len(matrix.values) + lu.nnz / 10)
        self._matrix, self._exponents, self._lu, self._budget = matrix, (rows, columns), lu, budget

    @cached_property
    def solve(self) -> "_Lift":
        return _Lift(self._matrix, *self._exponents, self._lu.solve, self._budget)

    @cached_property
    def solve_transposed(self) -> "_Lift":
        (rows, columns), approximate = self._exponents, partial(self._lu.solve, trans="T")
        return _Lift(self._matrix.T, columns, rows, approximate, self._budget)

    def probe(self) -> None:
        """Raise ``IllConditioned`` unless a few rounds converge. A singular matrix fails here."""
        self.solve.probe()


class _Lift:
    def __init__(
        self,
        matrix: Matrix,
        rows: Indices,
        columns: Indices,
        approximate: Callable[[Floats], Floats],
        budget: Budget,
    ) -> None:
        from scipy.sparse import csr_array

        self._matrix, self._approximate, self._budget = matrix, approximate, budget
        # With x = 2^shifts · u, the matrix for u is whole, and well scaled after 2^rows.
        self._shifts = (columns - columns.min()).astype(object)
        self._rows = rows + columns.min()
        # Cut into limbs, its product with a digit vector runs in 64-bit integers.
        self._width = 61 - _DIGIT - matrix.shape[1].bit_length()
        whole = matrix.values << self._shifts[matrix.columns]
        signs, rest = np.where(whole < 0, -1, 1), abs(whole)
        i, j = matrix.rows, matrix.columns
        self._limbs = []
        while len(rest):
            limb = (rest & (1 << self._width) - 1).astype(np.int64) * signs
            self._limbs.append(csr_array((limb, (i, j)), matrix.shape))
            rest = rest >> self._width
            more = rest.astype(bool)
            rest, signs, i, j = rest[more], signs[more], i[more], j[more]
        self._round_work = len(rows) * (0.6 + len(self._limbs) / 8) + len(whole) / 100

    def __call__(self, right: Objects) -> Objects:
        target, scale = to_integers(right)
        x, denominator = self.whole(target[:, None])
        return to_rationals(x[:, 0], denominator * scale)

    def whole(self, target: Objects) -> tuple[Objects, int]:
        """The solutions for these columns of whole numbers, and their common denominator."""
        attempt = 64
        for found, bits, exact in self._rounds(target):
            if exact or bits >= attempt:
                attempt = bits * 3 // 2
                guess = (found, 1 << bits) if exact else _reconstruct(found, bits)
                if guess is not None:
                    x, denominator = guess[0] << self._shifts[:, None], guess[1]
                    if np.array_equal(self._matrix.times_integers(x), target * denominator):
                        return x, denominator
        raise IllConditioned

    def probe(self) -> None:
        generic = np.random.default_rng(0).integers(1, 2**20, len(self._rows)).astype(object)
        scaled = generic << (self._rows.max() - self._rows).astype(object)
        deque(islice(self._rounds(scaled[:, None]), 4))

    def _rounds(self, target: Objects) -> Iterator[tuple[Objects, int, bool]]:
        """Ever better solutions ``found`` / 2^bits for u, and whether they are exact."""
        residual, found, bits, error = target, np.zeros_like(target), 0, np.inf
        while residual.any():
            self._budget.spend(100 + self._round_work * target.shape[1] + target.size * bits / 4000)
            yield found, bits, False
            digits, exponent = self._correction(residual)
            if exponent - bits > error - 3:
                raise IllConditioned
            error = exponent - bits
            more = max(0, -exponent)
            bits += more
            found = (found << more) + (digits.astype(object) << exponent + more)
            residual = (residual << more) - (self._times(digits) << exponent + more)
        yield found, bits, True

    def _correction(self, residual: Objects) -> tuple[Indices, int]:
        """Whole digits and an exponent such that digits · 2^exponent about solves the residual."""
        lengths = np.array([n.bit_length() for n in abs(residual).max(axis=1)])
        size = int((lengths + self._rows)[lengths > 0].max())
        with one_blas_thread():
            u = self._approximate(ldexp(residual, self._rows[:, None] - size))
        if not np.isfinite(u).all() or not u.any():
            raise IllConditioned
        exponent = int(np.frexp(np.abs(u).max())[1]) - _DIGIT
        return np.rint(np.ldexp(u, -exponent)).astype(np.int64), exponent + size

    def _times(self, digits: Indices) -> Objects:
        total = np.zeros(digits.shape, dtype=object)
        for limb in reversed(self._limbs):
            total = (total << self._width) + (limb @ digits).astype(object)
        return total


def _reconstruct(found: Objects, bits: int) -> tuple[Objects, int] | None:
    """Fractions with one small denominator that lie close to ``found`` / 2^bits, if any."""
    half, slack = 1 << bits - 1, 1 << _DIGIT
    largest = 1 << max(0, (bits - _DIGIT) // 2 - 2)
    denominator = 1
    for value in found.ravel().tolist():
        rest = (value * denominator + half) % (2 * half) - half
        if abs(rest) > denominator * slack:
            # The convergents of rest / 2^bits, up to the first that is close enough.
            a, b, q, before = 2 * half, abs(rest), 1, 0
            while b > denominator * q * slack:
                a, (times, b) = b, divmod(a, b)
                q, before = times * q + before, q
                if denominator * q > largest:
                    return None
            denominator *= q
    return (found * denominator + half) >> bits, denominator
