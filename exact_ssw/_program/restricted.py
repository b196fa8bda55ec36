"""The witness's side of the program as a matrix, on a chosen set of blocks.

    minimise Σ_F p_F w_F   subject to   w − M_Kᵀ r_K ≥ 0,   0 ≤ r_K ≤ 1

A block that is left out has r = 0, which leaves only the bound w ≥ 0 on its patterns. So every
solution is a witness of the whole program. The multipliers of the rows are the decomposition, but
for the mass that the bounds w ≥ 0 leave over. On a pattern that holds a whole cut this mass is PPT
across that cut and costs nothing. If none is left elsewhere, the solution is optimal.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._program.model import BlockKey, Indices, Program
from exact_ssw._program.transpose import columns, denominator, krawtchouk, sum_by_label
from exact_ssw._simplex import AT_LOWER, BASIC, Basis, LinearProgram
from exact_ssw._simplex.matrix import ZERO, Floats, Matrix, Objects, objects, zeros

MAX_NONZEROS = 6_000_000


@dataclass(frozen=True, eq=False)
class Block:
    """A block with one row and one column for each orbit of its entries.

    ``labels`` gives each entry's orbit and ``patterns`` each orbit's pattern. The columns of
    ``matrix`` / ``denominator`` take an orbit's total mass to the total masses after transposition.
    """

    key: BlockKey
    denominator: int
    labels: Indices
    patterns: Indices
    matrix: Objects


def _reduced_block(program: Program, key: BlockKey, labels: Indices) -> Block:
    cut = program.cuts[key[0]]
    first = np.unique(labels, return_index=True)[1]
    matrix = sum_by_label(columns([krawtchouk(*factor) for factor in cut.factors], first), labels)
    return Block(key, denominator(cut.factors), labels, cut.patterns[key[1]][first], matrix)


@dataclass(frozen=True, eq=False)
class Restricted:
    """The columns are w, one for each orbit, and then r block by block. There is one row for each
    r, multiplied by its block's denominator to make it whole."""

    program: Program
    blocks: tuple[Block, ...] = ()

    def extended(self, keys: Iterable[BlockKey], budget: Budget) -> "Restricted":
        blocks = {block.key: block for block in self.blocks}
        labels = {}
        room = MAX_NONZEROS - sum(block.matrix.size for block in self.blocks)
        for c, b in (key for key in keys if key not in blocks):
            budget.spend(200 if self.program.cuts[c].stabiliser else 20)
            labels[c, b] = found = self.program.inside_orbits(self.program.cuts[c], b)
            room -= len(found) * (int(found.max()) + 1)
            if room < 0:
                raise OutOfReach(f"its matrix has more than {MAX_NONZEROS:,} entries")
        for key, found in labels.items():
            budget.spend(50 + len(found) * (int(found.max()) + 1) / 6)
            blocks[key] = _reduced_block(self.program, key, found)
        return Restricted(self.program, tuple(blocks.values()))

    def carry_over(self, basis: Basis, smaller: "Restricted") -> Basis:
        """A basis of a program that this one extends, with r = 0 in the new blocks."""
        width = len(self.bounded) + smaller.starts[-1]
        added = self.starts[-1] - smaller.starts[-1]
        parts = basis[:width], [AT_LOWER] * added, basis[width:], [BASIC] * added
        return np.concatenate(parts).astype(np.int8)

    @cached_property
    def starts(self) -> list[int]:
        """Where each block's rows begin, and where the last block's end."""
        return list(accumulate((len(block.patterns) for block in self.blocks), initial=0))

    @cached_property
    def bounded(self) -> NDArray[np.bool_]:
        """Which orbits lie in a block that is left out, and so have w ≥ 0."""
        return self.program.in_other_blocks(block.key for block in self.blocks)

    def linear_program(self, masses: Iterable[fmpq]) -> LinearProgram:
        """The program for a state that has these masses on the orbits."""
        matrix, exponents = self._matrix
        free, entries = np.where(self.bounded, objects([ZERO]), objects([None])), self.starts[-1]
        lower = np.concatenate([free, zeros(2 * entries)])
        upper = objects([None] * len(free) + [fmpq(1)] * entries + [None] * entries)
        cost = np.concatenate([objects(masses), zeros(entries)])
        return LinearProgram(matrix, cost, lower, upper, exponents)

    def witness(self, primal: Objects) -> dict[BlockKey, Objects]:
        """r for every entry of every block, from the values of the columns."""
        r = primal[len(self.bounded) :]
        return {
            b.key: r[start + b.labels]
            for b, start in zip(self.blocks, self.starts[:-1], strict=True)
        }

    def decomposition(self, dual: Objects) -> dict[BlockKey, Objects]:
        """y for every entry of every block, from the multipliers of the rows."""
        parts = {}
        for block, start in zip(self.blocks, self.starts[:-1], strict=True):
            shares = objects(fmpq(block.denominator, int(n)) for n in np.bincount(block.labels))
            parts[block.key] = (dual[start : start + len(shares)] * shares)[block.labels]
        return parts

    def point(
        self, w: Floats, r: Mapping[BlockKey, Floats], y: Mapping[BlockKey, Floats]
    ) -> tuple[Floats, Floats]:
        """The columns and the multipliers of an approximate witness and decomposition."""
        primal = [np.bincount(b.labels, r[b.key]) / np.bincount(b.labels) for b in self.blocks]
        dual = [np.bincount(b.labels, y[b.key]) / float(b.denominator) for b in self.blocks]
        return np.concatenate([w, *primal]), np.concatenate(dual)

    @cached_property
    def _matrix(self) -> tuple[Matrix, Indices]:
        orbits, entries = len(self.bounded), self.starts[-1]
        # Measured in these units of w, a block is close to orthogonal.
        of_w = -np.rint(self.program.log_ranks / 2).astype(np.intp)
        rows, places, values, of_r, of_rows = [], [], [], [], []
        for block, start in zip(self.blocks, self.starts[:-1], strict=True):
            own = np.arange(len(block.patterns))
            s, i = np.nonzero(block.matrix)
            rows += [start + own, start + i]
            places += [block.patterns, orbits + start + s]
            values += [np.full(len(own), block.denominator, dtype=object), -block.matrix[s, i]]
            of_rows.append(of_w[block.patterns] + block.denominator.bit_length() - 1)
            lengths = np.asarray(np.frompyfunc(int.bit_length, 1, 1)(block.matrix), dtype=np.intp)
            of_r.append(-np.where(lengths, lengths - of_rows[-1], -(2**40)).max(axis=1))
        matrix = Matrix((entries, orbits + entries), *map(np.concatenate, (rows, places, values)))
        return matrix, np.concatenate([of_w, *of_r, *of_rows])
