"""One block on a face of the program: its rays, and an exact r that keeps it on the face.

Call an entry *tight* if Mᵀr = w there, and an eigenvalue r *loose* if 0 < r < 1. An optimal y lies
on the tight entries and has M y = 0 on the loose eigenvalues. That leaves it a space of few
dimensions, most often one, which the block's *rays* span.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpz_mat

from exact_ssw._base.work import Budget
from exact_ssw._program.layout import Group
from exact_ssw._program.model import BlockKey, Indices
from exact_ssw._program.repair import fixed_point, rounding_bits
from exact_ssw._program.transpose import apply_factors, columns, denominator, sum_by_label
from exact_ssw._simplex.matrix import Floats, Objects, objects

_ROUNDING = 1e-12
_NEGLIGIBLE = 1e-13
_MOST_SHIFTS = 25


class WrongFace(Exception):
    """The iterate is not yet close enough to tell the optimal face."""


@dataclass(frozen=True, eq=False)
class FaceBlock:
    """``labels`` numbers the orbits of the entries under the block's stabiliser, and ``first``
    holds one of each. All else is by orbit, and a y is the total of its orbit.

    ``tight`` lists the heaviest first, so that a light ray is no difference of heavy ones.
    """

    group: Group
    key: BlockKey
    labels: Indices
    first: Indices
    patterns: Indices
    r: Floats
    y: Floats
    tight: Indices

    @cached_property
    def loose(self) -> Indices:
        return np.flatnonzero((self.r > 0) & (self.r < 1))

    @cached_property
    def matrix(self) -> np.ndarray:
        """The tight entries' columns of M, without its denominator."""
        return sum_by_label(columns(self.group.whole, self.first[self.tight]), self.labels)

    @cached_property
    def rays(self) -> Objects:
        """Columns of whole numbers over the tight entries, in echelon form."""
        size = len(self.tight)
        if not size or not len(self.loose):
            return np.eye(size, dtype=object)
        basis, nullity = _flint(self.matrix[self.loose]).nullspace()
        rays = objects(int(basis[i, j]) for i in range(size) for j in range(nullity))
        rays = rays.reshape(size, nullity)
        signs = np.sign(rays[_last_entries(rays), range(nullity)])
        return np.asarray(rays // (np.gcd.reduce(abs(rays), axis=0) * signs))

    @cached_property
    def own(self) -> Indices:
        """For each ray, a place in ``tight`` where no other ray has mass."""
        return _last_entries(self.rays)

    @property
    def work(self) -> float:
        """About that of one exact solve with the matrix."""
        tight, loose = len(self.tight), len(self.loose)
        return 80 + tight * (self.group.length / 50 + loose * (0.2 + min(tight, loose) / 600))

    def images(self, rows: Indices) -> Objects:
        """These rows of ``matrix`` times the rays."""
        if not len(rows):
            return np.zeros((0, len(self.own)), dtype=object)
        product = _flint(self.matrix[rows]) * _flint(self.rays)
        return objects(map(int, product.entries())).reshape(len(rows), len(self.own))

    def exact_r(self, w: Objects, unit: int, budget: Budget) -> tuple[Objects, fmpq]:
        """An r for every entry, as whole numbers and their unit, with Mᵀr ≤ ``w`` / ``unit`` and
        equality on the tight entries. Raises ``WrongFace``."""
        limits, block = w[self.patterns] * denominator(self.group.factors), self
        for _ in range(2):
            budget.spend(block.work + self.group.length * (1 + len(self.group.factors) / 5))
            r, scale = block._corrected(limits, unit)
            slack = limits * scale - self._transposed(r) * unit
            if not ((slack < 0) | (r < 0) | (r > scale)).any() and not slack[self.tight].any():
                return r[self.labels], fmpq(1, scale)
            if block is self:
                block = self._shifted((w[self.patterns] / unit).astype(float), budget)
        raise WrongFace("a block cannot be corrected")

    def _transposed(self, r: Objects) -> Objects:
        return np.asarray(apply_factors(self.group.adjoints, r[None, self.labels])[0, self.first])

    def _corrected(self, limits: Objects, unit: int) -> tuple[Objects, int]:
        """r rounded, then with as few values moved as make the tight entries exactly so."""
        from scipy.linalg import lu

        bits = rounding_bits(self.group, _ROUNDING)
        r, independent = fixed_point(self.r, bits), np.delete(np.arange(len(self.tight)), self.own)
        if not len(independent):
            return r, 1 << bits
        # Partial pivoting picks values that have room to move, and need not move far.
        matrix, room = self.matrix[:, independent], np.minimum(self.r, 1 - self.r)[self.loose, None]
        order = lu(matrix[self.loose].astype(float) * room, p_indices=True, check_finite=False)[0]
        moved = self.loose[order < len(independent)]
        missing = ((limits << bits) - self._transposed(r) * unit)[self.tight[independent], None]
        try:
            solved: Any = _flint(matrix[moved].T).solve(_flint(missing))
        except ZeroDivisionError:
            raise WrongFace("a block is too close to singular") from None
        step, scale = (solved / unit).numer_denom()
        r *= int(scale)
        r[moved] += objects(map(int, step.entries()))
        return r, int(scale) << bits

    def _shifted(self, w: Floats, budget: Budget) -> "FaceBlock":
        """The block with r moved onto the face by least squares, in floating point.

        Where that breaks a bound which was nearly met, the bound is held from then on.
        """
        from scipy.linalg import lstsq

        before, after = (scale[self.first] for scale in self.group.scales)
        rotation = columns(self.group.rotations, self.first) * self.group.scales[1][:, None]
        matrix, r, tight = sum_by_label(rotation, self.labels), self.r.copy(), self.tight
        for _ in range(_MOST_SHIFTS):
            budget.spend(200 + matrix.size / 200 + len(tight) ** 2 * len(r) / 3000)
            loose = np.flatnonzero((r > 0) & (r < 1))
            if len(loose) and len(tight):
                weights = np.sqrt(np.minimum(r, 1 - r) / after)[loose]
                system = matrix[np.ix_(loose, tight)].T * weights
                missing = (before * w - r @ matrix)[tight]
                r[loose] += weights * lstsq(system, missing, 1e-11, lapack_driver="gelsy")[0]
            broken = np.setdiff1d(np.flatnonzero(before * w - r @ matrix < _NEGLIGIBLE), tight)
            held = snapped(r, after)
            if not len(broken) and np.array_equal(held, r):
                break
            r, tight = held, np.append(tight, broken)
        return replace(self, r=r, tight=tight)


def snapped(r: Floats, scales: Floats) -> Floats:
    """r, with what is past a bound or within rounding of it put on the bound."""
    return np.where(scales * r < _NEGLIGIBLE, 0, np.where(scales * (1 - r) < _NEGLIGIBLE, 1, r))


def _last_entries(rays: Objects) -> Indices:
    if not rays.size:
        return np.zeros(0, dtype=np.intp)
    return np.asarray(len(rays) - 1 - np.argmax(rays[::-1].astype(bool), axis=0))


def _flint(matrix: np.ndarray) -> fmpz_mat:
    rows, columns = matrix.shape
    return fmpz_mat(rows, columns, matrix.ravel().tolist())
