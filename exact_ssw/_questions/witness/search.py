"""Deciding a witness block by block. Only a block with a negative coefficient needs a program."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from flint import fmpq

from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._network import Network
from exact_ssw._program.model import BlockKey, Indices, Program, build_program
from exact_ssw._program.scale import Kind, Merged, Scaled, merge, solve_block
from exact_ssw._program.steps import cuts_json, symmetry_json
from exact_ssw._simplex.matrix import objects

MAX_STATE_CUT = 20
"""A state is listed, and transposed, pattern by pattern."""


@dataclass(frozen=True)
class Probe:
    """A state, as weights that sum to 1, and the links of the cut across which it is transposed."""

    cut: frozenset[int]
    weights: dict[str, fmpq]


@dataclass(frozen=True)
class Decision:
    """``scale`` is None for no SSW. ``probe`` shows that, or else that no lesser scale will do."""

    scale: fmpq | None
    probe: Probe | None
    proof: dict[str, Any]


def decide(topology: Network, w: Mapping[str, fmpq], budget: Budget) -> Decision:
    """``w`` lists the coefficients that are not 0."""
    worst = min(w, key=w.__getitem__, default=None)
    if worst is None or w[worst] > 0:
        return Decision(fmpq(0), None, {})
    if len(topology.components()) > 1:  # Across the empty cut every state is PPT.
        return Decision(None, Probe(frozenset(), {worst: fmpq(1)}), {})
    search = _Search(topology, w, budget)
    try:
        # Taken as outcomes, the labels have just the symmetry of the coefficients.
        return search.every_cut(build_program(topology.with_outcomes(search.labels), budget))
    except OutOfReach:
        for block in search.small_cuts():
            if not block.scaled.reach:
                return Decision(None, search.probe(block), {})
        raise


@dataclass(frozen=True)
class _Block:
    outside: frozenset[int]
    merged: Merged
    scaled: Scaled


class _Search:
    def __init__(self, topology: Network, w: Mapping[str, fmpq], budget: Budget) -> None:
        self.topology, self.budget = topology, budget
        label_of = {text: i for i, text in enumerate(dict.fromkeys(["0", *map(str, w.values())]))}
        self.values = objects(map(fmpq, label_of))
        self.negative = np.array([value < 0 for value in self.values])
        self.labels = {pattern: label_of[str(value)] for pattern, value in w.items()}
        self.solved: dict[tuple[Kind, tuple[int, ...]], Scaled] = {}
        self.skipped: OutOfReach | None = None

    def every_cut(self, program: Program) -> Decision:
        labels = np.zeros(len(program.representatives), dtype=np.intp)
        for pattern, label in self.labels.items():
            self.budget.spend(2 + len(pattern))
            labels[program.orbit_of(pattern)] = label
        blocks: dict[BlockKey, _Block] = {}
        for c, b in program.blocks_holding(self.negative[labels]):
            cut = program.cuts[c]
            places = list(zip(program.symmetry.classes, cut.counts, cut.outside[b], strict=True))
            axes = [members.links[:k] for members, k, _ in places if k]
            outside = frozenset(e for members, k, j in places for e in members.links[k : k + j])
            if (block := self._solve(axes, outside, labels[cut.patterns[b]])) is not None:
                if not block.scaled.reach:
                    return Decision(None, self.probe(block), {})
                blocks[c, b] = block
        if self.skipped is not None:
            raise self.skipped
        tightest = min(blocks.values(), key=lambda block: block.scaled.reach)
        least = tightest.scaled.reach
        r = {
            key: (block.scaled.r * objects([least / block.scaled.reach]))[block.merged.entries]
            for key, block in blocks.items()
        }
        proof = {"symmetry": symmetry_json(program), "cuts": cuts_json(program, r, every_cut=True)}
        return Decision(1 / least, self.probe(tightest), proof)

    def small_cuts(self) -> Iterator[_Block]:
        """The blocks of the bridges and of single parties, which a network of any size has."""
        graph: Any = self.topology.to_networkx()
        cuts = [tuple(graph[u][v]) for u, v in nx.bridges(graph)]
        cuts += [tuple(e for *_, e in graph.edges(party, keys=True)) for party in graph]
        listed = [(_failed(pattern), label) for pattern, label in self.labels.items()]
        for cut in sorted({cut for cut in cuts if len(cut) <= MAX_STATE_CUT}, key=_by_size):
            found = defaultdict(list)
            for failed, label in listed:
                self.budget.spend(2 + (len(failed) + len(cut)) / 10)
                found[failed.difference(cut)].append((tuple(int(e in failed) for e in cut), label))
            for outside, entries in found.items():
                if any(self.negative[label] for _, label in entries):
                    labels = np.zeros((2,) * len(cut), dtype=np.intp)
                    for inside, label in entries:
                        labels[inside] = label
                    if (block := self._solve([(e,) for e in cut], outside, labels)) is not None:
                        yield block

    def probe(self, block: _Block) -> Probe:
        cut = frozenset(e for group in block.merged.groups for e in group)
        if len(cut) > MAX_STATE_CUT:
            raise OutOfReach(
                f"the proof needs a state on a cut of {len(cut)} links, "
                f"and the limit is {MAX_STATE_CUT}"
            )
        y, links = block.scaled.y, range(len(self.topology.links))
        weights = {}
        for failed, weight in block.merged.spread(y / objects([y.sum()])).items():
            self.budget.spend(3 + len(links) / 10)
            weights["".join("01"[e in failed or e in block.outside] for e in links)] = weight
        return Probe(cut, dict(sorted(weights.items())))

    def _solve(
        self, axes: list[tuple[int, ...]], outside: frozenset[int], labels: Indices
    ) -> _Block | None:
        """None if the block is too large. A later one may still settle the question with a no."""
        self.budget.spend(50 + len(axes) ** 2 * (5 + labels.size / 500))
        dims = [self.topology.links[links[0]].dim for links in axes]
        try:
            merged = merge(axes, dims, labels.reshape([len(links) + 1 for links in axes]))
        except OutOfReach as reason:
            self.skipped = reason
            return None
        if (key := (merged.kind, merged.labels)) not in self.solved:
            self.solved[key] = solve_block(
                merged.kind, self.values[list(merged.labels)], self.budget
            )
        return _Block(outside, merged, self.solved[key])


def _failed(pattern: str) -> frozenset[int]:
    return frozenset(e for e, digit in enumerate(pattern) if digit == "1")


def _by_size(cut: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
    return len(cut), cut
