"""Short ways to write links of each kind, and a family of cuts that the product lacks."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np

from exact_ssw import Link, Network
from exact_ssw._certificates.states import to_state
from exact_ssw._checker import families
from exact_ssw._network import symmetry
from exact_ssw._network.kinds import BELL, werner  # noqa: F401


def _link(u, v, kind, percentages):
    weights = [Fraction(p, 100) for p in percentages]
    given = {"bell-diagonal": {"bell": weights}, "werner": {"antisymmetric": weights[0]}}
    return Link(u, v, dim=kind.dim, **given.get(kind.name, {"fidelity": weights[0]}))


def network_of(pairs, *states):
    """The links take the states, each a kind and its weights in percent, in turn."""
    return Network(_link(*pair, *states[e % len(states)]) for e, pair in enumerate(pairs))


def state_of(network, family=families.EVERY_CUT):
    return replace(to_state(network), family=family)


def cuts_of(parties, ends, least_side=1):
    """The cuts with so many parties on both sides, each as a digit for every link."""
    found = set()
    for sides in product((0, 1), repeat=len(parties)):
        if least_side <= sum(sides) <= len(parties) - least_side:
            side = dict(zip(parties, sides, strict=True))
            found.add(tuple(side[u] ^ side[v] for u, v in ends))
    return found


def _admits_balanced(network, cuts):
    members = cuts_of(network.parties, [(link.u, link.v) for link in network.links], 2)
    return np.array([tuple(cut) in members for cut in cuts.tolist()])


class _BalancedCuts:
    def __init__(self, parties, ends):
        self.members = {frozenset(np.flatnonzero(cut)) for cut in cuts_of(parties, ends, 2)}

    def holds(self, links):
        return frozenset(links) in self.members

    def is_kept_by(self, image):
        return all(self.holds(image.get(e, e) for e in cut) for cut in self.members)


BALANCED = symmetry.Family("balanced", _admits_balanced)
CHECKED_BALANCED = families.Family("balanced", _BalancedCuts)
