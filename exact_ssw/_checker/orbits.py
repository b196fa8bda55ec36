"""The patterns and cuts of a network, up to a symmetry that the certificate names.

Links are grouped in classes whose members may be permuted at will, so a set of links is known by
its *counts*, one for each class. Generators permute whole classes. Nothing is taken on trust:
every such permutation must keep each link's dimension and the set of cuts.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from .fields import Json, TooLarge, Work, field, indices, only_keys, require, typed
from .state import State

Counts = tuple[int, ...]

MAX_LINKS = 1000
MAX_PATTERNS = 2**22


class CutSpace:
    """The sets of links that join two sides of a bipartition, as bit masks."""

    def __init__(self, state: State) -> None:
        stars = dict.fromkeys(state.parties, 0)
        for e, link in enumerate(state.links):
            stars[link.u] ^= 1 << e
            stars[link.v] ^= 1 << e
        # The cut of a set of parties is the sum, mod 2, of the cuts of its members.
        self.basis: list[int] = []
        for star in stars.values():
            if rest := self._remainder(star):
                self.basis.append(rest)

    def holds(self, links: Iterable[int]) -> bool:
        return self._remainder(sum(1 << e for e in links)) == 0

    def is_kept_by(self, image: dict[int, int]) -> bool:
        """Whether the permutation that moves the links in ``image`` maps cuts to cuts."""
        changes = (
            sum(1 << to for e, to in image.items() if (cut >> e ^ cut >> to) & 1)
            for cut in self.basis
        )
        return all(self._remainder(change) == 0 for change in set(changes))

    def _remainder(self, links: int) -> int:
        for cut in self.basis:
            links = min(links, links ^ cut)
        return links


@dataclass(frozen=True)
class Orbits:
    """``number[counts]`` numbers the orbits in row-major order; ``first`` holds one of each."""

    state: State
    cut_space: CutSpace
    classes: list[list[int]]
    generators: list[list[int]]
    number: NDArray[np.intp]
    first: list[Counts]

    def is_cut(self, counts: Counts) -> bool:
        links = (e for members, k in zip(self.classes, counts, strict=True) for e in members[:k])
        return any(counts) and self.cut_space.holds(links)

    def of_pattern(self, pattern: str) -> int:
        counts = (sum(pattern[e] == "1" for e in members) for members in self.classes)
        return int(self.number[tuple(counts)])

    def sizes(self) -> list[int]:
        """The number of patterns in each orbit."""
        return self._totals([(1, 1)] * len(self.state.links))

    def masses(self, work: Work) -> list[fmpq]:
        """The probability of each orbit."""
        if self.state.outcomes is not None:
            masses = [fmpq(0)] * len(self.first)
            for pattern, p in self.state.outcomes.items():
                masses[self.of_pattern(pattern)] += p
            return masses
        fidelities = self.state.fidelities()
        bits = sum(f.height_bits() for f in fidelities)
        steps = 6 * self.number.size + 4 * len(fidelities) ** 2 + 50 * len(self.first)
        work.spend(steps * (1 + bits // 8192), "the probabilities", bits)
        work.hold(self.number.size + 2 * len(self.first), "the probabilities", bits)
        totals = self._totals([(int(f.p), int(f.q - f.p)) for f in fidelities])
        denominator = prod(f.q for f in fidelities)
        return [fmpq(total, denominator) for total in totals]

    def masses_at(self, fidelities: Sequence[Any]) -> list[Any]:
        """The same for independent links whose fidelities are polynomials."""
        return self._totals([(f, 1 - f) for f in fidelities])

    def require_symmetric_state(self) -> None:
        """A witness may be more symmetric than the state; a decomposition may not."""
        if self.state.outcomes is not None:
            sizes = self.sizes()
            seen = Counter((self.of_pattern(k), p) for k, p in self.state.outcomes.items() if p)
            symmetric = all(count == sizes[orbit] for (orbit, _), count in seen.items())
        else:
            values = [{self.state.links[e].fidelity for e in members} for members in self.classes]
            symmetric = all(len(found) == 1 for found in values) and all(
                [values[c] for c in g] == values for g in self.generators
            )
        require(symmetric, "the symmetry is none: it mixes patterns of different probability")

    def _totals(self, weights: Sequence[tuple[Any, Any]]) -> list[Any]:
        """Over each orbit's patterns, the sum of the products of their links' weights, which are
        given as (good, failed)."""
        table = np.ones((), dtype=object)
        for members in self.classes:
            by_count = [1]
            for good, failed in (weights[e] for e in members):
                pairs = zip([*by_count, 0], [0, *by_count], strict=True)
                by_count = [same * good + one_less * failed for same, one_less in pairs]
            table = np.multiply.outer(table, np.fromiter(by_count, dtype=object))
        totals = np.zeros(len(self.first), dtype=object)
        np.add.at(totals, self.number.ravel(), table.ravel())
        return list(totals)


def read_orbits(state: State, symmetry: Json, work: Work) -> Orbits:
    only_keys(symmetry, "classes", "generators")
    if len(state.links) > MAX_LINKS:
        raise TooLarge(f"a linear program may have at most {MAX_LINKS:,} links")
    links = range(len(state.links))
    classes = [indices(k, len(links), "a class") for k in field(symmetry, "classes", list)]
    require(
        classes and all(classes) and sorted(e for k in classes for e in k) == list(links),
        "the classes must hold each link once",
    )
    shape = tuple(len(members) + 1 for members in classes)
    if prod(shape) > MAX_PATTERNS:
        raise TooLarge(f"the classes leave more than {MAX_PATTERNS:,} patterns")
    generators = [
        indices(g, len(classes), "a generator") for g in field(symmetry, "generators", list)
    ]
    work.spend((len(generators) + 4) * 20 * len(links) ** 2, "the symmetry")
    cut_space = CutSpace(state)
    for members in classes:
        for e, f in pairwise(members):
            _require_symmetry(state, cut_space, {e: f, f: e}, f"swapping links {e} and {f}")
    for g in generators:
        name = f"the generator {g}"
        require(sorted(g) == list(range(len(classes))), f"{name} is no permutation of the classes")
        require(tuple(shape[c] for c in g) == shape, f"{name} changes the size of a class")
        moves = (zip(classes[c], classes[to], strict=True) for c, to in enumerate(g))
        _require_symmetry(state, cut_space, dict(pair for move in moves for pair in move), name)

    first, number = np.unique(least_in_orbit(shape, generators, work), return_inverse=True)
    work.spend(20 * len(first) * (len(links) + len(classes)), "listing the orbits")
    counts = [tuple(k) for k in np.column_stack(np.unravel_index(first, shape)).tolist()]
    return Orbits(state, cut_space, classes, generators, number.reshape(shape), counts)


def least_in_orbit(shape: Counts, generators: list[list[int]], work: Work) -> NDArray[np.intp]:
    """For each row-major position, the least one that permuting the axes can reach."""
    least = np.arange(prod(shape)).reshape(shape)
    while True:
        work.spend(least.size * (1 + len(generators)) // 2 + 500, "finding the orbits")
        before = least
        for axes in generators:
            least = np.minimum(least, least.transpose(axes))
        least = least.ravel()[least]
        if np.array_equal(least, before):
            return least.ravel()


def read_counts(value: object, most: Sequence[int], name: str) -> Counts:
    counts = typed(value, list, name)
    require(
        len(counts) == len(most)
        and all(type(k) is int and 0 <= k <= n for k, n in zip(counts, most, strict=True)),
        f"{name} must be one count for each class, from 0 up to {list(most)}",
    )
    return tuple(counts)


def _require_symmetry(state: State, cut_space: CutSpace, image: dict[int, int], name: str) -> None:
    for e, to in image.items():
        alike = state.links[e].dim == state.links[to].dim
        require(alike, f"{name} is no symmetry: links {e} and {to} differ in dimension")
    require(cut_space.is_kept_by(image), f"{name} is no symmetry: it maps a cut to a non-cut")
