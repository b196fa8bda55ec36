"""How strongly each link holds its two parties together. It guides searches, and proves nothing."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from exact_ssw._base.work import Budget
from exact_ssw._cut_sums.graph import Graph
from exact_ssw._cut_sums.light_cuts import Weighted
from exact_ssw._methods.parts.stand_ins import StandIn
from exact_ssw._network import Link, Network
from exact_ssw._network.model import ends

_PERFECT = 60.0


def couplings(network: Network) -> list[Fraction]:
    """Each link's t = (1 − f) / ((d − 1) f), or 1 if it is separable.

    For any kind, t is the odds against the best outcome over those at which the link turns
    separable. A matrix counts by its best filter, and joint outcomes by their marginals.
    """
    links = StandIn.with_outcomes(network, Budget()).network.links
    if (joint := network.outcomes) is not None:
        good = (sum(p for k, p in joint if k[e] == "0") for e in range(len(links)))
        links = tuple(Link(k.u, k.v, f, k.dim) for k, f in zip(links, good, strict=True))
    return list(map(_coupling, links))


def _coupling(link: Link) -> Fraction:
    pairs = zip(link._weights, link._kind.separable_up_to, strict=True)
    return min(((1 - f) * b / (f * (1 - b)) for f, b in pairs if f > b), default=Fraction(1))


def strength(t: Fraction) -> float:
    """−ln t, within the range of floats."""
    return min(_PERFECT, math.log(t.denominator) - math.log(t.numerator)) if t else _PERFECT


def weighted(network: Network, t: Sequence[Fraction] | None = None) -> Weighted:
    """The links that are entangled, with their strengths. Of joint outcomes, all links."""
    t = couplings(network) if t is None else t
    kept = [e for e, x in enumerate(t) if x < 1 or network.outcomes is not None]
    pairs = ends(network)
    graph = Graph(network.parties, tuple(pairs[e] for e in kept))
    return Weighted(graph, np.array([strength(t[e]) for e in kept]))


def induced(network: Network, parties: Iterable[str]) -> Network:
    """Two or more parties with the links among them, in the network's order."""
    inside = set(parties)
    if len(inside) == len(network.parties):
        return network
    kept = [e for e, link in enumerate(network.links) if link.u in inside and link.v in inside]
    outcomes = None
    if network.outcomes is not None:
        outcomes = [("".join(pattern[e] for e in kept), p) for pattern, p in network.outcomes]
    names = [party for party in network.parties if party in inside]
    return Network([network.links[e] for e in kept], names, outcomes)
