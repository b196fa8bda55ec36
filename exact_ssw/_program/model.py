"""The linear program of a network, reduced by its symmetry.

A cut is known by its *counts*, the number of its links in each class, and a pattern by the sum of
the outcomes in each class, which for isotropic links is the number that have failed. The
decomposition gives each cut K a vector y_K ≥ 0 of probability mass, with Σ_K y_K = p, and costs the
negative parts of all M_K y_K. The matrix M_K splits into one *block* for each pattern of failures
outside K. One cut stands for its orbit and one block for its orbit under the cut's stabiliser.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product
from math import lcm, prod
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_ssw._base.numbers import to_fmpq
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._network.model import Network
from exact_ssw._network.states import weights
from exact_ssw._network.symmetry import EVERY_CUT, Family, Permutation, Symmetry, find_symmetry
from exact_ssw._program.transpose import Factors, log_rank

Counts = tuple[int, ...]
Indices = NDArray[np.intp]
BlockKey = tuple[int, int]
"""The position of a cut in the program, and of a block in that cut."""

MAX_LINKS = 400
MAX_PATTERNS = 2**21
MAX_ENTRIES = 2**22
"""The most variables that are ever held at once."""
MAX_WITH_LIGHT = 2**28
"""The most that a program may have, if its light blocks are bounded in closed form."""


@dataclass(frozen=True, eq=False)
class Cut:
    """One row of ``outside`` and of ``patterns`` for each block.

    ``patterns[b, i]`` is the orbit of the pattern with the failures ``outside[b]`` outside the cut
    and the i-th vector of counts inside it, in row-major order. It stands at the position
    ``corners[b] + inside[i]`` of the flat table ``orbit``.
    """

    counts: Counts
    shape: tuple[int, ...]
    factors: Factors
    stabiliser: tuple[Permutation, ...]
    orbit: Indices
    corners: Indices
    inside: Indices

    @cached_property
    def outside(self) -> Indices:
        return np.column_stack(np.unravel_index(self.corners, self.orbit.shape))

    @cached_property
    def patterns(self) -> Indices:
        return self.patterns_of(slice(None))

    def patterns_of(self, blocks: Indices | slice, entries: Any = slice(None)) -> Indices:
        """A part of ``patterns``, for a program that is too large to list them all."""
        places = np.add.outer(self.corners[blocks], self.inside[entries])
        return np.asarray(self.orbit.ravel()[places])

    @property
    def ppt_entry(self) -> int | None:
        """A block's entry where every link of the cut has a PPT outcome, if there is one."""
        entry = 0
        for kind, links in self.factors:
            if kind.ppt_outcome is None:
                return None
            entry = entry * kind.extent(links) + links * kind.ppt_outcome
        return entry


@dataclass(frozen=True, eq=False)
class Program:
    """``orbit`` numbers the orbits of patterns, with one axis for each class.

    Orbit 0 is the pattern with no failure. The constraints do not depend on the state, which enters
    through ``masses`` alone.
    """

    network: Network
    symmetry: Symmetry
    generators: tuple[Permutation, ...]
    orbit: Indices
    cuts: tuple[Cut, ...]

    @cached_property
    def representatives(self) -> Indices:
        """The counts of one pattern from each orbit."""
        first = np.unique(self.orbit, return_index=True)[1]
        return np.column_stack(np.unravel_index(first, self.orbit.shape))

    @cached_property
    def masses(self) -> list[fmpq]:
        """The probability of each orbit in the network's state."""
        if self.network.outcomes is not None:
            masses = [fmpq(0)] * len(self.representatives)
            for pattern, p in self.network.outcomes:
                masses[self.orbit_of(pattern)] += to_fmpq(p)
            return masses
        given = weights(self.network)
        units = [lcm(*(p.denominator for p in link)) for link in given]
        whole = [[int(p * unit) for p in link] for link, unit in zip(given, units, strict=True)]
        denominator = prod(units)
        return [fmpq(total, denominator) for total in self.totals(whole)]

    @cached_property
    def log_ranks(self) -> NDArray[np.float64]:
        """log₂ of the rank of one pattern from each orbit."""
        axes = zip(self.symmetry.classes, self.representatives.T, strict=True)
        return np.asarray(sum(log_rank(k.kind.ranks, len(k.links))[index] for k, index in axes))

    def totals(self, weights: Sequence[Sequence[Any]]) -> list[Any]:
        """For each orbit, the sum over its patterns of the product of their links' weights.

        A link has a weight for each outcome: numbers, or polynomials such as (f, 1 − f).
        """
        table = np.ones(1, dtype=object)
        for members in self.symmetry.classes:
            by_count = np.ones(1, dtype=object)
            for e in members.links:
                by_count = np.convolve(by_count, np.fromiter(weights[e], dtype=object))
            table = np.multiply.outer(table, by_count).ravel()
        totals = np.zeros(len(self.representatives), dtype=object)
        np.add.at(totals, self.orbit.ravel(), table)
        return list(totals)

    def orbit_of(self, pattern: str) -> int:
        counts = (sum(int(pattern[e]) for e in k.links) for k in self.symmetry.classes)
        return int(self.orbit[tuple(counts)])

    @cached_property
    def free_entries(self) -> dict[int, tuple[BlockKey, int]]:
        """For each orbit whose pattern is PPT on a whole cut, a block and an entry where it is so.

        Mass that is put there costs nothing, and w ≥ 0 on these orbits.
        """
        found: dict[int, tuple[BlockKey, int]] = {}
        missing = np.ones(len(self.representatives), dtype=bool)
        for c, cut in enumerate(self.cuts):
            if (entry := cut.ppt_entry) is not None:
                orbits = cut.patterns_of(slice(None), entry)
                for b in np.flatnonzero(missing[orbits]).tolist():
                    found.setdefault(int(orbits[b]), ((c, b), entry))
                missing[orbits] = False
        return found

    @cached_property
    def holds_cut(self) -> NDArray[np.bool_]:
        return np.isin(np.arange(len(self.representatives)), list(self.free_entries))

    @cached_property
    def costly_blocks(self) -> list[Indices]:
        """For each cut, the blocks whose first pattern holds no whole cut.

        In the others every pattern holds one. There w ≥ 0, and so r = 0 is optimal.
        """
        return [
            np.flatnonzero(~self.holds_cut[cut.patterns_of(slice(None), 0)]) for cut in self.cuts
        ]

    def blocks_holding(self, orbits: NDArray[np.bool_]) -> list[BlockKey]:
        """The blocks that have an entry in one of the marked orbits."""
        return [
            (c, b)
            for c, cut in enumerate(self.cuts)
            for b in np.flatnonzero(orbits[cut.patterns].any(axis=1)).tolist()
        ]

    def in_other_blocks(self, keys: Iterable[BlockKey]) -> NDArray[np.bool_]:
        """Which orbits have an entry in a block that is not among these."""
        others = [np.ones(len(cut.outside), dtype=bool) for cut in self.cuts]
        for c, b in keys:
            others[c][b] = False
        marked = np.zeros(len(self.representatives), dtype=bool)
        for cut, rows in zip(self.cuts, others, strict=True):
            marked[cut.patterns[rows]] = True
        return marked

    def inside_orbits(self, cut: Cut, block: int) -> Indices:
        """A label for each entry of a block, equal where the block's stabiliser makes them so."""
        marks = list(zip(cut.counts, cut.outside[block].tolist(), strict=True))
        return orbits(cut.shape, self.symmetry.generators(marks) if cut.stabiliser else [])


def build_program(
    network: Network,
    budget: Budget,
    *,
    reduce: bool = True,
    family: Family = EVERY_CUT,
    most: int = MAX_ENTRIES,
) -> Program:
    """The program of a connected network. Raises ``OutOfReach`` before building a large one."""
    symmetry = _affordable_symmetry(network, reduce, family, most)
    extents = np.array([members.extent for members in symmetry.classes])
    generators = symmetry.generators()
    orbit = orbits(tuple(extents), generators).reshape(extents)
    strides = np.array(orbit.strides) // orbit.itemsize
    cuts: list[Cut] = []
    entries = 0
    for counts in _distinct_cuts(symmetry, orbit):
        stabiliser = symmetry.generators(counts) if generators else []
        axes = [(members.kind, k) for members, k in zip(symmetry.classes, counts, strict=True)]
        shape = tuple(kind.extent(k) for kind, k in axes)
        outer = tuple(extents - shape + 1)
        first = np.unique(orbits(outer, stabiliser), return_index=True)[1]
        corners = outer_sum(np.arange(n) * s for n, s in zip(outer, strides, strict=True))[first]
        inside = outer_sum(np.arange(n) * s for n, s in zip(shape, strides, strict=True))
        entries += len(corners) * len(inside)
        if entries > most:
            raise OutOfReach(f"the linear program has more than {most:,} variables")
        numbering = 500 * bool(generators) + prod(outer) * (1 + len(stabiliser)) / 50
        budget.spend(150 + numbering + len(inside) / 100)
        factors = tuple((kind, k) for kind, k in axes if k)
        cuts.append(Cut(counts, shape, factors, tuple(stabiliser), orbit, corners, inside))
    return Program(network, symmetry, tuple(generators), orbit, tuple(cuts))


def program_size(
    network: Network, family: Family = EVERY_CUT, most: int = MAX_ENTRIES
) -> int | None:
    """About how many variables the reduced program has, or None if it is too large to build."""
    try:
        return _size(_affordable_symmetry(network, True, family, most))
    except OutOfReach:
        return None


def orbits(shape: tuple[int, ...], generators: Iterable[Permutation]) -> Indices:
    """Number the orbits of an array's positions under permutations of its axes, in order."""
    position = np.arange(prod(shape))
    moves = [position.reshape(shape).transpose(axes).ravel() for axes in generators]
    least = position
    while moves:
        lower = reduce(lambda found, move: np.minimum(found, found[move]), moves, least)
        if np.array_equal(lower, least):
            break
        least = lower[lower]
    return np.asarray(np.cumsum(least == position) - 1)[least]


def outer_sum(vectors: Iterable[NDArray[Any]]) -> NDArray[Any]:
    """All sums of one entry from each vector, in row-major order."""
    return reduce(lambda total, vector: np.add.outer(total, vector).ravel(), vectors)


def _affordable_symmetry(network: Network, reduce: bool, family: Family, most: int) -> Symmetry:
    # Each independent cycle adds a class, and each class at least doubles the patterns.
    cycles = len({frozenset((k.u, k.v)) for k in network.links}) - len(network.parties) + 1
    if len(network.links) > MAX_LINKS or 2**cycles > MAX_PATTERNS:
        raise OutOfReach("the network has too many links for the linear program")
    symmetry = find_symmetry(network, reduce=reduce, family=family)
    if prod(members.extent for members in symmetry.classes) > MAX_PATTERNS:
        raise OutOfReach(f"the network has more than {MAX_PATTERNS:,} patterns that are not alike")
    if (size := _size(symmetry)) > most:
        raise OutOfReach(f"the linear program has about {size:,} variables")
    return symmetry


def _size(symmetry: Symmetry) -> int:
    """The larger of two lower bounds on the number of entries.

    No orbit of blocks is larger than the group. That says little where the group is huge, because
    a block is kept whole. But blocks of different lengths lie in different orbits.
    """
    entries, longest = np.ones((2, len(symmetry.words)))
    for members, bits in zip(symmetry.classes, symmetry.words.T, strict=True):
        n, counts = len(members.links), [members.counts(bit) for bit in (0, 1)]
        extent = members.kind.extent
        entries *= np.array([sum(extent(k) * extent(n - k) for k in ks) for ks in counts])[bits]
        longest *= np.array([extent(max(ks, default=0)) for ks in counts])[bits]
    empty_cut = prod(members.extent for members in symmetry.classes)
    by_order = -(-(int(entries.sum()) - empty_cut) // symmetry.order())
    return max(by_order, int(np.unique(longest[longest > 1]).sum()))


def _distinct_cuts(symmetry: Symmetry, orbit: Indices) -> list[Counts]:
    """One non-empty cut from each orbit, smallest first."""
    found: dict[int, Counts] = {}
    for word in symmetry.words.tolist():
        choices = (k.counts(bit) for k, bit in zip(symmetry.classes, word, strict=True))
        for counts in product(*choices):
            found.setdefault(int(orbit[counts]), counts)
    return sorted(found.values(), key=lambda counts: (sum(counts), counts))[1:]
