"""The cut space and the cycle space of whatever stands for a network."""

from typing import TYPE_CHECKING

from exact_ssw._network import cut_space as spaces
from exact_ssw._readers import NetworkLike, as_network

if TYPE_CHECKING:
    from galois import FieldArray


def cut_space(network: NetworkLike) -> "FieldArray":
    """A basis of the cut space over GF(2).

    Parameters
    ----------
    network : network
        Only its topology is used.

    Returns
    -------
    galois.FieldArray
        A matrix in reduced row echelon form, with a column for each link.

    Raises
    ------
    LimitError
        There are over 5,000 links or parties.

    Examples
    --------
    >>> print(cut_space("triangle"))
    [[1 0 1]
     [0 1 1]]
    """
    return spaces.cut_space(as_network(network))


def cycle_space(network: NetworkLike) -> "FieldArray":
    """A basis of the cycle space, which is the orthogonal complement of the cut space.

    Parameters
    ----------
    network : network
        Only its topology is used.

    Returns
    -------
    galois.FieldArray
        A matrix in reduced row echelon form, with a column for each link.

    Raises
    ------
    LimitError
        There are over 5,000 links or parties.

    Examples
    --------
    >>> print(cycle_space("triangle"))
    [[1 1 1]]
    """
    return spaces.cycle_space(as_network(network))
