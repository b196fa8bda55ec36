"""Networks, their named families, cut spaces and symmetries."""

from exact_ssw._network.links import Link
from exact_ssw._network.model import Network

__all__ = ["Link", "Network"]
