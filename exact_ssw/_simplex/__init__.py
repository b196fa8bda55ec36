"""Exact linear programming on python-flint. It knows nothing of networks.

HiGHS guesses a basis (``guess``), which is factored exactly (``factor``). If the guess is not
exactly optimal, HiGHS is shown a magnified view of what is wrong, and exact pivots (``pivoting``)
close whatever is left. The pivots also work alone, from any basis or none.
"""

from exact_ssw._simplex.factor import Factor
from exact_ssw._simplex.problem import AT_LOWER, AT_UPPER, BASIC, Basis, LinearProgram, Solution
from exact_ssw._simplex.solve import solutions, solve

__all__ = [
    "AT_LOWER",
    "AT_UPPER",
    "BASIC",
    "Basis",
    "Factor",
    "LinearProgram",
    "Solution",
    "solutions",
    "solve",
]
