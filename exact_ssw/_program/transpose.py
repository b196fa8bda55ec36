"""Partial transposition as a matrix: the only place where physics enters the program.

On one link it takes the weights of (Φ, I − Φ) to those of the (symmetric, antisymmetric) subspace:

    M = [[ (d + 1)/2, 1/2],
         [−(d − 1)/2, 1/2]]

On k equal links only counts matter. The entry for s antisymmetric and i failed links is the
coefficient of xˢ in ((d + 1) − (d − 1)x)^(k − i) (1 + x)^i / 2^k, a Krawtchouk polynomial.
On a cut the matrix is the Kronecker product of these, one factor a class.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb, log2
from typing import Any

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray


@lru_cache(maxsize=512)
def krawtchouk(dim: int, links: int) -> NDArray[np.object_]:
    """2^links times the matrix for so many equal links, in Python integers.

    >>> krawtchouk(2, 2).tolist()
    [[9, 3, 1], [-6, 2, 2], [1, -1, 1]]
    """
    good, failed = fmpz_poly([dim + 1, 1 - dim]), fmpz_poly([1, 1])
    columns = [(good ** (links - i) * failed**i).coeffs() for i in range(links + 1)]
    matrix = np.array([[int(entry) for entry in column] for column in columns], dtype=object).T
    matrix.flags.writeable = False
    return matrix


def log_ranks(dim: int, links: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """log₂ of the ranks of the projectors on 0, 1, … failed links, and on as many antisymmetric.

    Transposition keeps the Hilbert–Schmidt norm, so the matrix is orthogonal once its columns are
    multiplied by the roots of the first ranks and its rows divided by the roots of the second.
    """
    count = np.arange(links + 1)
    ways = np.array([log2(comb(links, i)) for i in range(links + 1)])
    plus, minus = log2(dim * (dim + 1) // 2), log2(dim * (dim - 1) // 2)
    return ways + count * log2(dim**2 - 1), ways + (links - count) * plus + count * minus


def apply_factors(factors: Sequence[NDArray[Any]], vectors: NDArray[Any]) -> NDArray[Any]:
    """Multiply each row of ``vectors`` by the Kronecker product of ``factors``."""
    result, (rows, length) = vectors, vectors.shape
    for factor in factors:
        # Each round treats the leading index of a row and moves it to the end.
        result = (
            result.reshape(rows, len(factor), length // len(factor)).transpose(0, 2, 1) @ factor.T
        )
    return result.reshape(vectors.shape)
