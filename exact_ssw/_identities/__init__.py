"""The paper's closed forms, derived with sympy from the definitions.

``engine`` knows how to compute with operators and how to decide equalities and signs. ``paper``
holds the derivations, one module a topic.
"""

from exact_ssw._identities.catalogue import prove
from exact_ssw._identities.check_formula import FormulaCheck, check_formula
from exact_ssw._identities.results import Identity, Proofs

__all__ = ["FormulaCheck", "Identity", "Proofs", "check_formula", "prove"]
