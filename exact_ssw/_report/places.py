"""Where the parties and the links of a network go in a drawing."""

import math
from collections import defaultdict

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.libraries import load_igraph

MAX_STRESS_PARTIES = 200

Points = NDArray[np.float64]


def places(parties: int, pairs: list[tuple[int, int]]) -> Points:
    """Components side by side, each turned so that it lies flat."""
    whole: nx.Graph[int] = nx.empty_graph(parties)
    whole.add_edges_from(pairs)
    at = np.zeros((len(whole), 2))
    left = 0.0
    for members in sorted(map(sorted, nx.connected_components(whole)), key=len, reverse=True):
        graph = whole.subgraph(members)
        if len(members) <= MAX_STRESS_PARTIES:
            found = nx.kamada_kawai_layout(graph, pos=_scaled(graph, members))
            points = np.array([found[v] for v in members])
        else:
            points = _large_layout(graph)[np.argsort(list(graph))]
        points = points - points.mean(axis=0)
        spreads, axes = np.linalg.eigh(points.T @ points)
        if spreads[0] > 0.95 * spreads[1] > 0:  # A round shape lies on one of its links.
            x, y = points[members.index(min(graph[members[0]]))] - points[0]
            axes = np.array([[-y, x], [x, y]])
        points = points @ axes[:, ::-1]
        if len(members) > 2 and np.ptp(points[:, 1]) < np.ptp(points[:, 0]) / 20:
            # A chain has more room for its labels on an arc than on a line.
            angles = (2 - 3 / len(members)) * points[:, 0] / np.abs(points[:, 0]).max()
            points = np.column_stack([np.sin(angles), np.cos(angles)])
        points *= math.sqrt(len(members)) / max(np.abs(points).max(), 1e-9)
        at[members] = points + np.array([left - points[:, 0].min(), 0])
        left = at[members, 0].max() + 1.5
    return at


def _scaled(graph: "nx.Graph[int]", members: list[int]) -> dict[int, Points]:
    """A start by classical scaling. From a circle in the parties' order, a ring can end twisted."""
    squares = nx.floyd_warshall_numpy(graph, members, weight=None) ** 2
    centring = np.eye(len(members)) - 1 / len(members)
    spreads, axes = np.linalg.eigh(-centring @ squares @ centring / 2)
    start = axes[:, -2:] * np.sqrt(np.abs(spreads[-2:]))
    start = start + np.random.default_rng(0).normal(scale=0.02, size=(len(members), 2))
    return dict(zip(members, start, strict=True))


def _large_layout(graph: "nx.Graph[int]") -> Points:
    """Scaling finds the overall shape but heaps up the leaves, so a few springs follow."""
    fast = load_igraph().Graph.from_networkx(graph)
    start = np.array(fast.layout_mds().coords)
    start *= math.sqrt(len(graph)) / np.ptp(start)
    start += np.random.default_rng(0).normal(scale=0.02, size=start.shape)
    return np.array(fast.layout_kamada_kawai(seed=start.tolist(), maxiter=20 * len(graph)).coords)


def curves(pairs: list[tuple[int, int]], at: Points) -> list[Points]:
    """Points along each link. Parallel links fan out."""
    parallel = defaultdict(list)
    for e, pair in enumerate(pairs):
        parallel[min(pair), max(pair)].append(e)
    along = np.linspace(0, 1, 21)[:, None]
    found = {}
    for (u, v), links in parallel.items():
        direction = at[v] - at[u]
        normal = np.array([-direction[1], direction[0]])
        for k, e in enumerate(links):
            bend = (k - (len(links) - 1) / 2) * min(0.9, 3 / len(links))
            found[e] = at[u] + along * direction + bend * along * (1 - along) * normal
    return [found[e] for e in range(len(pairs))]
