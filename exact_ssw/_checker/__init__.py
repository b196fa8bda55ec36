"""Verifies a certificate with no solver, in exact or rigorously rounded arithmetic.

This package imports the standard library, flint and numpy, and nothing else of exact-ssw: a bug
shared with the search would certify itself. An exact value from the linear program rests on these
modules, in the order in which to read them:

    fields, state, document   untrusted JSON, the network, the header
    negativity, chains        the claim lower ≤ N ≤ upper, and the steps of its proof
    orbits, blocks, program   witnesses and decompositions, reduced by symmetry

Each of the others matters only to a certificate that names one of its rules or kinds:

    weaken, strengthen        changes to the network on the way to a lower or an upper bound
    lower_forms               the named witnesses; with connectivity, cut_sums, elimination, bonds
    upper_forms               upper bounds in closed form; with upper_cuts, upper_mixture
    threshold                 that kind of claim; with lp_threshold, polynomials
    formula, witness          those kinds of claim
    algebraic, parametric     real algebraic numbers; the program with the visibility as a variable
"""

from .document import FORMAT, VERSION, verify
from .fields import Invalid, TooLarge

__all__ = ["FORMAT", "VERSION", "Invalid", "TooLarge", "verify"]
