"""Plan an experiment, and judge its data with a rigorous p-value."""

from exact_ssw.lab._copies import copies
from exact_ssw.lab._evidence import Evidence
from exact_ssw.lab._p_value import p_value
from exact_ssw.lab._plan import Plan
from exact_ssw.lab._settings import Setting, Settings, settings

__all__ = ["Evidence", "Plan", "Setting", "Settings", "copies", "p_value", "settings"]
