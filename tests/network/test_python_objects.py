"""``Network`` takes lists of links, and ``from_networkx`` takes graphs."""

import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from flint import fmpq, fmpz

from exact_ssw import InputError, Link, Network, read_network

VALUED = [("A", "B", {"fidelity": 0.9}), ("A", "B", {"fidelity": 0.8})]


@pytest.mark.parametrize(
    "links",
    [
        nx.MultiGraph(VALUED).edges,
        nx.MultiDiGraph(VALUED).edges(keys=True),
        nx.MultiGraph(VALUED).edges("A", keys=True),
        nx.Graph(VALUED).edges,
        nx.Graph(VALUED).edges(data=True),
        nx.grid_2d_graph(3, 3),
        nx.grid_2d_graph(3, 3).nodes,
        nx.grid_2d_graph(3, 3).adj,
        nx.path_graph(3).degree,
        {("A", "B"): 0.9},
        {("A", "B"): 0},
    ],
    ids=lambda links: type(links).__name__,
)
def test_what_only_iterates_like_links_is_pointed_to_from_networkx(links):
    with pytest.raises(InputError, match="from_networkx"):
        Network(links)


def test_edges_that_say_all_they_hold_are_links():
    assert Network(nx.path_graph(3).edges) == Network([(0, 1), (1, 2)])
    edges = nx.MultiGraph(VALUED).edges(data="fidelity")
    assert Network(edges) == Network([("A", "B", "0.9"), ("A", "B", "0.8")])


@pytest.mark.parametrize("extra", [{"parties": "Cy"}, {"parties": 3}, {"notes": "a note"}])
def test_one_string_is_no_list(extra):
    with pytest.raises(InputError, match="must be a list"):
        Network([("A", "B")], **extra)


@pytest.mark.parametrize("value", [fmpq(9, 10), 0.9 + 0j, np.complex64(0.9), np.float32(0.9)])
def test_a_real_number_of_any_type_is_a_fidelity(value):
    assert Link("A", "B", value, fmpz(3)) == Link("A", "B", Fraction(9, 10), 3)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (0.9 + 1e-17j, "not real"),
        (1.0000000000000002, r"1\.0000000000000002 is outside .* rounding of floats: write 1"),
        (-1e-17, "-1e-17 is outside .* write 0"),
    ],
)
def test_a_value_spoilt_by_rounding_is_shown_as_given(value, cause):
    with pytest.raises(InputError, match=cause):
        Link("A", "B", value)


def test_nan_on_an_edge_is_a_missing_value():
    graph = nx.Graph([("A", "B", {"fidelity": 0.9, "sigma": float("nan")})])
    assert Network.from_networkx(graph) == Network([("A", "B", "0.9")])


def test_an_attribute_d_is_a_dim_only_if_it_looks_like_one():
    graph = nx.Graph([("A", "B", {"d": 2}), ("B", "C", {"d": 3})])
    assert [link.dim for link in Network.from_networkx(graph).links] == [2, 3]
    graph.add_edge("C", "D", d=25)
    with pytest.raises(InputError, match="looks like a length"):
        Network.from_networkx(graph)
    assert {link.dim for link in Network.from_networkx(graph, dim=2).links} == {2}


def test_edges_that_differ_in_their_run_are_not_taken_as_parallel_links():
    graph = nx.MultiGraph([("A", "B", {"run": run, "fidelity": 0.9}) for run in (1, 2)])
    with pytest.raises(InputError, match="differ in 'run'"):
        Network.from_networkx(graph)


@pytest.mark.parametrize(
    "write",
    [
        nx.write_gml,
        nx.write_graphml,
        lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="edges"))),
    ],
)
def test_a_graph_of_text_is_written_by_networkx_and_read_back_exactly(write, tmp_path):
    network = Network([("A", "B", "1/3", 3, "1/70"), ("A", "B", 1), ("B", "C", "0.9")], [*"ABCD"])
    write(network.to_networkx(text=True), tmp_path / "net")
    assert read_network(tmp_path / "net") == network
