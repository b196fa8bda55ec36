"""The cut space and the cycle space of a network, over GF(2).

The cut space is the row space of the incidence matrix: the row of a party is the cut that
separates it from the rest, and cuts add as symmetric differences. The cycle space is its
orthogonal complement.
"""

from typing import TYPE_CHECKING

import numpy as np

from exact_ssw._base.errors import LimitError
from exact_ssw._base.libraries import load_galois
from exact_ssw._network.model import Network, ends

if TYPE_CHECKING:
    from galois import FieldArray

MAX_LINKS = 5000
"""The matrices are dense, and their reduction is cubic."""


def incidence_matrix(network: Network) -> "FieldArray":
    """One row a party and one column a link."""
    if max(len(network.links), len(network.parties)) > MAX_LINKS:
        raise LimitError(f"cut spaces are computed for up to {MAX_LINKS:,} links and parties")
    matrix = np.zeros((len(network.parties), len(network.links)), dtype=np.uint8)
    for e, (u, v) in enumerate(ends(network)):
        matrix[[u, v], e] = 1
    incidence: FieldArray = load_galois().GF2(matrix)
    return incidence


def cut_space(network: Network) -> "FieldArray":
    """A basis of the cut space, as the rows of a galois matrix in reduced row echelon form.

    >>> print(cut_space(Network([("A", "B"), ("B", "C"), ("C", "A")])))
    [[1 0 1]
     [0 1 1]]
    """
    return incidence_matrix(network).row_space()


def cycle_space(network: Network) -> "FieldArray":
    """A basis of the cycle space, in the same form.

    >>> print(cycle_space(Network([("A", "B"), ("B", "C"), ("C", "A")])))
    [[1 1 1]]
    """
    return incidence_matrix(network).null_space()
