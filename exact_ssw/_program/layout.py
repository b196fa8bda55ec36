"""All entries of the program in one flat vector, in coordinates where each block is orthogonal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np
from flint import fmpq

from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._network.kinds import Kind
from exact_ssw._program.model import BlockKey, Indices, Program, outer_sum
from exact_ssw._program.transpose import (
    Factors,
    apply_factors,
    krawtchouk,
    log_ranks,
    whole_factors,
)
from exact_ssw._simplex.matrix import Floats, Objects, ldexp

_MAX_LOG_RANK = 850
_MERGED_FACTOR = 16


@dataclass(frozen=True, eq=False)
class Group:
    """Blocks that have the same matrix, one after the other from the entry ``start`` on."""

    factors: Factors
    keys: list[BlockKey]
    start: int

    @cached_property
    def scales(self) -> tuple[Floats, Floats]:
        """The roots of the projectors' ranks, before and after transposition."""
        before, after = zip(*(log_ranks(*factor) for factor in self.factors), strict=True)
        return np.exp2(outer_sum(before) / 2), np.exp2(outer_sum(after) / 2)

    @property
    def length(self) -> int:
        return len(self.scales[0])

    def view(self, vector: np.ndarray) -> np.ndarray:
        """This group's part of a flat vector, with one row a block."""
        return vector[self.start : self.start + len(self.keys) * self.length].reshape(
            -1, self.length
        )

    @cached_property
    def rotations(self) -> list[Floats]:
        """The factors of the orthogonal matrix."""
        return _merged([orthogonal(*factor) for factor in self.factors])

    @cached_property
    def whole(self) -> list[np.ndarray]:
        """The factors of M times its denominator."""
        return _merged(whole_factors(self.factors))

    @cached_property
    def adjoints(self) -> list[Objects]:
        """Those of its transpose, for Python integers."""
        return [krawtchouk(*factor).T for factor in self.factors]


def _merged(factors: list[np.ndarray]) -> list[np.ndarray]:
    """Fewer and larger factors of the same Kronecker product."""
    merged: list[np.ndarray] = []
    for factor in factors:
        fits = merged and len(merged[-1]) * len(factor) <= _MERGED_FACTOR
        merged.append(np.kron(merged.pop(), factor) if fits else factor)
    return merged


@dataclass(frozen=True, eq=False)
class Layout:
    """Some or all of the program's costly blocks."""

    program: Program
    masses: Sequence[fmpq]
    groups: list[Group]
    patterns: Indices

    @cached_property
    def lengths(self) -> Indices:
        return np.repeat([g.length for g in self.groups], [len(g.keys) for g in self.groups])

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def scales(self) -> tuple[Floats, Floats]:
        before, after = (
            np.concatenate([np.tile(g.scales[side], len(g.keys)) for g in self.groups])
            for side in (0, 1)
        )
        return before, after

    def places_in(self, larger: "Layout") -> Indices:
        """Where the entries stand in a layout that has these blocks and more."""
        keys = (key for group in larger.groups for key in group.keys)
        start = dict(zip(keys, larger.starts.tolist(), strict=True))
        moves = np.array([start[key] for group in self.groups for key in group.keys]) - self.starts
        return np.asarray(np.arange(len(self.patterns)) + np.repeat(moves, self.lengths))

    def rotate(self, vector: Floats, *, adjoint: bool = False) -> Floats:
        """Multiply each block by its orthogonal matrix."""
        result = np.empty_like(vector)
        for group in self.groups:
            factors = [f.T if adjoint else f for f in group.rotations]
            group.view(result)[:] = apply_factors(factors, group.view(vector))
        return result

    def blocks(self, vector: np.ndarray) -> Iterator[tuple[BlockKey, np.ndarray]]:
        for group in self.groups:
            yield from zip(group.keys, group.view(vector), strict=True)


def lay_out(
    program: Program,
    masses: Sequence[fmpq],
    budget: Budget,
    blocks: Sequence[Indices] | None = None,
) -> Layout:
    """``blocks`` holds those of each cut, and by default all that are costly."""
    keys: dict[Factors, list[BlockKey]] = defaultdict(list)
    patterns: dict[Factors, list[Indices]] = defaultdict(list)
    for c, (cut, own) in enumerate(zip(program.cuts, blocks or program.costly_blocks, strict=True)):
        if len(own):
            keys[cut.factors] += [(c, b) for b in own.tolist()]
            patterns[cut.factors].append(cut.patterns_of(own).ravel())
    groups, start = [], 0
    for factors, members in keys.items():
        budget.check()
        if sum(2 * k * np.log2(float(kind.dim)) for kind, k in factors) > _MAX_LOG_RANK:
            raise OutOfReach("the dimensions are too large for a search in floating point")
        groups.append(Group(factors, members, start))
        start += len(members) * groups[-1].length
    return Layout(program, masses, groups, np.concatenate([*chain(*patterns.values())]))


@lru_cache(maxsize=512)
def orthogonal(kind: Kind, links: int) -> Floats:
    before, after = log_ranks(kind, links)
    exponents = before[None, :] / 2 - after[:, None] / 2 - links * np.log2(float(kind.denominator))
    whole = np.floor(exponents).astype(np.intp)
    entries = ldexp(krawtchouk(kind, links).ravel(), whole.ravel()).reshape(whole.shape)
    return np.asarray(entries * np.exp2(exponents - whole))
