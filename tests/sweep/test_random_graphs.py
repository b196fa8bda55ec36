from collections import Counter

import networkx as nx
import pytest
from scipy.stats import chisquare

from exact_ssw._sweep import RandomGraphs, random_graphs
from exact_ssw._sweep.random_graphs import random_graph


@pytest.mark.parametrize(("parties", "links"), [(2, 1), (8, 7), (8, 28), (16, 16), (60, 61)])
def test_graphs_are_simple_connected_and_of_the_size_asked_for(parties, links):
    graph = nx.Graph(random_graph(parties, links, seed=0, number=0))
    assert (len(graph), graph.number_of_edges()) == (parties, links)
    assert nx.is_connected(graph)
    assert nx.number_of_selfloops(graph) == 0


# There are 16 labelled trees on 4 parties, and 222 connected graphs with 5 parties and 5 links.
@pytest.mark.parametrize(
    ("parties", "links", "graphs", "draws"), [(4, 3, 16, 2000), (5, 5, 222, 2000), (5, 5, 222, 0)]
)
def test_every_connected_graph_is_equally_likely(monkeypatch, parties, links, graphs, draws):
    monkeypatch.setattr(random_graphs, "DRAWS", draws)
    counts = Counter(tuple(random_graph(parties, links, 0, k)) for k in range(8 * graphs))
    assert chisquare([*counts.values(), *[0] * (graphs - len(counts))]).pvalue > 0.001


def test_a_seed_gives_the_same_graph_in_every_release():
    assert random_graph(5, 6, seed=1, number=2) == [(0, 2), (0, 3), (0, 4), (1, 2), (1, 3), (2, 3)]
    assert random_graph(5, 6, seed=2, number=2) != random_graph(5, 6, seed=1, number=2)


def test_densities_become_numbers_of_links_without_repeats():
    assert RandomGraphs(8, ["1/4", 0.5, "0.51", 1]).sizes == ((8, 7), (8, 14), (8, 28))
    assert RandomGraphs([3], 10).sizes == ((3, 2), (3, 3))
