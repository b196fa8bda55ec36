"""``compare``: which of two topologies has more cuts?"""

from exact_ssw._network.order import Comparison, order
from exact_ssw._readers import NetworkLike, as_network


def compare(first: NetworkLike, second: NetworkLike, *, relabel: bool = False) -> Comparison:
    """Order two topologies with the same number of links by their cut spaces over GF(2).

    Parameters
    ----------
    first, second : network
        Their links correspond by position.
    relabel : bool
        Allow any matching of the links, which makes ``"equal"`` mean 2-isomorphic.

    Returns
    -------
    Comparison
        The relation, and a cut that shows each difference.

    Raises
    ------
    NetworkError
        The numbers of links differ.
    LimitError
        There are over 5,000 links, or a matching of over 16 would have to be searched.

    Examples
    --------
    >>> compare("triangle", "path:4").relation, compare("star:4", "path:4").relation
    ('subset', 'equal')
    """
    return order(as_network(first), as_network(second), relabel)
