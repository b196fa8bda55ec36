"""A network with its fidelities and its weakest cut."""

import math
from collections import defaultdict
from typing import Any

import igraph
import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import decimal_text
from exact_ssw._base.text import counted
from exact_ssw._network import Link, Network
from exact_ssw._network.model import ends
from exact_ssw._questions.certify.result import Certification
from exact_ssw._report.plots.canvas import COLOURS, canvas, label

MAX_PARTIES = 2000
MAX_LINKS = 20_000
MAX_STRESS_PARTIES = 200
MAX_NAMED_PARTIES = 60
MAX_LABELLED_LINKS = 24

Points = NDArray[np.float64]

_VERDICTS = {"gme": "GME", "ppt-mixture": "PPT mixture", "biseparable": "Biseparable"}


def verdict_line(result: Certification) -> str:
    verdict = _VERDICTS.get(result.verdict, "Inconclusive")
    if result.method == "cut-packing":
        verdict += ", with the least favourable correlations"
    if result.exact:
        return f"{verdict}: N {'≈' if result.lower else '='} {decimal_text(result.lower, 4)}"
    lower, upper = decimal_text(result.lower, 4, "down"), decimal_text(result.upper, 4, "up")
    return f"{verdict}: {lower} ≤ N ≤ {upper}"


def _fidelities(network: Network) -> list[float | None]:
    if network.outcomes is None:
        return [None if link.fidelity is None else float(link.fidelity) for link in network.links]
    weights = [(pattern, float(p)) for pattern, p in network.outcomes]
    return [sum(p for k, p in weights if k[e] == "0") for e in range(len(network.links))]


def weakest_side(network: Network) -> set[int]:
    """The smaller side of the cut with the least entanglement, Σ log max(1, d·f), across it.

    A link with no fidelity counts as perfect.
    """
    links = zip(network.links, _fidelities(network), strict=True)
    weights = [math.log(max(1, link.dim * (1 if f is None else f))) for link, f in links]
    # igraph misses the least cut if a capacity is 0.
    capacities = [weight + 1e-9 for weight in weights]
    cut = igraph.Graph(len(network.parties), ends(network)).mincut(capacity=capacities)
    return set(min(cut.partition, key=len))


def draw(network: Network, headline: str = "") -> Figure:
    parties = len(network.parties)
    if parties > MAX_PARTIES or len(network.links) > MAX_LINKS:
        raise LimitError(f"a plot holds at most {MAX_PARTIES:,} parties and {MAX_LINKS:,} links")
    side, places, pairs = weakest_side(network), _layout(network), ends(network)
    curves = _curves(pairs, places)
    cut = [curve for curve, (u, v) in zip(curves, pairs, strict=True) if (u in side) != (v in side)]
    figure = canvas(6.4, 4.8) if parties <= 20 else canvas(9, 7.5)
    axes = figure.add_subplot()
    axes.add_collection(LineCollection(cut, colors=COLOURS[1], linewidths=9, alpha=0.35))
    _draw_links(figure, axes, network, curves)
    _draw_parties(axes, network, places, side)
    summary = (
        f"Weakest cut: {counted(len(cut), 'link')}, with {counted(len(side), 'party', 'parties')} "
        f"on one side and {parties - len(side):,} on the other"
    )
    axes.set_title(f"{headline}\n{summary}".strip(), fontsize=10)
    if cut:
        halo = Line2D([], [], color=COLOURS[1], linewidth=9, alpha=0.35, label="weakest cut")
        figure.legend(handles=[halo], loc="outside lower center", frameon=False)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.14 if parties <= 20 else 0.04)
    axes.set_axis_off()
    return figure


def _layout(network: Network) -> Points:
    """Components side by side, each turned so that it lies flat."""
    whole: nx.Graph[int] = nx.empty_graph(len(network.parties))
    whole.add_edges_from(ends(network))
    places = np.zeros((len(whole), 2))
    left = 0.0
    for members in sorted(map(sorted, nx.connected_components(whole)), key=len, reverse=True):
        graph = whole.subgraph(members)
        if len(members) <= MAX_STRESS_PARTIES:
            found = nx.kamada_kawai_layout(graph)
            points = np.array([found[v] for v in members])
        else:
            points = _large_layout(graph)[np.argsort(list(graph))]
        points = points - points.mean(axis=0)
        points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
        if len(members) > 2 and np.ptp(points[:, 1]) < np.ptp(points[:, 0]) / 20:
            # A chain has more room for its labels on an arc than on a line.
            angles = (2 - 3 / len(members)) * points[:, 0] / np.abs(points[:, 0]).max()
            points = np.column_stack([np.sin(angles), np.cos(angles)])
        points *= math.sqrt(len(members)) / max(np.abs(points).max(), 1e-9)
        places[members] = points + np.array([left - points[:, 0].min(), 0])
        left = places[members, 0].max() + 1.5
    return places


def _large_layout(graph: "nx.Graph[int]") -> Points:
    """Scaling finds the overall shape but heaps up the leaves, so a few springs follow."""
    fast = igraph.Graph.from_networkx(graph)
    start = np.array(fast.layout_mds().coords)
    start *= math.sqrt(len(graph)) / np.ptp(start)
    start += np.random.default_rng(0).normal(scale=0.02, size=start.shape)
    return np.array(fast.layout_kamada_kawai(seed=start.tolist(), maxiter=20 * len(graph)).coords)


def _curves(pairs: list[tuple[int, int]], places: Points) -> list[Points]:
    """Points along each link. Parallel links fan out."""
    parallel = defaultdict(list)
    for e, pair in enumerate(pairs):
        parallel[min(pair), max(pair)].append(e)
    along = np.linspace(0, 1, 21)[:, None]
    curves = {}
    for (u, v), links in parallel.items():
        direction = places[v] - places[u]
        normal = np.array([-direction[1], direction[0]])
        for k, e in enumerate(links):
            bend = (k - (len(links) - 1) / 2) * min(0.9, 3 / len(links))
            curves[e] = places[u] + along * direction + bend * along * (1 - along) * normal
    return [curves[e] for e in range(len(pairs))]


def _draw_links(figure: Figure, axes: Axes, network: Network, curves: list[Points]) -> None:
    fidelities = _fidelities(network)
    known = {f for f in fidelities if f is not None}
    colours: list[Any] = ["0.45"] * len(curves)
    labelled = len(curves) <= MAX_LABELLED_LINKS
    if len(known) > 1:
        # Without its yellow end, which is hard to see on white.
        palette = ListedColormap(colormaps["viridis"](np.linspace(0.8, 0, 128)))
        scale = ScalarMappable(Normalize(min(known), max(known)), palette)
        colours = ["0.7" if f is None else scale.to_rgba(np.array(f)) for f in fidelities]
        figure.colorbar(scale, ax=axes, label="fidelity", shrink=0.7)
    elif known and not labelled:
        axes.text(1, 0, f"fidelity {known.pop():.6g}", transform=axes.transAxes, ha="right")
    axes.add_collection(LineCollection(curves, colors=colours, linewidths=2.2 if labelled else 1.2))
    if labelled:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
        for link, f, curve in zip(network.links, fidelities, curves, strict=True):
            if text := _link_text(link, f):
                # Off the middle, where the diagonals of a symmetric drawing cross.
                x, y = curve[8]
                axes.text(x, y, text, ha="center", va="center", size=8, bbox=box)


def _link_text(link: Link, fidelity: float | None) -> str:
    value = "" if fidelity is None else f"{fidelity:.5g}"
    error = f" ± {float(link.sigma):.2g}" if value and link.sigma else ""
    dim = "" if link.dim == 2 else f"d = {link.dim}"
    return f"{value}{error}\n{dim}".strip()


def _draw_parties(axes: Axes, network: Network, places: Points, side: set[int]) -> None:
    parties = len(network.parties)
    named = parties <= MAX_NAMED_PARTIES
    colours = [COLOURS[1] if v in side else "0.25" for v in range(parties)]
    axes.scatter(places[:, 0], places[:, 1], c=colours, s=min(30, 3000 / parties), zorder=3)
    for v, (name, (x, y)) in enumerate(zip(network.parties, places, strict=True)):
        if named or (v in side and len(side) <= 5):
            fill = "#FBE3D0" if v in side else "#EEF1F5"
            box = {"boxstyle": "round,pad=0.3", "facecolor": fill, "edgecolor": colours[v]}
            size = 10 if parties <= 20 else 6
            axes.text(
                x, y, label(name, 16), ha="center", va="center", size=size, bbox=box, zorder=4
            )
