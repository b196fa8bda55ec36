"""The linear program of one patch, in floating point. Nothing that comes from here is trusted.

It finds pieces y_K ≥ 0 that together take no more than the patch's state holds, and that minimise
their negativity plus the price of what is left. Patterns in which a cut has failed cost nothing to
leave, and a *boost* lets the pieces take so many times their mass.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import Any, Self

import numpy as np

from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import State
from exact_ssw._simplex.highs import DUAL_SIMPLEX, FloatProgram, run_simplex
from exact_ssw._simplex.matrix import Floats

_BATCH = 600
"""Programs are solved together up to so many entries, as a call costs more than a small one."""
_STEADY = 0.9
"""The price may fall by this factor before the patches are given a new one."""


@dataclass(frozen=True)
class Patch:
    links: tuple[int, ...]
    cuts: tuple[tuple[int, ...], ...]
    dims: tuple[int, ...]
    fidelities: tuple[float, ...]

    @classmethod
    def of(cls, state: State, links: Sequence[int], cuts: Sequence[tuple[int, ...]]) -> Self:
        own = [state.links[e] for e in links]
        fidelities = tuple(float(link.weights()[0]) for link in own)
        return cls(tuple(links), tuple(cuts), tuple(link.dim for link in own), fidelities)

    @cached_property
    def shape(self) -> tuple[tuple[int, ...], ...]:
        """For each cut, the dimension of each link in it, and 0 for the others."""
        pairs = list(zip(self.links, self.dims, strict=True))
        return tuple(tuple(d * (e in cut) for e, d in pairs) for cut in self.cuts)

    @property
    def key(self) -> object:
        """Equal for patches with the same program."""
        return self.shape, self.dims, self.fidelities

    @property
    def entries(self) -> int:
        return len(self.cuts) * len(self.masses)

    @cached_property
    def masses(self) -> Floats:
        return np.ravel(reduce(np.multiply.outer, (np.array([f, 1 - f]) for f in self.fidelities)))

    @cached_property
    def free(self) -> np.ndarray:
        """Whether a cut has failed in each pattern."""
        masks = np.array([[int("".join("01"[d > 0] for d in cut), 2)] for cut in self.shape])
        return np.asarray((np.arange(len(self.masses)) & masks == masks).any(axis=0))

    def charge(self, shares: Floats, price: float) -> float:
        """The price for the patches before this one, if it takes these shares."""
        y = shares * self.masses
        transposed = _transposes(self.shape) @ y.ravel()
        left = np.maximum(self.masses - y.sum(axis=0), 0)[~self.free]
        return float(-transposed[transposed < 0].sum() + price * left.sum())


def solve_patches(
    patches: Sequence[Patch], boosts: Sequence[float], price: float, budget: Budget
) -> list[Floats]:
    """For each patch, the share of each pattern that each cut takes. ``price`` follows them all."""
    found: list[Floats] = []
    waiting, count = list(zip(patches, boosts, strict=True)), 1
    known: dict[object, Floats] = {}
    quoted = price
    while waiting:
        if price < _STEADY * quoted:
            known, quoted = {}, price
        batch: list[tuple[Patch, tuple[object, int]]] = []
        new, entries = {}, 0
        while waiting and len(batch) < count and entries < _BATCH:
            patch, boost = waiting.pop()
            key = patch.key, round(boost * 16)
            batch.append((patch, key))
            if key not in known and key not in new:
                new[key], entries = (patch, boost), entries + patch.entries
        if new:
            known.update(zip(new, _solve(list(new.values()), price, budget), strict=True))
        before = price
        for patch, key in batch:
            budget.spend(60)
            found.append(known[key])
            price = patch.charge(known[key], price)
        count = 2 * len(batch) if price > _STEADY**0.5 * before else max(1, len(batch) // 2)
    return found[::-1]


def thrifty_first(patches: Sequence[Patch], price: float, budget: Budget) -> list[Patch]:
    """Those go first that lose the least by meeting this low price, and not a higher one."""
    unlike = list({patch.key: patch for patch in patches}.values())
    gains: dict[object, list[float]] = {patch.key: [] for patch in unlike}
    count = max(1, _BATCH * len(unlike) // sum(patch.entries for patch in unlike))
    for asked in (price, 4 * price):
        for start in range(0, len(unlike), count):
            batch = [(patch, 1.0) for patch in unlike[start : start + count]]
            for (patch, _), shares in zip(batch, _solve(batch, asked, budget), strict=True):
                gains[patch.key].append(asked - patch.charge(shares, asked))
    return sorted(patches, key=lambda patch: -gains[patch.key][0] / max(gains[patch.key][1], 1e-30))


def _solve(batch: list[tuple[Patch, float]], price: float, budget: Budget) -> list[Floats]:
    """The variables of a patch are the y_K, and then the negative parts of their transposes."""
    from scipy.sparse import block_diag

    budget.spend(150 * len(batch))
    costs, lower, upper = [], [], []
    for patch, boost in batch:
        size = patch.entries
        costs += [np.tile(-price * ~patch.free, len(patch.cuts)), np.ones(size)]
        lower += [np.zeros(size), np.full(len(patch.masses), -np.inf)]
        upper += [np.full(size, np.inf), patch.masses * np.where(patch.free, boost, 1)]
    cost = np.concatenate(costs)
    matrix = block_diag([_matrix(patch.shape) for patch, _ in batch], format="csc")
    low = np.concatenate([np.zeros(len(cost)), *lower])
    high = np.concatenate([np.full(len(cost), np.inf), *upper])
    guess = run_simplex(FloatProgram(matrix, cost, low, high), None, DUAL_SIMPLEX, budget)
    values, found = guess.values if guess and guess.optimal else np.zeros(len(cost)), []
    for patch, _ in batch:
        size = patch.entries
        y, values = values[:size].reshape(len(patch.cuts), -1), values[2 * size :]
        found.append(y / np.maximum(patch.masses, 1e-15))
    return found


@lru_cache(maxsize=256)
def _transposes(shape: tuple[tuple[int, ...], ...]) -> Any:
    from scipy.sparse import block_diag, csr_array

    def factor(d: int) -> Floats:
        return np.array([[d + 1, 1], [1 - d, 1]]) / 2 if d else np.eye(2)

    def product(cut: Iterable[int]) -> Floats:
        matrix: Any = np.ones((1, 1))
        for d in cut:
            matrix = np.kron(matrix, factor(d))
        return np.asarray(matrix)

    return block_diag([csr_array(product(cut)) for cut in shape], format="csr")


@lru_cache(maxsize=256)
def _matrix(shape: tuple[tuple[int, ...], ...]) -> Any:
    from scipy.sparse import bmat, eye_array, hstack

    transposes = _transposes(shape)
    total = hstack([eye_array(2 ** len(shape[0]))] * len(shape))
    return bmat([[transposes, eye_array(transposes.shape[0])], [total, None]], format="coo")
