"""Networks, their named families, cut spaces and symmetries."""

from exact_ssw._network.model import Link, Network

__all__ = ["Link", "Network"]
