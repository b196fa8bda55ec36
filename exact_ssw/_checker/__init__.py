"""Verifies a certificate in exact arithmetic, with no solver.

This package imports the standard library, flint and numpy, and nothing else of exact-ssw: a bug
shared with the search would certify itself. Read it in this order:

    fields      reads untrusted JSON, and meters the work
    state       the network and its state
    document    the header, and the kinds of claim
    negativity  the claim lower ≤ N ≤ upper
    chains      follows the steps of a proof to a number
    program     witnesses and decompositions, reduced by the symmetry in ``orbits``
"""

from .document import FORMAT, VERSION, verify
from .fields import Invalid, TooLarge

__all__ = ["FORMAT", "VERSION", "Invalid", "TooLarge", "verify"]
