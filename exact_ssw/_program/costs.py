"""The work of the first-order search and of a repair, fitted by ``benchmarks.work``."""

from exact_ssw._program.layout import Layout
from exact_ssw._program.model import Indices


def least_work(size: int) -> float:
    """About what a program of so many variables needs before it gives a useful bound."""
    return 10_000 + 12 * size


def most_entries(work: float) -> float:
    """How many entries a search can narrow, repair and have checked, with so much work."""
    return work / 30


def step_work(layout: Layout) -> float:
    return 10 + len(layout.patterns) / 330 + _products(layout) / 2500


def restart_work(layout: Layout) -> float:
    return 500 + 50 * len(layout.groups) + len(layout.patterns) / 8


def growth_work(lengths: Indices, cuts: int) -> float:
    """For laying out blocks of these lengths, and starting a search on them."""
    return 500 + 20 * cuts + 3 * len(lengths) + float(lengths.sum()) / 4


def repair_work(layout: Layout) -> float:
    """For both bounds. Their whole numbers grow with the number of links."""
    links = len(layout.program.network.links)
    return 1000 + 2.5 * len(layout.patterns) + _products(layout) * (0.1 + links / 2000)


def _products(layout: Layout) -> int:
    """The multiplications that it takes to transpose every block."""
    return sum(len(g.keys) * g.length * (k + 1) for g in layout.groups for _, k in g.factors)
