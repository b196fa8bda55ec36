"""Several copies of a network, held by the same parties."""

import numbers
from itertools import product
from math import prod

from exact_ssw._base.errors import LimitError, OptionError
from exact_ssw._base.wording import option
from exact_ssw._network.model import MAX_LINKS, Network

MAX_DIGITS = 10**7
"""In all the patterns of the copies' joint outcomes."""


def copies_of(network: Network, copies: object) -> Network:
    """Independent copies: link e of copy k has the position k·m + e, among m links."""
    if isinstance(copies, bool) or not isinstance(copies, numbers.Integral) or int(copies) < 1:
        raise OptionError(f"{option('copies')} must be a whole number from 1, not {copies!r:.40}")
    if (count := int(copies)) == 1 or not network.links:
        return network
    if (links := count * len(network.links)) > MAX_LINKS:
        raise LimitError(f"so many copies are past the limit of {MAX_LINKS:,} links")
    outcomes = None
    if (own := network.outcomes) is not None:
        if links * len(own) ** min(count, 30) > MAX_DIGITS:
            raise LimitError(
                f"the joint outcomes of {count:,} copies are past the limit of {MAX_DIGITS:,} "
                "digits: take fewer copies"
            )
        outcomes = [
            ("".join(pattern for pattern, _ in each), prod(p for _, p in each))
            for each in product(own, repeat=count)
        ]
    return Network(network.links * count, network.parties, outcomes, network.notes)
