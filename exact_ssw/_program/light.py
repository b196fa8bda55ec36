"""Bounding the light blocks in closed form, so that the search can leave them out.

The *level* of an entry is the number of the cut's links that have failed. If r depends only on the
number of antisymmetric links, Mᵀr depends only on the level, so k + 1 numbers, a *profile*, serve a
block of 2^k entries. On a large cut a profile can stay below w on all levels but the last few,
whose patterns have almost no mass. A block for which it cannot is worth a place in the search.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.work import Budget
from exact_ssw._network.kinds import Kind
from exact_ssw._program.model import Cut, Indices, Program, outer_sum
from exact_ssw._program.transpose import denominator, krawtchouk
from exact_ssw._simplex.highs import DUAL_SIMPLEX, FloatProgram, run_simplex
from exact_ssw._simplex.matrix import Floats, Objects, objects

Marks = NDArray[np.bool_]
Shape = tuple[Kind, int]
"""The kind of all links of a cut, and their number."""
_Tables = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, Floats, Floats]

PROFILE_BITS = 44
_MOST_LINKS = 20
"""Past this, rounding would spoil a profile."""
_MARGIN = 1e-8


@dataclass(frozen=True, eq=False)
class Profiles:
    """``chosen`` numbers the profile of each costly block, or is −1 for one that has none.
    Of these, the light ones are ``bare``: they have r = 0.

    ``r`` is in whole multiples of 2^−``PROFILE_BITS``. Together the profiles lower the witness's
    value by ``loss``, and each block alone would by its entry in ``losses``.
    """

    blocks: "CostlyBlocks"
    shapes: list[Shape]
    r: list[Indices]
    chosen: Indices
    bare: Marks
    loss: float
    losses: Floats

    def coefficients(self, scale: int) -> Objects:
        """For each orbit the largest Mᵀr times ``scale``, which must make it whole, or −∞."""
        images = [
            r.astype(object) @ krawtchouk(*shape) * (scale // denominator((shape,)) >> PROFILE_BITS)
            for shape, r in zip(self.shapes, self.r, strict=True)
        ]
        values = np.concatenate([objects([-math.inf]), *images, objects([0] * self.blocks.width)])
        order = np.argsort(values, kind="stable")
        ranks = np.split(np.argsort(order)[1:], np.cumsum([len(r) for r in self.r], dtype=int))
        chosen = np.where(self.bare, len(self.r), self.chosen)
        best, _ = self.blocks.raised(chosen, ranks, *np.zeros((2, self.blocks.orbits)))
        return values[order[best.astype(np.intp)]]

    def add_to(self, cuts: list[dict[str, Any]]) -> None:
        """Write them into the cuts of a ``witness`` step."""
        unit = f"1/{1 << PROFILE_BITS}"
        texts = [" ".join(map(str, r.tolist())) for r in self.r]
        program = self.blocks.program
        parts = zip(cuts, program.cuts, self.blocks.by_cut(self.chosen), strict=True)
        for item, cut, (blocks, chosen) in parts:
            if len(used := np.unique(chosen[chosen >= 0])):
                outer = tuple(np.subtract(program.orbit.shape, cut.shape) + 1)
                table = np.zeros(outer, dtype=np.intp)
                at = np.unravel_index(cut.corners[blocks], program.orbit.shape)
                table[at] = np.searchsorted(used, chosen, side="right")
                item["profiles"] = [{"unit": unit, "values": texts[i]} for i in used.tolist()]
                item["chosen"] = " ".join(map(str, table.ravel().tolist()))


class CostlyBlocks:
    """All costly blocks of a program, numbered cut by cut. Those ``with_levels`` can be light."""

    def __init__(self, program: Program) -> None:
        self.program, self.orbits = program, len(program.holds_cut)
        cuts, blocks = program.cuts, program.costly_blocks
        self._ends = np.cumsum([len(own) for own in blocks])
        cut = np.repeat(np.arange(len(cuts)), np.diff(self._ends, prepend=0))
        shapes = [shape_of(cut) for cut in cuts]
        self._shapes = [shape for shape in dict.fromkeys(shapes) if shape]
        self._shape = np.array([self._shapes.index(s) if s else -1 for s in shapes])[cut]
        self.width = 1 + max((links for _, links in self._shapes), default=0)
        self.with_levels = self._shape >= 0
        lengths = np.array([len(cut.inside) for cut in cuts])
        self.lengths, ends = lengths[cut], np.cumsum(lengths)[cut]
        self._spans = np.column_stack([ends - self.lengths, ends]).astype(np.uint32)
        corners = [cut.corners[own] for cut, own in zip(cuts, blocks, strict=True)]
        self._corners = np.concatenate(corners).astype(np.uint32)
        self._inside = np.concatenate([cut.inside for cut in cuts]).astype(np.uint32)
        self._levels = np.concatenate([levels(cut.shape) for cut in cuts]).astype(np.uint16)

    def by_cut(self, values: np.ndarray) -> Iterator[tuple[Indices, np.ndarray]]:
        """Each cut's costly blocks, with their part of the values."""
        return zip(self.program.costly_blocks, np.split(values, self._ends[:-1]), strict=True)

    def last_masses(self, p: Floats) -> Floats:
        """The mass of each block's last pattern."""
        last = self._corners + self._inside[self._spans[:, 1] - 1]
        return np.asarray(p[self.program.orbit.ravel()[last]])

    def review_work(self, light: Marks) -> float:
        """For ``profiles``."""
        blocks, entries = int(light.sum()), int(self.lengths[light].sum())
        return blocks and 15_000 + blocks / 2 + entries / 150 + self.program.orbit.size / 20

    def profiles(self, light: Marks, w: Floats, p: Floats) -> Profiles:
        """Profiles for the ``light`` blocks that add little to the coefficients ``w``."""
        from exact_ssw._program import kernels

        blocks = np.flatnonzero(light)
        lowest, masses = np.zeros((2, len(blocks), self.width))
        lowest += np.inf
        kernels.lowest_by_level(*self._tables(blocks, w, p), lowest, masses)
        # Blocks share a profile if they have to come about equally far below 0.
        depth = (np.maximum(-lowest, 0) * 2.0 ** np.arange(self.width)).sum(axis=1)
        blocks, lowest, masses, depth = (x[depth > 0] for x in (blocks, lowest, masses, depth))
        steps = np.rint(2 * np.log2(np.maximum(depth, 1e-3))).astype(np.intp)
        keys = steps * len(self._shapes) + self._shape[blocks]
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(group, kind="stable")
        starts = np.searchsorted(group[order], np.arange(len(first)))
        shapes = [self._shapes[s] for s in self._shape[blocks[first]]]
        limits = np.minimum.reduceat(lowest[order], starts)
        r = _cheapest(shapes, limits, np.add.reduceat(masses[order], starts))

        chosen = np.full(len(light), -1)
        chosen[blocks] = group
        q = [np.ldexp(own @ _matrix(*s), -PROFILE_BITS) for own, s in zip(r, shapes, strict=True)]
        raised, losses = self.raised(chosen, q, w, p)
        loss = float((p * (raised - w)).sum())
        return Profiles(self, shapes, r, chosen, light & (chosen < 0), loss, losses)

    def raised(
        self, chosen: Indices, q: Sequence[np.ndarray], w: Floats, p: Floats
    ) -> tuple[Floats, Floats]:
        """w after each block has raised it to its chosen q, and what that alone would cost."""
        from exact_ssw._program import kernels

        blocks, rows = np.flatnonzero(chosen >= 0), np.zeros((len(q), self.width))
        for row, values in zip(rows, q, strict=True):
            row[: len(values)] = values
        orbit, own, losses = (
            self.program.orbit.ravel(),
            np.empty(len(blocks)),
            np.zeros(len(chosen)),
        )
        raised, w = w[orbit], w.copy()
        kernels.raise_to_levels(*self._tables(blocks, w, p), rows, chosen[blocks], raised, own)
        np.maximum.at(w, orbit, raised)
        losses[blocks] = own
        return w, losses

    def _tables(self, blocks: Indices, w: Floats, p: Floats) -> _Tables:
        orbit, where = self.program.orbit.ravel(), (self._corners[blocks], self._spans[blocks])
        return *where, self._inside, self._levels, w[orbit], p[orbit]


def shape_of(cut: Cut) -> Shape | None:
    """None unless the cut's links are of one kind, of two outcomes."""
    (kind, *others), links = dict.fromkeys(kind for kind, _ in cut.factors), sum(cut.counts)
    return (kind, links) if not others and kind.outcomes == 2 and links <= _MOST_LINKS else None


def levels(shape: tuple[int, ...]) -> Indices:
    return outer_sum(np.arange(n) for n in shape if n > 1)


@lru_cache(maxsize=512)
def _matrix(kind: Kind, links: int) -> Floats:
    return np.asarray(krawtchouk(kind, links) / kind.denominator**links, dtype=float)


def _cheapest(shapes: list[Shape], limits: Floats, masses: Floats) -> list[Indices]:
    """For each shape, the r whose excess over the limits, weighted by the masses, is least."""
    from scipy.sparse import block_diag, csc_array, eye_array, hstack

    if not shapes:
        return []
    sizes = np.array([links + 1 for _, links in shapes])
    real, n = np.arange(limits.shape[1]) < sizes[:, None], sizes.sum()
    costs = np.clip(1e5 * masses / masses.max(axis=1, keepdims=True), 1e-7, None)
    matrix = csc_array(hstack([block_diag([_matrix(*s).T for s in shapes]), -eye_array(n)]))
    lower = np.repeat([0, 0, -np.inf], n)
    upper = np.concatenate([np.ones(n), np.full(n, np.inf), limits[real] - _MARGIN])
    program = FloatProgram(matrix, np.append(np.zeros(n), costs[real]), lower, upper)
    found = run_simplex(program, None, DUAL_SIMPLEX, Budget())
    r = np.zeros(n) if found is None else np.clip(found.values[:n], 0, 1)
    return np.split(np.rint(np.ldexp(r, PROFILE_BITS)).astype(np.intp), np.cumsum(sizes)[:-1])
