"""Matrices of Gaussian rationals: reading them from arrays, and rounding floats to them."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.errors import LimitError, NumberError
from exact_ssw._base.numbers import rational

Rows = tuple[tuple[Fraction, ...], ...]
Complex = NDArray[np.complex128]

MAX_MATRIX_DIM = 8
DECIMALS = 40
"""Entries are kept exactly, unless they have no common denominator up to 10^40."""
LOCAL_DECIMALS = 10

_ENTRY = "an entry of the state"


@dataclass(frozen=True, repr=False)
class Matrix:
    """Exact real and imaginary parts. ``numpy.asarray`` gives the complex floats."""

    real: Rows
    imag: Rows

    @classmethod
    def rounded(cls, values: Complex, decimals: int) -> Self:
        unit = 10**decimals
        parts = (part.tolist() for part in (values.real, values.imag))
        real, imag = (
            tuple(tuple(Fraction(round(x * unit), unit) for x in row) for row in part)
            for part in parts
        )
        return cls(real, imag)

    @classmethod
    def contraction(cls, values: Complex) -> Self:
        """A multiple of these values, rounded so that its norm is just below 1."""
        room = 2 * max(values.shape) * 10.0**-LOCAL_DECIMALS
        return cls.rounded(values * ((1 - room) / np.linalg.norm(values, 2)), LOCAL_DECIMALS)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Complex:
        values: Complex = np.array(self.real, dtype=float) + 1j * np.array(self.imag, dtype=float)
        return values if dtype is None else values.astype(dtype)

    def __repr__(self) -> str:
        return f"<{len(self.real)}×{len(self.real[0])} matrix>"


def read_matrix(given: Any) -> Matrix:
    """A square matrix of d² rows, from an array, nested lists, a Qobj, or its two parts."""
    if isinstance(given, Matrix):
        return given
    if isinstance(given, Mapping):
        if "real" not in given or not set(given) <= {"real", "imag"}:
            raise NumberError('a state in parts has the keys "real" and "imag", and no other')
        parts = [_rows(given[key]) for key in ("real", "imag") if key in given]
        if len({len(part) for part in parts}) > 1:
            raise NumberError("the real and the imaginary part of the state differ in size")
        real, *rest = ([[rational(x, _ENTRY) for x in row] for row in part] for part in parts)
        imag = rest[0] if rest else [[0 * x for x in row] for row in real]
    else:
        entries = [[read_entry(value) for value in row] for row in _rows(given)]
        real, imag = ([[pair[part] for pair in row] for row in entries] for part in (0, 1))
    if math.lcm(*(x.denominator for row in real + imag for x in row)) > 10**DECIMALS:
        real, imag = ([[round(x, DECIMALS) for x in row] for row in p] for p in (real, imag))
    return Matrix(tuple(map(tuple, real)), tuple(map(tuple, imag)))


def _rows(given: Any) -> list[list[Any]]:
    is_qobj = hasattr(given, "full") and hasattr(given, "dims")
    if is_qobj or hasattr(given, "shape"):
        require_shape(tuple(given.shape))
    if is_qobj:
        d = math.isqrt(given.shape[0])
        if given.dims not in ([[d, d], [d, d]], [[d * d], [d * d]]):
            raise NumberError(
                f"the state has the dims {given.dims!s:.60}, and a link needs [[d, d], [d, d]]"
            )
        given = given.full()
    elif hasattr(given, "toarray"):
        given = given.toarray()
    if isinstance(given, str | bytes) or not hasattr(given, "__len__"):
        raise NumberError(f"the state must be a matrix, not {type(given).__name__}")
    if hasattr(given, "shape"):
        # Rows of numpy's own scalars, as a float32 spells a shorter decimal than its float does.
        return [list(row) for row in np.asarray(given)]
    if any(isinstance(row, str | bytes) or not hasattr(row, "__len__") for row in given):
        require_shape((len(given),))
    for length in {len(row) for row in given} or {0}:
        require_shape((len(given), length))
    return [list(row) for row in given]


def require_shape(shape: tuple[int, ...]) -> None:
    if len(shape) == 1 or (len(shape) == 2 and min(shape) == 1 < max(shape)):
        raise NumberError("the state is a vector: give its density matrix |ψ⟩⟨ψ|")
    d = math.isqrt(shape[0]) if shape else 0
    if shape != (d * d, d * d) or d < 2:
        size = "×".join(map(str, shape)) or "one number"
        raise NumberError(f"the state is {size}, and a pair of dimension d has a d²×d² matrix")
    if d > MAX_MATRIX_DIM:
        raise LimitError(
            f"a density matrix of dimension {d} is past the limit of {MAX_MATRIX_DIM}: "
            "give the link's fidelity instead"
        )


def read_entry(value: object) -> tuple[Fraction, Fraction]:
    """The two parts of a number, or of a text such as ``"0.1-2e-3i"`` or ``"1/2"``."""
    if isinstance(value, str):
        text = "".join(value.split()).removeprefix("(").removesuffix(")")
        if not text.endswith(("i", "j")):
            return rational(text, _ENTRY), Fraction(0)
        signs = (k for k in range(1, len(text)) if text[k] in "+-" and text[k - 1] not in "eE")
        split = max(signs, default=0)
        imag = text[split:-1]
        imag += "1" if imag in ("", "+", "-") else ""
        return rational(text[:split] or 0, _ENTRY), rational(imag, _ENTRY)
    if not isinstance(value, numbers.Complex | Decimal) and hasattr(value, "__complex__"):
        try:
            value = complex(value)
        except (TypeError, ValueError):
            raise NumberError(f"{_ENTRY} is no number: {value!s:.40}") from None
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return rational(value.real, _ENTRY), rational(value.imag, _ENTRY)
    return rational(value, _ENTRY), Fraction(0)
