"""Merging parties and raising fidelities until the linear program is small.

A cut K matters about as much as Π t over its links, so the merges that lose the least of that sum
come first.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exact_ssw import _program
from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import State, Work, crossing, cycle_labels, noise
from exact_ssw._methods.upper.bundles import Bundled
from exact_ssw._methods.upper.chain import Chain, links_at
from exact_ssw._methods.upper.pieces import strengths
from exact_ssw._methods.upper.sides import lightest_side

_ENUMERATED = 14
"""Up to so many parties, every cut is weighed."""
_MAX_PARTIES = 40
_MAX_LINKS = 200
_FIRST_SIZE = 1000
_GROWTH = 4


@dataclass(frozen=True)
class Reduction:
    """A smaller network, the ``size`` of its program, and the log of its cuts' total weight.

    If it is ``bundled``, these are for one link in place of parallel ones, and only N = 0 carries.
    """

    chain: Chain
    size: int
    weight: float
    bundled: bool = False


def reductions(
    start: Chain, largest: int, budget: Budget, *, bundling: bool = False
) -> list[Reduction]:
    """The most promising reduction for each of a growing series of sizes."""
    found: list[Reduction] = []
    for merged in reversed(list(_stages(start, budget))):
        count = len(found)
        for chain in _raisings(merged):
            if not (measures := _measured(chain.state, largest, budget)):
                break
            found.append(Reduction(chain, *measures))
        if bundling and (fewer := Bundled.of(merged)).step:
            budget.charge(500 * len(merged.state.links))
            if measures := _measured(fewer.state, largest, budget):
                found.append(Reduction(merged, *measures, bundled=True))
        if len(found) == count:
            break
    chosen: list[Reduction] = []
    size = _FIRST_SIZE
    while size < _GROWTH * largest:
        fitting = [reduction for reduction in found if reduction.size <= size]
        best = max(fitting, key=_promise, default=None)
        if best is not None and best not in chosen:
            chosen.append(best)
        size *= _GROWTH
    return chosen


def _measured(state: State, largest: int, budget: Budget) -> tuple[int, float] | None:
    """The size and the weight, unless the program is too large."""
    budget.spend(2000 + 100 * len(state.links))
    size = _program.program_size(Chain(state).network())
    if size is None or size > largest:
        return None
    return size, float(np.logaddexp.reduce([log for _, log in _plain_cuts(state, budget)]))


def _promise(reduction: Reduction) -> tuple[float, int]:
    return round(reduction.weight, 9), len(reduction.chain.state.parties)


def _stages(start: Chain, budget: Budget) -> Iterator[Chain]:
    """Networks of ever fewer parties, from the largest that a program might take down to three."""
    import networkx as nx

    groups = nx.utils.UnionFind(start.state.parties)
    chain = start
    while (parties := len(chain.state.parties)) >= 3:
        budget.spend(30 * len(start.state.links) + 2 ** min(parties, _ENUMERATED))
        if parties <= _MAX_PARTIES and len(chain.state.links) <= _MAX_LINKS:
            yield chain
        state = chain.state
        losses = _exact_losses(state) if parties <= _ENUMERATED else _rough_losses(state, budget)
        merges = max(1, (parties - _ENUMERATED) // 6)
        for e in np.argsort(losses, kind="stable"):
            link = state.links[e]
            if merges and groups[link.u] != groups[link.v]:
                groups.union(link.u, link.v)
                merges -= 1
        members = defaultdict(list)
        for party in start.state.parties:
            members[groups[party]].append(party)
        chain = start.merged(members.values())


def _exact_losses(state: State) -> NDArray[np.float64]:
    """For each link, the weight of the cuts that hold it, up to a common factor."""
    position = {party: i for i, party in enumerate(state.parties)}
    u, v = np.array([(position[link.u], position[link.v]) for link in state.links]).T
    strength = np.zeros((len(position), len(position)))
    np.add.at(strength, (u, v), strengths(noise(state)))
    sides = np.arange(1, 2 ** (len(position) - 1))[:, None] >> np.arange(len(position)) & 1
    parted = sides[:, :, None] != sides[:, None, :]
    logs = -np.tensordot(parted, strength)
    lost: NDArray[np.float64] = np.tensordot(np.exp(logs - logs.max()), parted, 1)[u, v]
    return lost


def _rough_losses(state: State, budget: Budget) -> NDArray[np.float64]:
    """Its log, from the plain cuts alone."""
    logs = np.full(len(state.links), -np.inf)
    for links, log in _plain_cuts(state, budget):
        logs[links] = np.logaddexp(logs[links], log)
    return logs


def _plain_cuts(state: State, budget: Budget) -> Iterator[tuple[list[int], float]]:
    """Bridges, links in series, single parties and the weakest cut, with the log of their weight.

    A link in series stands for its half of all the pairs that it is in.
    """
    strength = np.array(strengths(noise(state)))
    labels, series = cycle_labels(state, Work()), defaultdict(list)
    for e, label in enumerate(labels):
        series[label].append(e)
    for label, links in series.items():
        if not label or len(links) > 1:
            t = np.exp(-strength[links])
            partners = np.maximum(t.sum() - t, 1e-300) / 2 if label else np.ones(len(t))
            yield from zip(
                ([e] for e in links), np.log(partners * t + 1e-300).tolist(), strict=True
            )
    weakest = crossing(state, lightest_side(state, strength.tolist(), budget))
    sides = (tuple(e for e in cut if labels[e]) for cut in (weakest, *links_at(state).values()))
    for cut in map(list, dict.fromkeys(sides)):
        if len(cut) > 2:
            yield cut, -strength[cut].sum()


def _raisings(chain: Chain) -> Iterator[Chain]:
    """Ever less raising: all links to the best, each class that can trade places, its halves."""
    state, fidelities = chain.state, chain.state.fidelities()
    labels = cycle_labels(state, Work())
    pairs = [frozenset((link.u, link.v)) for link in state.links]
    classes = [p if pairs.count(p) > 1 else label for p, label in zip(pairs, labels, strict=True)]
    members = defaultdict(list)
    for key, f in sorted(zip(classes, fidelities, strict=True), key=lambda pair: pair[1]):
        members[key].append(f)
    halves = [
        (key, f >= members[key][len(members[key]) // 2])
        for key, f in zip(classes, fidelities, strict=True)
    ]
    seen = []
    for keys in ([0] * len(pairs), classes, halves, range(len(pairs))):
        raised = _raised(chain, keys)
        if raised.state not in seen:
            seen.append(raised.state)
            yield raised


def _raised(chain: Chain, keys: Sequence[Hashable]) -> Chain:
    fidelities, alike = chain.state.fidelities(), defaultdict(list)
    for e, link in enumerate(chain.state.links):
        alike[keys[e], link.dim].append(e)
    for links in alike.values():
        best = max(fidelities[e] for e in links)
        if worse := [e for e in links if fidelities[e] < best]:
            chain = chain.then({"rule": "raise", "links": worse, "fidelity": str(best)})
    return chain
