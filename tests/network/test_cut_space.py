from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from exact_ssw import Network, cut_space, cycle_space
from exact_ssw._base.work import Budget
from exact_ssw._checker.families import CutSpace
from exact_ssw._network.model import ends
from exact_ssw._network.symmetry import find_symmetry
from exact_ssw._program.model import build_program
from tests.support import networks


def cuts_by_bipartition(network):
    sides = product((0, 1), repeat=len(network.parties))
    return {tuple(side[u] ^ side[v] for u, v in ends(network)) for side in sides}


@given(networks(max_parties=6, max_links=8))
def test_the_cuts_are_those_of_all_bipartitions(network):
    expected = cuts_by_bipartition(network)
    basis = np.asarray(cut_space(network), dtype=int)
    assert {tuple(np.array(c) @ basis % 2) for c in product((0, 1), repeat=len(basis))} == expected
    cuts = build_program(network, Budget(), reduce=False).cuts
    assert sorted(cut.counts for cut in cuts) == sorted(expected)[1:]
    space = CutSpace(network.parties, [(link.u, link.v) for link in network.links])
    for links in product((0, 1), repeat=len(network.links)):
        assert space.holds(np.flatnonzero(links).tolist()) == (links in expected)


@given(networks(max_parties=6, max_links=8))
def test_the_cycle_space_is_the_orthogonal_complement(network):
    cuts, cycles = (np.asarray(space(network), dtype=int) for space in (cut_space, cycle_space))
    assert len(cuts) + len(cycles) == len(network.links)
    assert not (cuts @ cycles.T % 2).any()


def test_a_cactus_has_one_class_for_each_cycle_and_one_for_its_bridges():
    pairs = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 6), (6, 3), (6, 7)]
    classes = find_symmetry(Network(pairs).with_values(fidelity="0.9")).classes
    assert {k.links for k in classes} == {(0, 1, 2), (3, 8), (4, 5, 6, 7)}


@pytest.mark.parametrize(
    ("graph", "order"),
    [
        (nx.complete_graph(5), 120),
        (nx.cubical_graph(), 48),
        (nx.wheel_graph(6), 10),
        # Only the cut space, not the graph, lets the first triangle trade places with the middle.
        (nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 2), (4, 5), (5, 6), (6, 4)]), 6),
    ],
)
def test_the_group_is_that_of_the_cut_space(graph, order):
    assert find_symmetry(Network.from_networkx(graph, fidelity="0.9")).order() == order
