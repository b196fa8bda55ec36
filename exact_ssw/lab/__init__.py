"""Plan an experiment, and judge its data with a rigorous p-value."""

from exact_ssw.lab._copies import copies
from exact_ssw.lab._p_value import p_value
from exact_ssw.lab._settings import settings

__all__ = ["copies", "p_value", "settings"]
