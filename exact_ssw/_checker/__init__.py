"""Verifies a certificate with no solver, in exact or rigorously rounded arithmetic.

This package imports the standard library, flint and numpy, and nothing else of exact-ssw: a bug
shared with the search would certify itself. An exact value from the linear program rests on these
modules, in the order in which to read them:

    fields, state, document     untrusted JSON, the network, the header
    kinds, families             a kind of link with its matrix; a family of cuts
    claims/negativity           the claim lower ≤ N ≤ upper
    chains, rules               the steps of its proof, and what each rule is proven for
    orbits, blocks, program     witnesses and decompositions, reduced by symmetry

Each of the others matters only to a certificate that names one of its rules or claims:

    lower/                      changes on the way to a lower bound, and the named witnesses
    upper/                      changes on the way to an upper bound, and the closed forms
    claims/                     thresholds, formulas and given witnesses
    algebraic, parametric       real algebraic numbers; the program with a variable visibility

Code outside imports the names below to verify, and otherwise only from ``borrowed``.
"""

from .document import FORMAT, VERSION, verify
from .fields import Invalid, TooLarge, Work
from .state import State, read_state

__all__ = ["FORMAT", "VERSION", "Invalid", "State", "TooLarge", "Work", "read_state", "verify"]
