"""The named witnesses, and the sums over cuts that give their values."""

from exact_ssw._witnesses.bounds import METHODS, lower_bounds

__all__ = ["METHODS", "lower_bounds"]
