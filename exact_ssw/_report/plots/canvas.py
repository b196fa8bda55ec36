"""What all plots share: the figure, the colours, and the names of the methods."""

import io
import warnings
from collections.abc import Iterable

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exact_ssw._base.text import counted, printable
from exact_ssw._methods.table import AUTO, METHODS, PROGRAM
from exact_ssw._network import Network

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
METHOD_NAMES = {name: method.label for name, method in METHODS.items()}
METHOD_NAMES |= {AUTO: "best found", PROGRAM: "optimal SSW"}
METHOD_LINES = {"fidelity": "--", "edge": "-.", "lp": ":", "triangle": ":"}

_UNDATED = {"png": {}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


class Canvas(Figure):
    """A figure apart from pyplot, so it needs no backend and is freed like any other object."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=90)


def canvas(width: float, height: float) -> Figure:
    return Canvas(figsize=(width, height), layout="constrained")


def dress(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)


def dims_line(dims: Iterable[int]) -> str:
    """
    >>> dims_line([2, 2]), dims_line([3, 2]), dims_line(range(2, 9))
    ('d = 2', 'd = 2, 3', 'd = 2 to 8')
    """
    listed = sorted(set(dims))
    if len(listed) > 4:
        return f"d = {listed[0]} to {listed[-1]}"
    return f"d = {', '.join(map(str, listed))}" if listed else ""


def size_line(network: Network) -> str:
    parties, links = counted(len(network.parties), "party", "parties"), network.links
    words = [parties, counted(len(links), "link"), dims_line(link.dim for link in links)]
    return ", ".join(filter(None, words))


def label(name: str, width: int = 24) -> str:
    """A user's name, shortened in the middle, and safe from being read as a formula."""
    text = printable(name)
    if len(text) > width:
        text = text[: width // 3] + "…" + text[width // 3 + 1 - width :]
    return text.replace("$", r"\$")


def render(figure: Figure, kind: str, dpi: int = 130) -> bytes:
    """The same figure always gives the same bytes."""
    data = io.BytesIO()
    with rc_context({"svg.hashsalt": "exact-ssw"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(data, format=kind, dpi=dpi, metadata=_UNDATED[kind])
    return data.getvalue()
