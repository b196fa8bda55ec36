"""The cut packing, which tells whether the fidelities alone prove GME."""

from exact_ssw._methods.packing.bounds import Packing
from exact_ssw._methods.packing.search import cut_packing

__all__ = ["Packing", "cut_packing"]
