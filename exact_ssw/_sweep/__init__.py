"""Many networks or visibilities at once."""

from exact_ssw._sweep.random_graphs import RandomGraphs
from exact_ssw._sweep.run import sweep

__all__ = ["RandomGraphs", "sweep"]
