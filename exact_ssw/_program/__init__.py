"""The linear program of a network, and the searches that solve it."""

from exact_ssw._program.costs import least_work, most_entries
from exact_ssw._program.model import MAX_ENTRIES, MAX_WITH_LIGHT, program_size
from exact_ssw._program.search import EXACT_REACH, SEARCH_REACH, SETTLING_REACH, program_bounds

__all__ = [
    "EXACT_REACH",
    "MAX_ENTRIES",
    "MAX_WITH_LIGHT",
    "SEARCH_REACH",
    "SETTLING_REACH",
    "least_work",
    "most_entries",
    "program_bounds",
    "program_size",
]
