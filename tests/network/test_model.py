import pickle
from fractions import Fraction

import networkx as nx
import pytest

from exact_ssw import InputError, Network, read_network


@pytest.mark.parametrize(
    ("links", "outcomes", "cause"),
    [
        ([("A", "B", "1.01")], None, "link 1: fidelity 1.01 is outside"),
        ([("A", "B", 1), ("B", "C", 1, 1)], None, "link 2: dim 1 is not"),
        ([("A", "B", 1, 2.5)], None, "dim 2.5 is not"),
        ([("A", "A", 1)], None, "at least two parties"),
        (["AB"], None, "must be a Link"),
        ([("A", "B")], {"00": 1}, "has 2 digits, but the network has 1 link"),
        ([("A", "B")], {"2": 1}, "only the digits 0 and 1"),
        ([("A", "B")], {"0": -1}, "negative"),
        ([("A", "B")], {"0": 0}, "all zero"),
    ],
)
def test_bad_input_names_its_cause(links, outcomes, cause):
    with pytest.raises(InputError, match=cause):
        Network(links, outcomes=outcomes)


def test_a_self_loop_is_left_out_with_a_note():
    network = Network([("A", "B", 1), ("B", "B", 1)])
    assert len(network.links) == 1
    assert network.notes == ("left out the self-loop at B",)


def test_a_visibility_is_converted_with_the_new_dimension():
    network = Network([("A", "B", 1)]).with_values(visibility="1/4", dim=3)
    assert network.links[0].fidelity == Fraction(1, 3)


def test_the_largest_component_keeps_the_marginal_of_its_links():
    network = Network([(0, 1), (2, 3), (3, 4)], outcomes={"000": 1, "100": 2, "101": 1})
    largest = network.largest_component()
    assert largest.parties == ("2", "3", "4")
    assert dict(largest.outcomes) == {"00": Fraction(3, 4), "01": Fraction(1, 4)}


def test_a_multigraph_survives_networkx_and_pickle():
    network = Network([("A", "B", "0.9", 3, "0.01"), ("A", "B", "0.8")], parties="ABC")
    assert Network.from_networkx(network.to_networkx()) == network
    assert pickle.loads(pickle.dumps(network)) == network


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.DiGraph([(0, 1), (1, 0)]), "one link or two"),
        (nx.Graph([(1, "1")]), "same name"),
        (nx.Graph([(0, 1, {"fidelity": 0.9, "visibility": 0.9})]), "disagree"),
        (nx.Graph([(0, 1, {"fidelity": 0.9, "F": 0.8})]), "both 'fidelity' and 'F'"),
        (nx.Graph([(0, 1, {"fidelity (%)": 0.9})]), "in percent"),
        (nx.Graph([(0, 1, {"visibility": 0.9, "ΔF": 0.1, "vis_err": 0.1})]), "several error bars"),
    ],
)
def test_a_graph_with_two_readings_is_refused(graph, cause):
    with pytest.raises(InputError, match=cause):
        Network.from_networkx(graph)


@pytest.mark.parametrize(
    "attributes",
    [
        {"fidelity": 0.6, "dimension": 3},
        {"Fidelity": 0.6, "d": 3, "fidelity_error": 0.01, "weight": 5},
        {"vis": 0.55, "dim": 3, "std": 0.09},
        {"p": 0.55, "dims": 3, "visibility_sigma": 0.09},
        {"F": 0.6, "p": 0.1, "dim": 3, "gate_fidelity": 0.2},
    ],
)
def test_a_graph_means_what_its_file_means(tmp_path, attributes):
    graph = nx.Graph([("A", "B", attributes), ("B", "C", attributes)])
    nx.write_gml(graph, tmp_path / "graph.gml")
    network = Network.from_networkx(graph)
    assert network == read_network(tmp_path / "graph.gml")
    assert {(link.fidelity, link.dim) for link in network.links} == {(Fraction(3, 5), 3)}


def test_a_graph_says_what_was_guessed_or_ignored():
    graph = nx.Graph([(0, 1, {"d": 3, 7: "x"}), (1, 2, {"d": 3})], fidelity=0.9)
    assert Network.from_networkx(graph).notes == (
        "warning: ignored the graph's own 'fidelity': only an edge's attributes count",
        "took the attribute 'd' as the dim",
    )


def test_attributes_that_keywords_replace_need_not_make_sense():
    graph = nx.Graph([(0, 1, {"p": "north", "d": 12.5, "F (%)": 3})])
    assert Network.from_networkx(graph, fidelity=1, dim=3) == Network([(0, 1, 1, 3)])
