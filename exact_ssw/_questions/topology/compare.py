"""``compare``: which of two topologies has more cuts?"""

from exact_ssw._network.order import Comparison, order
from exact_ssw._readers import NetworkLike, as_network


def compare(first: NetworkLike, second: NetworkLike, *, relabel: bool = False) -> Comparison:
    """Order two topologies with the same number of links by their cut spaces over GF(2).

    Links correspond by their positions. With ``relabel`` any matching of them is allowed, which
    makes ``"equal"`` mean 2-isomorphic; that search takes up to 16 links.

    >>> compare("triangle", "path:4").relation, compare("star:4", "path:4").relation
    ('subset', 'equal')
    """
    return order(as_network(first), as_network(second), relabel)
