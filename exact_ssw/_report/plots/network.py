"""A network with its fidelities, its weak cuts and its GME core."""

import math
from collections.abc import Collection
from typing import Any

import igraph
import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import decimal_text
from exact_ssw._base.text import counted, some
from exact_ssw._network import Link, Network
from exact_ssw._network.model import ends
from exact_ssw._questions.certify.result import Certification
from exact_ssw._questions.certify.weak_cuts import WeakCuts
from exact_ssw._questions.depth.result import Depth
from exact_ssw._report import places as placing
from exact_ssw._report.places import Points
from exact_ssw._report.plots.canvas import COLOURS, canvas, label, size_line

MAX_PARTIES = 2000
MAX_LINKS = 20_000
MAX_NAMED_PARTIES = 60
MAX_LABELLED_LINKS = 24

Marks = tuple[str, set[str], dict[str, set[int]]]
"""A line for the title, the parties that stand out, and sets of links by their legends."""

# The edge and the fill of a party.
_PLAIN = ("0.25", "#EEF1F5")
_SIDE = (COLOURS[1], "#FBE3D0")
_CORE = (COLOURS[0], "#A9D3F0")

_VERDICTS = {"gme": "GME", "ppt-mixture": "PPT mixture", "biseparable": "Biseparable"}


def verdict_line(result: Certification) -> str:
    verdict = _VERDICTS.get(result.verdict, "Inconclusive")
    if result.method == "cut-packing":
        verdict += ", with the least favourable correlations"
    if result.sigmas is not None:
        verdict += f", within {decimal_text(result.sigmas)} sigma{'s' * (result.sigmas != 1)}"
    elif any(link.sigma for link in result.network.links):
        verdict += ", error bars not used"
    if result.exact:
        return f"{verdict}: N {'≈' if result.lower else '='} {decimal_text(result.lower, 4)}"
    lower, upper = decimal_text(result.lower, 4, "down"), decimal_text(result.upper, 4, "up")
    return f"{verdict}: {lower} ≤ N ≤ {upper}"


def depth_line(result: Depth) -> str:
    more = "" if result.exact else " or more,"
    unused = ", error bars not used" * any(link.sigma for link in result.network.links)
    return f"Depth {result.depth:,}{more} of {len(result.network.parties):,} parties{unused}"


def _fidelities(network: Network) -> list[float | None]:
    if network.outcomes is None:
        return [None if link.fidelity is None else float(link.fidelity) for link in network.links]
    weights = [(pattern, float(p)) for pattern, p in network.outcomes]
    return [sum(p for k, p in weights if k[e] == "0") for e in range(len(network.links))]


def _norm(link: Link, fidelity: float | None) -> float:
    if link.antisymmetric is not None:
        return 1 + 2 * float(2 * link.antisymmetric - 1) / link.dim
    return link.dim * (1 if fidelity is None else fidelity)


def weakest_side(network: Network) -> set[int]:
    """The smaller side of the cut with the least entanglement, Σ log max(1, d·f), across it.

    A link with no fidelity counts as perfect.
    """
    links = zip(network.links, _fidelities(network), strict=True)
    weights = [math.log(max(1, _norm(link, f))) for link, f in links]
    # igraph misses the least cut if a capacity is 0.
    capacities = [weight + 1e-9 for weight in weights]
    cut = igraph.Graph(len(network.parties), ends(network)).mincut(capacity=capacities)
    return set(min(cut.partition, key=len))


def draw(
    network: Network, headline: str = "", weak: WeakCuts | None = None, core: Collection[str] = ()
) -> Figure:
    """With the ``weak`` cuts, or else the weakest. The ``core`` stands out, or else their sides."""
    parties = len(network.parties)
    if parties > MAX_PARTIES or len(network.links) > MAX_LINKS:
        raise LimitError(f"a plot holds at most {MAX_PARTIES:,} parties and {MAX_LINKS:,} links")
    places = placing.places(parties, ends(network))
    curves = placing.curves(ends(network), places)
    summary, side, halos = _weakest(network) if weak is None else _weak(weak)
    figure = canvas(6.4, 4.8) if parties <= 20 else canvas(9, 7.5)
    axes = figure.add_subplot()
    handles: list[Artist] = []
    for (name, links), colour in zip(halos.items(), (COLOURS[1], COLOURS[4]), strict=False):
        style: dict[str, Any] = {"color": colour, "linewidth": 5 if handles else 9, "alpha": 0.35}
        axes.add_collection(LineCollection([curves[e] for e in sorted(links)], **style))
        handles += [Line2D([], [], label=name, **style)] * bool(links)
    _draw_links(figure, axes, network, curves)
    _draw_parties(axes, network, places, set(core or side), _CORE if core else _SIDE)
    if core:
        handles.append(Patch(facecolor=_CORE[1], edgecolor=_CORE[0], label="GME core"))
    figure.suptitle(size_line(network), fontsize=10)
    axes.set_title(f"{headline}\n{summary}".strip(), fontsize=10)
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.14 if parties <= 20 else 0.04)
    axes.set_axis_off()
    return figure


def _weakest(network: Network) -> Marks:
    side = weakest_side(network)
    cut = {e for e, (u, v) in enumerate(ends(network)) if (u in side) != (v in side)}
    summary = (
        f"Weakest cut: {counted(len(cut), 'link')}, with {counted(len(side), 'party', 'parties')} "
        f"on one side and {len(network.parties) - len(side):,} on the other"
    )
    return summary, {network.parties[v] for v in side}, {"weakest cut": cut}


def _weak(weak: WeakCuts) -> Marks:
    """All that tie for the weakest are drawn alike."""
    tied = [cut for cut in weak.cuts if cut.rank == 1]
    sides = ["{" + some([label(party, 12) for party in cut.side], 2) + "}" for cut in tied]
    summary = f"{weak.heading(tied, ' cuts')}: {some(sides, 2)}"
    if len(tied) == 1:
        links = counted(len(tied[0].links), "link")
        summary = f"{weak.heading(tied, ' cut')}: {links} around {sides[0]}"
    first = {e for cut in tied for e in cut.links}
    others = {e for cut in weak.cuts for e in cut.links} - first
    halos = {"weakest cut" + "s" * (len(tied) > 1): first, "next weakest": others}
    return summary, {party for cut in tied for party in cut.side}, halos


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
        several = len({link.dim for link in network.links}) > 1
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
        for link, f, curve in zip(network.links, fidelities, curves, strict=True):
            if text := _link_text(link, f, several):
                # Off the middle, where the diagonals of a symmetric drawing cross.
                x, y = curve[8]
                axes.text(x, y, text, ha="center", va="center", size=8, bbox=box)


def _link_text(link: Link, fidelity: float | None, with_dim: bool) -> str:
    value = "" if fidelity is None else f"{fidelity:.5g}"
    error = f" ± {float(link.sigma):.2g}" if value and link.sigma else ""
    dim = f"d = {link.dim}" * with_dim
    return f"{value}{error}\n{dim}".strip()


def _draw_parties(
    axes: Axes, network: Network, places: Points, marked: set[str], look: tuple[str, str]
) -> None:
    parties = len(network.parties)
    looks = [look if name in marked else _PLAIN for name in network.parties]
    colours = [edge for edge, _ in looks]
    axes.scatter(places[:, 0], places[:, 1], c=colours, s=min(30, 3000 / parties), zorder=3)
    for name, (x, y), (edge, fill) in zip(network.parties, places, looks, strict=True):
        if parties <= MAX_NAMED_PARTIES or (name in marked and len(marked) <= 5):
            box = {"boxstyle": "round,pad=0.3", "facecolor": fill, "edgecolor": edge}
            size = 10 if parties <= 20 else 6
            axes.text(
                x, y, label(name, 16), ha="center", va="center", size=size, bbox=box, zorder=4
            )
