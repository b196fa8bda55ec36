"""The named witnesses, and the sums over cuts that give their values."""

from exact_ssw._witnesses.bounds import METHODS, lower_bounds
from exact_ssw._witnesses.coefficients import step_coefficients
from exact_ssw._witnesses.named import (
    NamedWitness,
    cut_enumerator,
    cut_space_witness,
    edge_witness,
    fidelity_witness,
    triangle_witness,
)

__all__ = [
    "METHODS",
    "NamedWitness",
    "cut_enumerator",
    "cut_space_witness",
    "edge_witness",
    "fidelity_witness",
    "lower_bounds",
    "step_coefficients",
    "triangle_witness",
]
