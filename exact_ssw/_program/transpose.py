"""Partial transposition on a class of links, and on a cut.

On k equal links of two outcomes only counts matter. If the columns of one link's matrix are (a, b)
and (a', b'), the entry for s links in the second eigenspace and i failed links is the coefficient
of xˢ in (a + bx)^(k − i) (a' + b'x)^i, a Krawtchouk polynomial. On a cut the matrix is the
Kronecker product of these, one factor a class.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb, log2, prod
from typing import Any

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray

from exact_ssw._network.kinds import Kind

Factors = tuple[tuple[Kind, int], ...]
"""The kind and the number of links of each Kronecker factor."""


def denominator(factors: Factors) -> int:
    """By how much the product of the ``krawtchouk`` matrices is too large."""
    return prod(kind.denominator**links for kind, links in factors)


@lru_cache(maxsize=512)
def krawtchouk(kind: Kind, links: int) -> NDArray[np.object_]:
    """The matrix for so many links of one class, without its denominator, in Python integers.

    >>> from exact_ssw._network.kinds import isotropic
    >>> krawtchouk(isotropic(2), 2).tolist()
    [[9, 3, 1], [-6, 2, 2], [1, -1, 1]]
    """
    matrix = np.array(kind.matrix, dtype=object)
    if links > 1:
        good, failed = map(fmpz_poly, matrix.T.tolist())
        columns = [good ** (links - i) * failed**i for i in range(links + 1)]
        matrix = np.array([[int(c[s]) for c in columns] for s in range(links + 1)], dtype=object)
    matrix.flags.writeable = False
    return matrix


def columns(matrices: Sequence[NDArray[Any]], chosen: NDArray[np.intp]) -> NDArray[Any]:
    """These columns of the Kronecker product of the matrices."""
    result = np.ones((1, len(chosen)), dtype=matrices[0].dtype)
    indices = np.unravel_index(chosen, [len(matrix) for matrix in matrices])
    for matrix, index in zip(matrices, indices, strict=True):
        result = result[:, None, :] * matrix[None, :, index]
        result = result.reshape(len(result) * len(matrix), len(chosen))
    return result


def sum_by_label(rows: NDArray[Any], labels: NDArray[np.intp]) -> NDArray[Any]:
    """One row for each label, from 0 up in the order in which they first appear."""
    if labels[-1] == len(labels) - 1:
        return rows
    order = np.argsort(labels, kind="stable")
    return np.add.reduceat(rows[order], np.flatnonzero(np.diff(labels[order], prepend=-1)))


def whole_factors(factors: Factors, bits: int = 0) -> list[NDArray[Any]]:
    """The ``krawtchouk`` matrices, in machine words if their product or its transpose takes
    numbers of so many bits to numbers that fit."""
    matrices = [krawtchouk(*factor) for factor in factors]
    fits = bits + sum(_growth_bits(*factor) for factor in factors) < 62
    return [matrix.astype(np.int64) for matrix in matrices] if fits else matrices


@lru_cache(maxsize=512)
def _growth_bits(kind: Kind, links: int) -> float:
    sizes = abs(krawtchouk(kind, links))
    return log2(max(*sizes.sum(axis=0), *sizes.sum(axis=1)))


def log_ranks(kind: Kind, links: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """log₂ of the ranks of the projectors that the matrix's columns and its rows belong to.

    Transposition keeps the Hilbert–Schmidt norm, so the matrix is orthogonal once its columns are
    multiplied by the roots of the first ranks and its rows divided by the roots of the second.
    """
    ways = np.array([log2(comb(links, i)) for i in range(links + 1)]) if links > 1 else 0
    return ways + log_rank(kind.ranks, links), ways + log_rank(kind.transposed_ranks, links)


def log_rank(ranks: Sequence[int], links: int) -> NDArray[np.float64]:
    """For each index of a class's axis, log₂ of the rank of a single pattern."""
    logs, count = np.array(list(map(log2, ranks))), np.arange(links + 1)
    return logs if links == 1 else (links - count) * logs[0] + count * logs[1]


def apply_factors(factors: Sequence[NDArray[Any]], vectors: NDArray[Any]) -> NDArray[Any]:
    """Multiply each row of ``vectors`` by the Kronecker product of ``factors``."""
    result, (rows, length) = vectors, vectors.shape
    for factor in factors:
        # Each round treats the leading index of a row and moves it to the end.
        result = (
            result.reshape(rows, len(factor), length // len(factor)).transpose(0, 2, 1) @ factor.T
        )
    return result.reshape(vectors.shape)
