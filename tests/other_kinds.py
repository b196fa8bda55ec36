"""Kinds of link and a family of cuts that the product lacks, for the program and the checker."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
from flint import fmpq

from exact_ssw import Link, Network
from exact_ssw._base.numbers import to_fmpq
from exact_ssw._checker import families, kinds, state
from exact_ssw._network import symmetry
from exact_ssw._network.kinds import Kind

HALF = Fraction(1, 2)
BELL_MATRIX = tuple(tuple(1 - 2 * (i == j) for j in range(4)) for i in range(4))
BELL = Kind("bell-diagonal", 2, (1,) * 4, (1,) * 4, BELL_MATRIX, 2, (HALF,) * 4)


def werner(d):
    ranks, matrix = (d * (d - 1) // 2, d * (d + 1) // 2), ((-1, 1), (d + 1, d - 1))
    return Kind("werner", d, ranks, (1, d * d - 1), matrix, d, (HALF, Fraction(1)))


class OtherLink(Link):
    def __init__(self, u, v, kind, percentages):
        super().__init__(u, v, Fraction(percentages[0], 100), kind.dim)
        vars(self).update(given=(kind, tuple(Fraction(p, 100) for p in percentages)))

    _kind = property(lambda self: self.given[0])
    _weights = property(lambda self: self.given[1])


def network_of(pairs, *states):
    """The links take the states, each a kind and its weights in percent, in turn."""
    return Network(OtherLink(*pair, *states[e % len(states)]) for e, pair in enumerate(pairs))


@dataclass(frozen=True)
class _CheckedLink(state.Link):
    given: tuple = ()

    kind = property(lambda self: self.given[0])

    def weights(self):
        return self.given[1]


def state_of(network, family=families.EVERY_CUT):
    def checked(link):
        own, weights = link._kind, tuple(map(to_fmpq, link._weights))
        limits = tuple(fmpq(*x.as_integer_ratio()) for x in own.separable_up_to)
        kind = kinds.Kind(own.name, own.dim, own.matrix, own.denominator, limits)
        return _CheckedLink(link.u, link.v, link.dim, weights[0], given=(kind, weights))

    return state.State(network.parties, tuple(map(checked, network.links)), family=family)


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
