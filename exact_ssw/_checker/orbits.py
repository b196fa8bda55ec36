"""The patterns and cuts of a network, up to a symmetry that the certificate names.

Links are grouped in classes whose members may be permuted at will. So a cut is known by its
*counts*, the number of its links in each class, and a pattern by the sum of the outcomes in each.
Generators permute whole classes. Nothing is taken on trust: every such permutation must keep each
link's kind and the family of cuts.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly
from numpy.typing import NDArray

from .families import Cuts
from .fields import Json, TooLarge, Work, field, indices, only_keys, require, typed
from .kinds import Kind
from .state import State

Counts = tuple[int, ...]

MAX_LINKS = 1000
MAX_PATTERNS = 2**22


@dataclass(frozen=True)
class Orbits:
    """``number[counts]`` numbers the orbits in row-major order; ``first`` holds one of each."""

    state: State
    cuts: Cuts
    classes: list[list[int]]
    kinds: list[Kind]
    generators: list[list[int]]
    number: NDArray[np.intp]
    first: list[Counts]

    def is_cut(self, counts: Counts) -> bool:
        pairs = list(zip(self.classes, counts, strict=True))
        if any(k > len(members) for members, k in pairs):  # An outcome past 1, and so no count.
            return False
        return any(counts) and self.cuts.holds(e for members, k in pairs for e in members[:k])

    def inside(self, cut: Counts) -> Counts:
        """The shape of a block of this cut."""
        if cut not in self._shapes:
            self._shapes[cut] = tuple(map(Kind.extent, self.kinds, cut))
        return self._shapes[cut]

    @cached_property
    def _shapes(self) -> dict[Counts, Counts]:
        return {}

    def outside(self, cut: Counts) -> Counts:
        """The shape of the table of its blocks."""
        return self.inside(tuple(len(c) - k for c, k in zip(self.classes, cut, strict=True)))

    def of_pattern(self, pattern: str) -> int:
        counts = (sum(int(pattern[e]) for e in members) for members in self.classes)
        return int(self.number[tuple(counts)])

    def sizes(self) -> list[int]:
        """The number of patterns in each orbit."""
        return self.totals([(1,) * link.kind.outcomes for link in self.state.links])

    def masses(self, work: Work) -> list[fmpq]:
        """The probability of each orbit."""
        if self.state.outcomes is not None:
            masses = [fmpq(0)] * len(self.first)
            for pattern, p in self.state.outcomes.items():
                masses[self.of_pattern(pattern)] += p
            return masses
        # As the coefficients of a polynomial, a link's weights come on one denominator.
        links = [fmpq_poly([*weights, 1]) for weights in self.state.weights()]
        bits = sum(link.denom().bit_length() for link in links)
        steps = 6 * self.number.size + 4 * len(links) ** 2 + 50 * len(self.first)
        work.spend(steps * (1 + bits // 8192), "the probabilities", bits)
        work.hold(self.number.size + 2 * len(self.first), "the probabilities", bits)
        totals = self.totals([list(map(int, link.numer().coeffs()[:-1])) for link in links])
        denominator = prod(link.denom() for link in links)
        return [fmpq(total, denominator) for total in totals]

    def require_symmetric_state(self) -> None:
        """A witness may be more symmetric than the state; a decomposition may not."""
        if self.state.outcomes is not None:
            sizes = self.sizes()
            seen = Counter((self.of_pattern(k), p) for k, p in self.state.outcomes.items() if p)
            symmetric = all(count == sizes[orbit] for (orbit, _), count in seen.items())
        else:
            weights = self.state.weights()
            values = [{weights[e] for e in members} for members in self.classes]
            symmetric = all(len(found) == 1 for found in values) and all(
                [values[c] for c in g] == values for g in self.generators
            )
        require(symmetric, "the symmetry is none: it mixes patterns of different probability")

    def totals(self, weights: Sequence[Sequence[Any]]) -> list[Any]:
        """Over each orbit's patterns, the sum of the products of their links' weights. A link has
        one weight for each outcome: a number or a polynomial."""
        table = np.ones((), dtype=object)
        for members in self.classes:
            by_count = np.ones(1, dtype=object)
            for e in members:
                by_count = np.convolve(by_count, np.fromiter(weights[e], dtype=object))
            table = np.multiply.outer(table, by_count)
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
    kinds = [state.links[members[0]].kind for members in classes]
    pairs = list(zip(kinds, map(len, classes), strict=True))
    countable = all(kind.outcomes == 2 or size == 1 for kind, size in pairs)
    require(countable, "a link of more than two outcomes must be a class by itself")
    shape = tuple(kind.extent(size) for kind, size in pairs)
    if prod(shape) > MAX_PATTERNS:
        raise TooLarge(f"the classes leave more than {MAX_PATTERNS:,} patterns")
    generators = [
        indices(g, len(classes), "a generator") for g in field(symmetry, "generators", list)
    ]
    work.spend((len(generators) + 4) * 20 * len(links) ** 2, "the symmetry")
    cuts = state.family.cuts(state.parties, [(link.u, link.v) for link in state.links])
    for members in classes:
        for e, f in pairwise(members):
            _require_symmetry(state, cuts, {e: f, f: e}, f"swapping links {e} and {f}")
    for g in generators:
        name = f"the generator {g}"
        require(sorted(g) == list(range(len(classes))), f"{name} is no permutation of the classes")
        same_sizes = [len(classes[c]) for c in g] == list(map(len, classes))
        require(same_sizes, f"{name} changes the size of a class")
        moves = (zip(classes[c], classes[to], strict=True) for c, to in enumerate(g))
        _require_symmetry(state, cuts, dict(pair for move in moves for pair in move), name)

    first, number = np.unique(least_in_orbit(shape, generators, work), return_inverse=True)
    work.spend(20 * len(first) * (len(links) + len(classes)), "listing the orbits")
    counts = [tuple(k) for k in np.column_stack(np.unravel_index(first, shape)).tolist()]
    return Orbits(state, cuts, classes, kinds, generators, number.reshape(shape), counts)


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


def _require_symmetry(state: State, cuts: Cuts, image: dict[int, int], name: str) -> None:
    for e, to in image.items():
        alike = state.links[e].kind == state.links[to].kind
        require(alike, f"{name} is no symmetry: links {e} and {to} differ in dimension or kind")
    require(cuts.is_kept_by(image), f"{name} is no symmetry: it maps a cut to a non-cut")
