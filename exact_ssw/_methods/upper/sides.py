"""Finding a bipartition across which little entanglement passes."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from exact_ssw._base.libraries import load_igraph
from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import State
from exact_ssw._methods.upper.chain import links_at, parts

_ENUMERATED = 10
_MAX_MINCUT_WORK = 2 * 10**7
_MAX_PATTERN_WORK = 10**6


def lightest_party(state: State, weights: Sequence[float]) -> list[str]:
    at = links_at(state)
    return [min(at, key=lambda party: sum(weights[e] for e in at[party]))]


def _lightest_of_all(state: State, weights: Sequence[float]) -> list[str]:
    """For a few parties this is quicker than loading any library of graphs."""
    count, position = len(state.parties), {party: i for i, party in enumerate(state.parties)}
    sides = np.arange(1, 2 ** (count - 1))[:, None] >> np.arange(count) & 1
    u, v = np.array([(position[link.u], position[link.v]) for link in state.links]).T
    best = sides[np.argmin(np.where(sides[:, u] ^ sides[:, v], weights, 0).sum(axis=1))]
    return sorted(compress(state.parties, best if 2 * best.sum() <= count else 1 - best))


def lightest_side(state: State, weights: Sequence[float], budget: Budget) -> list[str]:
    """One side of a cut of least weight. On a huge network, the lightest single party."""
    if len(state.parties) <= 3 or len(state.parties) * len(state.links) > _MAX_MINCUT_WORK:
        return lightest_party(state, weights)
    budget.spend(len(state.parties) * len(state.links) * (3 if len(state.parties) <= 40 else 0.02))
    if len(state.parties) <= _ENUMERATED and 0 < len(state.links) <= 100:
        return _lightest_of_all(state, weights)
    if len(state.parties) <= 40:  # Importing igraph would take longer than it saves.
        import networkx as nx

        graph: nx.Graph[str] = nx.Graph()
        for link, weight in zip(state.links, weights, strict=True):
            earlier = graph.get_edge_data(link.u, link.v, {"weight": 0})["weight"]
            graph.add_edge(link.u, link.v, weight=earlier + weight)
        smaller: list[str] = min(nx.stoer_wagner(graph)[1], key=len)
        return sorted(smaller)
    position = {party: i for i, party in enumerate(state.parties)}
    ends = [(position[link.u], position[link.v]) for link in state.links]
    capacities = [weight + 1e-9 for weight in weights]  # A capacity of 0 misleads igraph.
    sides = load_igraph().Graph(len(position), ends).mincut(capacity=capacities).partition
    return [state.parties[i] for i in min(sides, key=len)]


def sides_of_patterns(state: State) -> list[list[str]]:
    """For joint outcomes: the sides that the likeliest patterns cut off, then single parties."""
    outcomes = state.outcomes or {}
    room = _MAX_PATTERN_WORK // (len(outcomes) * len(state.links))
    found: dict[tuple[str, ...], None] = {}
    for pattern in sorted(outcomes, key=outcomes.__getitem__, reverse=True):
        if len(found) >= room:
            break
        good = (link for link, digit in zip(state.links, pattern, strict=True) if digit == "0")
        if len(pieces := parts(state, good)) > 1:
            smallest = min(pieces, key=len)
            found[tuple(smallest)] = None
    found.update(dict.fromkeys((party,) for party in state.parties))
    return [list(side) for side in found][:room]


def log_norms(state: State) -> list[float]:
    """log ‖ρ^Γ‖₁ of each link, which adds up over a cut. With joint outcomes, log d."""
    if state.outcomes is not None:
        return log_dims(state)
    return [math.log1p(float(link.transposed_norm() - 1)) for link in state.links]


def log_dims(state: State) -> list[float]:
    return [math.log(link.dim) for link in state.links]
