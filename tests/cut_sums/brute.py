"""Second routes for the tests of the witnesses: bipartitions and patterns, one by one."""

from fractions import Fraction
from itertools import product
from math import prod

import networkx as nx

from exact_ssw import Network
from exact_ssw._base.numbers import to_fraction
from exact_ssw._certificates.file import network_json
from exact_ssw._checker import chains
from exact_ssw._checker.fields import Work
from exact_ssw._checker.state import read_state


def cuts(network):
    """Every cut as a pattern, the empty one included."""
    found = set()
    for sides in product((0, 1), repeat=len(network.parties)):
        side = dict(zip(network.parties, sides, strict=True))
        found.add("".join(str(side[link.u] ^ side[link.v]) for link in network.links))
    return found


def cut_sum(network, couplings):
    terms = (zip(couplings, cut, strict=True) for cut in cuts(network) if "1" in cut)
    return sum(prod(t for t, digit in term if digit == "1") for term in terms)


def probabilities(network):
    if network.outcomes is not None:
        return dict(network.outcomes)
    return {
        "".join(digits): prod(
            1 - link.fidelity if digit == "1" else link.fidelity
            for link, digit in zip(network.links, digits, strict=True)
        )
        for digits in product("01", repeat=len(network.links))
    }


def mean(network, coefficient):
    return sum(p * to_fraction(coefficient(F)) for F, p in probabilities(network).items())


def checked(network, *steps):
    """The lower bound that the checker derives from these steps."""
    return to_fraction(chains.lower_bound(read_state(network_json(network)), list(steps), Work()))


def noisy(graph, visibility, spread=0):
    """Qubit links whose visibilities differ by up to ``spread`` thousandths."""
    graph = nx.MultiGraph(graph)
    for e, (*_, data) in enumerate(graph.edges(data=True)):
        data["visibility"] = Fraction(visibility) + Fraction(7 * e % (spread + 1), 1000)
    return Network.from_networkx(graph)
