"""Whether a verdict of GME needs the links to be independent, as far as little work can tell."""

from collections import Counter
from fractions import Fraction
from itertools import accumulate

from exact_ssw._base.errors import LimitError
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._methods.packing import cut_packing
from exact_ssw._network import Link, Network
from exact_ssw._network.states import is_isotropic
from exact_ssw._questions.certify.error_bars import shifted
from exact_ssw._questions.certify.packing_claim import PackingClaim

_MOST_LINKS = 5000
_SHARE_OF_EFFORT = 1 / 8


def is_given_by_fidelities(network: Network) -> bool:
    return network.outcomes is None and is_isotropic(network)


def holds_without_independence(
    network: Network, sigmas: Fraction | None, effort: float | None
) -> bool | None:
    """Whether the cut packing is below 1 with every link so many sigmas worse, or None."""
    whole = len(network.links) <= _MOST_LINKS
    if (part := network if whole else _corner(network)) is None:
        return None
    worse = shifted(part, -sigmas) if sigmas else part
    budget = Budget(work=min(SECOND, (effort or 4) * SECOND * _SHARE_OF_EFFORT))
    packing = cut_packing(worse, budget, verdict_only=True)
    if packing.proves_gme is None or (packing.proves_gme and not whole):
        return None
    try:
        PackingClaim(worse, packing, packing).certificate()
    except LimitError:
        return None
    return packing.proves_gme


def _corner(network: Network) -> Network | None:
    """The first few parties, with all others as one. Its cuts are cuts of the whole network."""
    degree = Counter(party for link in network.links for party in (link.u, link.v))
    totals = zip(degree, accumulate(degree.values()), strict=True)
    place = {party: i for i, (party, total) in enumerate(totals) if total <= _MOST_LINKS / 2}
    links = [
        Link(place.get(link.u, -1), place.get(link.v, -1), link.fidelity, link.dim, link.sigma)
        for link in network.links
        if link.u in place or link.v in place
    ]
    return Network(links) if links else None
