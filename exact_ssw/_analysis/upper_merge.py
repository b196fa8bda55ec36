"""Merging parties and raising fidelities until the linear program is small.

A cut K matters about as much as Π t over its links, so the merges that lose the least of that sum
come first.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from exact_ssw import _program
from exact_ssw._analysis.upper_chain import Chain, links_at, parts
from exact_ssw._analysis.upper_pieces import strengths
from exact_ssw._analysis.upper_sides import lightest_side
from exact_ssw._checker.fields import Work
from exact_ssw._checker.state import State
from exact_ssw._checker.upper_cuts import crossing, cycle_labels
from exact_ssw._checker.upper_mixture import noise
from exact_ssw._clock import Clock

_ENUMERATED = 14
"""Up to so many parties, every cut is weighed."""
_MAX_LINKS = 200
_FIRST_SIZE = 1000
_GROWTH = 4


@dataclass(frozen=True)
class Reduction:
    """A smaller network, the ``size`` of its program, and the log of its cuts' total weight."""

    chain: Chain
    size: int
    weight: float


def reductions(start: Chain, largest: int, clock: Clock) -> list[Reduction]:
    """The most promising reduction for each of a growing series of sizes."""
    found: list[Reduction] = []
    for merged in reversed(list(_stages(start, clock))):
        count = len(found)
        for chain in _evenings(merged):
            clock.check()
            size = _program.program_size(chain.network())
            if size is None or size > largest:
                break
            weight = float(np.logaddexp.reduce(_all_cuts(chain.state)[1]))
            found.append(Reduction(chain, size, weight))
        if len(found) == count:
            break
    chosen: list[Reduction] = []
    size = _FIRST_SIZE
    while size < _GROWTH * largest:
        fitting = [reduction for reduction in found if reduction.size <= size]
        best = max(fitting, key=lambda reduction: (reduction.weight, -reduction.size), default=None)
        if best is not None and best not in chosen:
            chosen.append(best)
        size *= _GROWTH
    return chosen


def triangles(start: Chain, labels: Sequence[int]) -> Iterator[Chain]:
    """The three noisiest of some links in series, with all else merged, where N may be 0."""
    state, t = start.state, noise(start.state)
    series = defaultdict(list)
    for e in sorted(range(len(t)), key=lambda e: -t[e]):
        series[labels[e], state.links[e].dim].append(e)
    for (label, d), links in series.items():
        if label and len(links) >= 3:
            x, y, z = (t[e] for e in links[:3])
            # Below this, the paper's witness proves that the triangle is GME.
            if float(x + y + z + (d - 1) * (x * y + y * z + z * x)) >= (d + 1) * (1 - 1e-12):
                others = (k for e, k in enumerate(state.links) if e not in links[:3])
                yield start.merged(parts(state, others))


def _stages(start: Chain, clock: Clock) -> Iterator[Chain]:
    """Networks of ever fewer parties, from the largest whose cuts can be listed down to three."""
    groups = nx.utils.UnionFind(start.state.parties)
    chain = start
    while (parties := len(chain.state.parties)) >= 3:
        clock.check()
        if parties <= _ENUMERATED and len(chain.state.links) <= _MAX_LINKS:
            yield chain
        state = chain.state
        losses = _exact_losses(state) if parties <= _ENUMERATED else _rough_losses(state)
        merges = max(1, (parties - _ENUMERATED) // 4)
        for e in np.argsort(losses, kind="stable"):
            link = state.links[e]
            if merges and groups[link.u] != groups[link.v]:
                groups.union(link.u, link.v)
                merges -= 1
        members = defaultdict(list)
        for party in start.state.parties:
            members[groups[party]].append(party)
        chain = start.merged(members.values())


def _all_cuts(state: State) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
    """For each bipartition, which pairs of parties it parts and the log of its weight."""
    position = {party: i for i, party in enumerate(state.parties)}
    strength = np.zeros((len(position), len(position)))
    for link, value in zip(state.links, strengths(noise(state)), strict=True):
        strength[position[link.u], position[link.v]] += value
    sides = np.arange(1, 2 ** (len(position) - 1))[:, None] >> np.arange(len(position)) & 1
    parted = sides[:, :, None] != sides[:, None, :]
    return parted, -(parted * strength).sum(axis=(1, 2))


def _exact_losses(state: State) -> NDArray[np.float64]:
    """For each link, the weight of the cuts that hold it."""
    parted, logs = _all_cuts(state)
    lost = np.tensordot(np.exp(logs - logs.max()), parted, 1)
    position = {party: i for i, party in enumerate(state.parties)}
    return np.array([lost[position[link.u], position[link.v]] for link in state.links])


def _rough_losses(state: State) -> NDArray[np.float64]:
    """Its log, from the weakest cut, single parties, bridges and links in series alone."""
    strength = np.array(strengths(noise(state)))
    logs = np.full(len(strength), -np.inf)
    weakest = crossing(state, lightest_side(state, strength.tolist()))
    for cut in (weakest, *links_at(state).values()):
        logs[cut] = np.logaddexp(logs[cut], -strength[cut].sum())
    series = defaultdict(list)
    for e, label in enumerate(cycle_labels(state, Work())):
        series[label].append(e)
    for label, links in series.items():
        if not label or len(links) > 1:
            t = np.exp(-strength[links])
            partners = np.maximum(t.sum() - t, 1e-300) if label else 1.0
            logs[links] = np.logaddexp(logs[links], np.log(partners) - strength[links])
    return logs


def _evenings(chain: Chain) -> Iterator[Chain]:
    """All links raised to the best; each to the best of those it can trade places with; none."""
    state = chain.state
    labels = cycle_labels(state, Work())
    pairs = [frozenset((link.u, link.v)) for link in state.links]
    classes = [p if pairs.count(p) > 1 else label for p, label in zip(pairs, labels, strict=True)]
    seen = []
    for keys in ([0] * len(pairs), classes, range(len(pairs))):
        evened = _raised(chain, keys)
        if evened.state not in seen:
            seen.append(evened.state)
            yield evened


def _raised(chain: Chain, keys: Sequence[Hashable]) -> Chain:
    fidelities, alike = chain.state.fidelities(), defaultdict(list)
    for e, link in enumerate(chain.state.links):
        alike[keys[e], link.dim].append(e)
    for links in alike.values():
        best = max(fidelities[e] for e in links)
        if worse := [e for e in links if fidelities[e] < best]:
            chain = chain.then({"rule": "raise", "links": worse, "fidelity": str(best)})
    return chain
