"""The linear program of a network, and the searches that solve it."""

from exact_ssw._program.costs import least_work
from exact_ssw._program.model import program_size
from exact_ssw._program.search import EXACT_REACH, SEARCH_REACH, program_bounds

__all__ = [
    "EXACT_REACH",
    "SEARCH_REACH",
    "least_work",
    "program_bounds",
    "program_size",
]
