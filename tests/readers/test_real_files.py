import re
import textwrap
from fractions import Fraction

import networkx as nx
import pytest

from exact_ssw import Network, read_network, read_patterns
from tests.support import REFERENCE, ROOT, outside_file

FORMATS = ROOT / "examples" / "formats"
TRIANGLE = [("Alice", "Bob", "0.925"), ("Bob", "Charlie", "0.85"), ("Charlie", "Alice", "0.97")]
PATTERN_FILES = ("outcomes.csv", "witness.json")


def unordered(network):
    return {(frozenset((link.u, link.v)), link.fidelity) for link in network.links}


@pytest.mark.parametrize(
    "name", sorted(path.name for path in FORMATS.iterdir() if path.name not in PATTERN_FILES)
)
def test_every_example_of_a_format_is_the_same_triangle(name):
    expected = Network(link[:2] if name == "sequence.json" else link for link in TRIANGLE)
    assert unordered(read_network(FORMATS / name)) == unordered(expected)


def test_the_example_pattern_files_fit_the_triangle():
    assert sum(read_patterns(FORMATS / "outcomes.csv", 3).values()) == 1000
    assert read_patterns(FORMATS / "witness.json", 3)["000"] == Fraction(-3, 2)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/oak_ridge*")), ids=lambda p: p.stem)
def test_the_oak_ridge_examples_hold_the_reference_fidelities_and_their_caveat(path):
    [case] = [case for case in REFERENCE["negativity"] if case["name"] == path.stem]
    network = read_network(path)
    assert [k.fidelity for k in network.links] == [Fraction(k[2]) for k in case["links"]]
    assert all(link.sigma for link in network.links)
    assert network.notes == ()
    assert "second-hand" in path.read_text()


@pytest.mark.parametrize(
    ("name", "parties", "links", "fidelity"),
    [
        ("zoo/Abilene.graphml", 11, 14, None),
        ("zoo/Globalcenter.gml", 9, 36, None),
        ("zoo/Surfnet.gml", 50, 73, None),
        ("zoo/Surfnet.graphml", 50, 73, None),
        ("zoo/Interoute.gml", 110, 156, None),
        ("zoo/Nsfcnet.gml", 10, 10, None),
        ("sequence/starlight.json", 9, 10, None),
        ("sequence/router_net_topo_sample_config.json", 3, 2, None),
        ("qutech/squidasm_multi_node.yaml", 3, 3, 1),
        ("qutech/netqasm_three_nodes.yaml", 3, 3, Fraction(37, 40)),
    ],
)
def test_other_peoples_files_give_their_parties_links_and_values(name, parties, links, fidelity):
    network = read_network(outside_file(name))
    assert (len(network.parties), len(network.links)) == (parties, links)
    assert {link.fidelity for link in network.links} == {fidelity}


def test_both_files_of_surfnet_agree_with_each_other_and_with_networkx():
    path = outside_file("zoo/Surfnet.graphml")
    graph = nx.read_graphml(path)
    labels = dict(graph.nodes(data="label"))
    expected = sorted(sorted((labels[u], labels[v])) for u, v in graph.edges())
    for network in map(read_network, (path, path.with_suffix(".gml"))):
        assert sorted(sorted((link.u, link.v)) for link in network.links) == expected


def test_every_network_shown_in_the_docs_is_read(read):
    page = (ROOT / "docs" / "input.md").read_text(encoding="utf-8").partition("## Pattern files")[0]
    blocks = re.findall(r"(?m)^    .*\n(?:\n?    .*\n)*", page)
    assert len(blocks) == 10
    for block in blocks:
        [first, *_] = read(textwrap.dedent(block), "shown").links
        assert (first.u, first.v) == ("Alice", "Bob")
        assert first.fidelity == (None if "qconnections" in block else Fraction("0.925"))
