"""The linear program that asks for a mixture over partitions, and the proof of either answer.

Each partition has a vector y ≥ 0 of masses, with M_K y ≥ 0 for every cut K that keeps its blocks
whole. Their sum is p, up to changes z that no marginal of ``reach`` parties can see. The program
finds the least t by which every M_K y must be lifted. If t < 0, that margin swallows the rounding
of a floating-point mixture, and if t > 0 that of its dual, the witness. Only where t is 0, or
nearly so, is the program solved exactly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import prod

import numpy as np
from flint import fmpq, fmpz

from exact_ssw._base.bound import Step
from exact_ssw._base.numbers import rational_text, to_fmpq
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._network.model import Network, ends
from exact_ssw._network.states import kinds, weights
from exact_ssw._program.model import orbits, outer_sum
from exact_ssw._program.partitions import Partition, automorphisms, distinct_partitions, sides
from exact_ssw._program.transpose import apply_factors
from exact_ssw._simplex import LinearProgram, solve
from exact_ssw._simplex.interior import interior_point, interior_work
from exact_ssw._simplex.matrix import (
    ZERO,
    Floats,
    Indices,
    Matrix,
    Objects,
    log2_abs,
    objects,
    to_integers,
    zeros,
)

MAX_PARTIES = 12
MAX_PATTERNS = 2**16
MAX_ENTRIES = 2_000_000
MAX_TABLES = 2_000_000
"""The most numbers in a proof."""

Triples = tuple[Indices, Indices, Objects]


@dataclass(frozen=True)
class Decision:
    """A step that proves that there is a mixture, or that there is none."""

    step: Step

    @property
    def is_mixture(self) -> bool:
        return bool(self.step["rule"] == "partition-mixture")


@dataclass(frozen=True, eq=False)
class _Part:
    """``label`` numbers the orbits of the patterns under the symmetries that keep each block."""

    partition: Partition
    label: Indices
    crossing: dict[tuple[int, ...], list[bool]]

    @cached_property
    def first(self) -> Indices:
        return np.unique(self.label, return_index=True)[1]

    @cached_property
    def sizes(self) -> Objects:
        return np.bincount(self.label).astype(object)


def is_small(network: Network) -> bool:
    if len(network.parties) > MAX_PARTIES or len(network.links) >= MAX_PATTERNS.bit_length():
        return False
    return prod(kind.outcomes for kind in kinds(network)) <= MAX_PATTERNS


def decide(network: Network, size: int, reach: int, budget: Budget) -> Decision:
    """For blocks of at most ``size`` parties, fewer than all. Raises ``GaveUp``."""
    if not is_small(network):
        raise OutOfReach(f"it is for up to {MAX_PARTIES} parties and {MAX_PATTERNS:,} patterns")
    program = _Program(network, size, reach, budget)
    if (point := interior_point(program.linear, budget)) is not None:
        budget.charge(2 * len(program.linear.matrix.values))
        primal, dual = point
        if found := program.mixture(primal) if primal[-1] <= 0 else program.witness(dual):
            return found
    exact = solve(program.linear, budget)
    found = program.mixture(exact.primal) if exact.objective <= 0 else program.witness(exact.dual)
    assert found is not None
    return found


class _Program:
    """The columns are the parts' y, then z, then t. The rows are the sums, then the M_K y."""

    def __init__(self, network: Network, size: int, reach: int, budget: Budget) -> None:
        self.network, self.kinds = network, kinds(network)
        self.shape = tuple(kind.outcomes for kind in self.kinds)
        budget.spend(3000 + 20 * prod(self.shape))
        symmetries = automorphisms(network)
        self.generators = [links for _, links in symmetries]
        self.orbit = orbits(self.shape, self.generators)
        self.first = np.unique(self.orbit, return_index=True)[1]
        self.is_wide = self._parties_met() > reach
        moves = [parties for parties, _ in symmetries]
        listed = distinct_partitions(len(network.parties), size, moves, budget)
        self.parts = list(self._parts(listed, budget))
        self.p = self._probabilities()
        self.masses = self.p[self.first] * np.bincount(self.orbit).astype(object)
        self.starts = np.cumsum([0, *(len(part.first) for part in self.parts)])
        self.owner = np.concatenate([self.orbit[part.first] for part in self.parts])
        self.sizes = np.concatenate([part.sizes for part in self.parts])
        self.linear = self._linear_program(budget)

    def mixture(self, primal: Objects) -> Decision | None:
        """What rounding has left over goes to each orbit's largest entry."""
        x, count, matrix = primal.copy(), self.starts[-1], self.linear.matrix
        x[:count], x[-1] = np.maximum(x[:count], zeros(1)), ZERO
        order = np.lexsort((log2_abs(x[:count]), self.owner))
        largest = order[np.cumsum(np.bincount(self.owner)) - 1]
        x[largest] += (self.masses - matrix.times(x)[: len(self.masses)]) / self.sizes[largest]
        if min(x[:count]) < 0 or min(matrix.times(x)[len(self.masses) :]) < 0:
            return None
        whole, unit = to_integers(x[:count])
        parts = [
            {"blocks": self._blocks(part), "values": _text(y[part.label])}
            for part, y in zip(self.parts, np.split(whole, self.starts[1:-1]), strict=True)
            if y.any()
        ]
        return self._decision("mixture", unit=rational_text(fmpq(1, unit)), partitions=parts)

    def witness(self, dual: Objects) -> Decision | None:
        """The coefficients lose their wide terms, and are raised until they pass every Σ Mᵀr."""
        sums, count = len(self.masses), self.starts[-1]
        rows = np.concatenate([part.sizes for part in self.parts for _ in part.crossing])
        whole, _ = to_integers(
            np.concatenate([-dual[:sums], np.maximum(dual[sums:], zeros(1)) / rows])
        )
        w, r = whole[:sums], whole[sums:]
        images = self.linear.matrix.T.times_integers(np.concatenate([0 * w, r * rows]))
        least = images[:count] // self.sizes
        np.maximum.at(w, self.owner, least)
        differences = [_differences(outcomes) for outcomes in self.shape]
        terms = np.where(self.is_wide, 0, apply_factors(differences, w[None, self.orbit]))
        w = apply_factors(list(map(abs, differences)), terms)[0, self.first]
        w += max(0, *(least - w[self.owner]))
        if sum(self.masses * w) >= 0:
            return None
        parts = []
        for part in self.parts:
            cuts = []
            for side in part.crossing:
                own, r = np.split(r, [len(part.first)])
                if own.any():
                    names = [self.network.parties[v] for b in side for v in part.partition[b]]
                    cuts.append({"side": names, "values": _text(own[part.label])})
            parts.append({"blocks": self._blocks(part), "cuts": cuts})
        return self._decision("witness", coefficients=_text(w), partitions=parts)

    def _decision(self, kind: str, **fields: object) -> Decision:
        generators = list(map(list, self.generators))
        return Decision({"rule": f"partition-{kind}", "generators": generators, **fields})

    def _blocks(self, part: _Part) -> list[list[str]]:
        return [[self.network.parties[v] for v in block] for block in part.partition]

    def _parts(self, partitions: Iterator[Partition], budget: Budget) -> Iterator[_Part]:
        """It gives up as soon as the parts so far are more than could be solved."""
        entries = tables = 0
        for partition in partitions:
            budget.spend(500 + len(self.orbit) * (0.05 + len(self.generators) / 10))
            keeping = automorphisms(self.network, partition) if self.generators else []
            block = {party: b for b, members in enumerate(partition) for party in members}
            pairs = [(block[u], block[v]) for u, v in ends(self.network)]
            crossing = {s: [(a in s) != (b in s) for a, b in pairs] for s in sides(partition)}
            part = _Part(partition, orbits(self.shape, [g for _, g in keeping]), crossing)
            for cut in crossing.values():
                length = prod(n for n, inside in zip(self.shape, cut, strict=True) if inside)
                entries += len(part.first) * min(length, len(part.first))
                tables += len(self.orbit)
            if entries > MAX_ENTRIES or tables > MAX_TABLES:
                raise OutOfReach("it is too large to build")
            budget.require(interior_work(entries))
            yield part

    def _linear_program(self, budget: Budget) -> LinearProgram:
        sums, count = len(self.masses), self.starts[-1]
        pieces = [(self.owner, np.arange(count), self.sizes)]
        wide = self.first[self.is_wide[self.first]]
        z, at, signs = self._rows(list(map(_differences, self.shape)), wide, self.orbit, budget)
        pieces.append((at, count + z, signs))
        height, width = sums, count + len(wide)
        for part, start in zip(self.parts, self.starts, strict=False):
            for cut in part.crossing.values():
                matrices = [
                    np.array(kind.matrix, object) if inside else np.identity(kind.outcomes, object)
                    for kind, inside in zip(self.kinds, cut, strict=True)
                ]
                row, column, value = self._rows(matrices, part.first, part.label, budget)
                pieces.append((height + row, start + column, value))
                height += len(part.first)
        row, column, value = map(np.concatenate, zip(*pieces, strict=True))

        # With wide changes, the parts may be far heavier than p on its light patterns.
        sizes = np.zeros(len(self.p)) if len(wide) else log2_abs(self.p)
        sizes = np.maximum(sizes, sizes[np.isfinite(sizes)].min())
        scales = [*(self._scales(part, sizes) for part in self.parts), np.zeros(len(wide))]
        across = np.floor(np.concatenate(scales)).astype(np.intp)
        down = np.full(height, np.iinfo(np.intp).min)
        np.maximum.at(down, row, across[column] + [abs(a).bit_length() for a in value])
        down[:sums] = np.ceil(sizes[self.first] + np.log2(np.bincount(self.orbit)))
        lifts = 1 << (down[sums:] - (lowest := down[sums:].min())).astype(object)
        matrix = Matrix(
            (height, width + 1),
            np.concatenate([row, np.arange(sums, height)]),
            np.concatenate([column, np.full(height - sums, width)]),
            np.concatenate([value, lifts]),
        )
        free, cones = [None] * (len(wide) + 1), height - sums
        return LinearProgram(
            matrix,
            objects([*zeros(width), fmpq(1)]),
            objects([*zeros(count), *free, *self.masses, *zeros(cones)]),
            objects([*[None] * count, *free, *self.masses, *[None] * cones]),
            np.concatenate([across, [lowest], down]),
        )

    def _rows(
        self, matrices: Sequence[Objects], chosen: Indices, label: Indices, budget: Budget
    ) -> Triples:
        """These rows of a Kronecker product, with the columns of one label added up."""
        row = np.arange(len(chosen))
        column, value = np.zeros_like(row), np.ones(len(row), dtype=object)
        for matrix, own in zip(matrices, np.unravel_index(chosen, self.shape), strict=True):
            budget.spend(30 + len(row) / 5)
            entry, outcome = np.nonzero(matrix.astype(bool)[own[row]])
            row, column = row[entry], column[entry] * len(matrix) + outcome
            value = value[entry] * matrix[own[row], outcome]
        places, merged = np.unique(row * len(label) + label[column], return_inverse=True)
        totals = np.zeros(len(places), dtype=object)
        np.add.at(totals, merged, value)
        kept = totals.astype(bool)
        return places[kept] // len(label), places[kept] % len(label), totals[kept]

    def _scales(self, part: _Part, sizes: Floats) -> Floats:
        """log₂ of about the largest y: separable on the links between blocks, and at most p."""
        between = np.any(list(part.crossing.values()), axis=0)
        separable = outer_sum(
            np.log2(np.array(kind.separable_up_to, dtype=float)) * inside
            for kind, inside in zip(self.kinds, between, strict=True)
        ).reshape(self.shape)
        axes = tuple(np.flatnonzero(between))
        level = (sizes.reshape(self.shape) - separable).min(axis=axes, keepdims=True)
        return np.asarray((level + separable).ravel()[part.first])

    def _probabilities(self) -> Objects:
        if self.network.outcomes is None:
            links = [objects(map(to_fmpq, link)) for link in weights(self.network)]
            return reduce(lambda p, link: np.multiply.outer(p, link).ravel(), links)
        p = zeros(len(self.orbit))
        for pattern, mass in self.network.outcomes:
            p[int(pattern, 2)] = to_fmpq(mass)
        return p

    def _parties_met(self) -> Indices:
        """For each pattern, how many parties hold an end of a link that has failed."""
        outcomes = np.indices(self.shape).reshape(len(self.shape), -1)
        met = np.zeros((len(self.network.parties), outcomes.shape[1]), dtype=bool)
        for pair, own in zip(ends(self.network), outcomes, strict=True):
            met[list(pair)] |= own > 0
        return np.asarray(met.sum(axis=0))


def _differences(outcomes: int) -> Objects:
    """Row j moves mass from a link's first outcome to outcome j. Row 0 is the first outcome."""
    matrix = np.identity(outcomes, dtype=object)
    matrix[1:, 0] = -1
    return matrix


def _text(integers: Objects) -> str:
    return " ".join(str(fmpz(n)) for n in integers)
