"""How much of a time limit to leave for the checker. The guesses are generous."""

from math import prod

from exact_ssw._base.work import Budget
from exact_ssw._network import Network
from exact_ssw._network.symmetry import find_symmetry

OVERTIME = 0.8
"""Seconds of checking that may fall past the time limit."""

SECONDS_A_LINK = 5e-5
_SECONDS_A_VARIABLE = 6e-6
_SECONDS_A_PATTERN = 1.5e-6
_LINKS_TO_DOUBLE = 200
_FEW_LINKS = 16


def for_program(network: Network, size: int) -> float:
    """Seconds to check both sides of a linear program with so many variables."""
    patterns = 2 ** len(network.links)
    if len(network.links) > _FEW_LINKS:
        patterns = prod(len(members.links) + 1 for members in find_symmetry(network).classes)
    # The numbers grow longer with each link.
    length = 1 + len(network.links) / _LINKS_TO_DOUBLE
    return float(_SECONDS_A_VARIABLE * size * length + _SECONDS_A_PATTERN * patterns)


def leaving(budget: Budget, seconds: float) -> Budget:
    """A deadline after which a check of so many seconds still ends in time."""
    return Budget(budget.deadline - max(0.0, seconds - OVERTIME))
