"""The terms of a local witness in floats: the best table for each kind of set, and their cost."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import (
    LEAST_CHANCE,
    Terms,
    Work,
    hazards,
    shared_pieces,
    transposition,
)
from exact_ssw._methods.lower.cover import Links
from exact_ssw._network.model import Network
from exact_ssw._network.states import fidelities
from exact_ssw._simplex.dense import minimise

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Counts = tuple[int, ...]
Groups = dict[Counts, Integers]
"""Sets as rows, by how many links of each class they hold."""

_SLACK = 1e-6
"""Tables aim so much past the level, relatively, so that rounding leaves no excess."""


@dataclass(frozen=True, eq=False)
class Design:
    """The choices that fix a witness on a given cover. Link e is in the class ``which[e]``."""

    which: Integers
    dims: tuple[int, ...]
    discounts: tuple[float, ...]
    level: float
    shared: int = 2


@dataclass(frozen=True, eq=False)
class Noise:
    """The chance that each link has ``failed``. Joint outcomes add their ``patterns`` as rows."""

    failed: Floats
    patterns: NDArray[np.bool_] | None = None
    weights: Floats | None = None

    @classmethod
    def of(cls, network: Network) -> Self:
        if network.outcomes is None:
            return cls(np.array([float(1 - f) for f in fidelities(network)]).clip(LEAST_CHANCE))
        patterns = np.array([[digit == "1" for digit in F] for F, _ in network.outcomes])
        weights = np.array([float(p) for _, p in network.outcomes])
        return cls((weights @ patterns).clip(LEAST_CHANCE, 1), patterns, weights)

    def discounted(self, discounts: Floats) -> tuple[float, "Noise"]:
        """ln E[Π_{e∈F} γ_e], and the noise with each pattern weighted by that product."""
        if self.patterns is None or self.weights is None:
            means = 1 - self.failed + self.failed * discounts
            return float(np.log(means).sum()), Noise((self.failed * discounts / means).clip(0, 1))
        logarithms = np.log(self.weights.clip(1e-300)) + self.patterns @ np.log(discounts)
        total = float(np.logaddexp.reduce(logarithms))
        weights = np.exp(logarithms - total)
        return total, Noise((weights @ self.patterns).clip(LEAST_CHANCE, 1), self.patterns, weights)

    def chances(self, term: Terms, budget: Budget) -> Floats:
        """For each entry of the table, its chance in each set."""
        if self.patterns is None or self.weights is None:
            budget.spend(40 + term.sets.size * term.excess.size / 1000)
            return term.chances(1 - self.failed, self.failed)
        cells, sets = self._cells(term, budget), len(term.sets)
        places = (cells * sets + np.arange(sets)).ravel()
        total = np.bincount(places, np.repeat(self.weights, sets), term.excess.size * sets)
        return total.astype(float).reshape(-1, sets)

    def mean_maximum(self, terms: list[Terms], shared: int, budget: Budget) -> float:
        """What the checker will find for the mean of max_J u_J, up to rounding."""
        if self.weights is not None:
            tops = (term.excess.ravel()[self._cells(term, budget)].max(axis=1) for term in terms)
            return float(self.weights @ reduce(np.maximum, tops))
        heights, clear = self.clear(terms, shared, budget)
        return float(np.diff(heights, prepend=0) @ (1 - clear))

    def clear(self, terms: list[Terms], shared: int, budget: Budget) -> tuple[Floats, Floats]:
        """Rising heights, and about the chance that every u_J is below each."""
        budget.spend(sum(250 + term.sets.size * term.excess.size / 500 for term in terms))
        work = Work()
        heights, steps = hazards(terms, 1 - self.failed, self.failed, shared, work)
        budget.charge(work.spent / 200)
        return heights[::-1], np.exp(-np.cumsum(steps))[::-1]

    def _cells(self, term: Terms, budget: Budget) -> Integers:
        """For each pattern and set, the place in the flattened table."""
        assert self.patterns is not None
        budget.spend(40 + len(self.patterns) * term.sets.size / 150)
        cells = np.zeros((len(self.patterns), len(term.sets)), dtype=np.int64)
        for columns in term.columns:
            cells *= len(columns) + 1
            for column in columns:
                cells += self.patterns[:, term.sets[:, column]]
        return cells


@dataclass(frozen=True, eq=False)
class Draft:
    """A design under some noise. Its tables are found as they are needed."""

    design: Design
    plain: Noise
    budget: Budget

    @cached_property
    def _discounted(self) -> tuple[float, Noise]:
        return self.plain.discounted(np.array(self.design.discounts)[self.design.which])

    @property
    def noise(self) -> Noise:
        return self._discounted[1]

    def score(self, excess: float) -> float:
        """ln of the bound for this mean excess. With no bound, it still falls as that rises."""
        if (margin := self.design.level - excess) > 0:
            return self._discounted[0] + math.log(margin)
        return -1e7 * excess / self.design.level

    def table(self, counts: Counts, sets: Integers) -> tuple[Floats, Terms]:
        """r for sets with these counts, and their terms."""
        design, shape = self.design, [k + 1 for k in counts]
        empty = Terms(sets[:: 1 + len(sets) // 200], np.zeros(shape))
        weights = self.noise.chances(empty, self.budget).mean(axis=1)
        matrix = reduce(np.kron, map(_matrix, counts, design.dims, design.discounts))
        self.budget.spend(300 + len(matrix) ** 2 * (1.5 + len(matrix) / 60))
        r = _cheapest(matrix, weights, design.level)
        return r, Terms(sets, np.maximum(0, matrix @ r + design.level).reshape(shape))

    def terms(self, groups: Groups) -> list[Terms]:
        return [self.table(counts, sets)[1] for counts, sets in groups.items()]

    def margins(self, terms: list[Terms]) -> Callable[[Floats], Floats]:
        """What an excess adds to the mean of the maximum over these terms, were it certain."""
        heights, clear = self.noise.clear(terms, self.design.shared, self.budget)
        added = np.cumsum([0, *(np.diff(heights, prepend=0) * clear)])
        knots = np.array([0, *heights])
        return lambda u: np.interp(u, knots, added) + np.maximum(0, u - knots[-1])

    def excess(self, terms: list[Terms]) -> float:
        return self.noise.mean_maximum(terms, self.design.shared, self.budget)

    def blame(self, terms: list[Terms]) -> Floats:
        """For each link, about how much more the mean excess is if it fails than if not."""
        failed, margin = self.noise.failed, self.margins(terms)
        total, shared = np.zeros(len(failed)), self.design.shared
        for subsets, excess in shared_pieces(terms, len(failed), shared, Work()):
            self.budget.spend(100 + subsets.size / 10)
            chance = failed[subsets].prod(axis=1)
            rise = margin(excess) * chance / (1 - chance).clip(0.01)
            total += np.bincount(subsets.ravel(), rise.repeat(subsets.shape[1]), len(failed))
        total /= failed
        for term in terms:
            for axis, columns in enumerate(term.columns):
                rises = np.diff(margin(term.rest(shared)), axis=axis)
                for column in columns:
                    others = Terms(np.delete(term.sets, column, 1), rises)
                    self.budget.spend(60 + term.sets.size * term.excess.size / 1000)
                    rise = others.excess.ravel() @ others.chances(1 - failed, failed)
                    total += np.bincount(term.sets[:, column], rise, len(failed))
        return total


def by_size(sets: list[Links]) -> list[tuple[Integers, Integers]]:
    """For each size, the sets as rows, and their places in the list."""
    sizes = np.fromiter(map(len, sets), np.int64)
    links, starts = np.fromiter(chain.from_iterable(sets), np.int64), np.cumsum(sizes) - sizes
    places = ((size, np.flatnonzero(sizes == size)) for size in np.unique(sizes).tolist())
    return [(links[starts[same, None] + np.arange(size)], same) for size, same in places]


def grouped(
    sized: list[tuple[Integers, Integers]], design: Design
) -> Iterator[tuple[Counts, Integers, Integers]]:
    """The same for each list of counts. Now a row has its links class by class."""
    links = len(design.which)
    for rows, places in sized:
        ordered, base = np.sort(design.which[rows] * links + rows, axis=1), rows.shape[1] + 1
        keys = (base ** (ordered // links)).sum(axis=1)
        for key in np.unique(keys).tolist():
            counts = tuple(key // base**c % base for c in range(len(design.dims)))
            yield counts, ordered[keys == key] % links, places[keys == key]


def _matrix(count: int, dim: int, discount: float) -> Any:
    """From r to Mᵀr / γ^|F|, for the links of one class."""
    return _transposition(count, dim) / discount ** np.arange(count + 1)[:, None]


@cache
def _transposition(count: int, dim: int) -> Any:
    return transposition(count, dim).astype(float) / 2**count


def _cheapest(matrix: Floats, weights: Floats, level: float) -> Floats:
    """The r from 0 to 1 with the least weights · max(0, level + matrix r)."""
    size = len(weights)
    # Patterns that no table can spare lie about two thirds of the way to the least weight.
    scale = max(weights[weights > 0].min(initial=1), 1e-24) ** 0.7
    cost = np.concatenate([np.zeros(size), np.clip(weights / scale, 1e-6, 1e9)])
    upper = np.concatenate([np.full(size, 1 / level), np.full(size, np.inf)])
    found = minimise(cost, np.hstack([matrix, -np.eye(size)]), np.full(size, -1 - _SLACK), upper)
    return np.nan_to_num(found[:size] * level).clip(0, 1)
