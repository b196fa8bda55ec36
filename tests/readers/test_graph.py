"""GML, GraphML, node-link JSON and edge lists."""

import json
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given

from exact_ssw import Network
from exact_ssw._readers.draft import Request, build
from exact_ssw._readers.formats import read_draft
from exact_ssw._readers.source import Source
from tests.support import networks

WRITERS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "links": lambda graph: json.dumps(nx.node_link_data(graph, edges="links"), indent=1),
    "edges": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "edge list": lambda graph: "\n".join(nx.generate_edgelist(graph)),
}
each_writer = pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
LONG = "0.12345678901234567890123"


def gml(body):
    return f"graph [\nnode [ id 0 ]\nnode [ id 1 ]\n{body}\n]"


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph>\n<node id="0"/>\n<node id="1"/>\n{body}\n</graph></graphml>'


def node_link(body):
    return '{"nodes": [{"id": 0},\n{"id": 1}],\n"links": [\n' + body + "\n]}"


@each_writer
@given(networks())
def test_what_networkx_writes_is_read_back_whatever_the_file_is_called(writer, network):
    graph = nx.MultiGraph()
    for link in network.links:
        graph.add_edge(f"é&{link.u}", f"é&{link.v}", fidelity=float(link.fidelity), dim=link.dim)
    source = Source("input", writer(graph))
    assert build(source, read_draft(source), Request()).links == Network.from_networkx(graph).links


@pytest.mark.parametrize(
    "text",
    [
        gml(f"edge [ source 1 target 0 fidelity {LONG} ] edge [ source 0 target 1 fidelity 1 ]"),
        graphml(
            f'<edge source="1" target="0"><data key="k">{LONG}</data></edge>'
            '<edge source="0" target="1"/>',
            '<key id="k" for="edge" attr.name="Fidelity"><default>1</default></key>',
        ),
        node_link(
            f'{{"source": 1, "target": 0, "F": {LONG}}}, {{"source": 0, "target": 1, "F": 1}}'
        ),
        f'[{{"u": 1, "v": 0, "fidelity": {LONG}}}, {{"from": 0, "to": 1, "fidelity": "100%"}}]',
        f"edges:\n- {{source: 1, target: 0, fidelity: {LONG}}}\n- {{u: 0, v: 1, fidelity: 1}}\n",
        f"1 0 {{'fidelity': np.float64({LONG})}}\n0 1 {{'kind': 'a, b', 'fidelity': '1'}}\n",
    ],
)
def test_links_keep_their_order_their_ends_and_all_their_digits(read, text):
    assert read(text, "net").links == Network([(1, 0, LONG), (0, 1, 1)]).links


@each_writer
def test_a_visibility_is_converted_with_the_new_dim(read, writer):
    graph = nx.Graph([("A", "B", {"visibility": 0.5, "sigma": 0.09})])
    [link] = read(writer(graph), "net", dim=3).links
    assert (link.fidelity, link.sigma) == (Fraction(5, 9), Fraction(2, 25))


@pytest.mark.parametrize("name", ["gml", "graphml", "links"])
def test_direction_is_ignored_unless_a_link_is_listed_both_ways(read, refusal, name):
    network = read(WRITERS[name](nx.DiGraph(["AB", "BC"])), "net")
    assert network == Network([("A", "B"), ("B", "C")])
    assert "ignored the direction" in network.notes[0]
    assert "one link or two" in refusal(WRITERS[name](nx.DiGraph(["AB", "BA"])), "net.txt")


@each_writer
def test_a_fidelity_missing_from_one_edge_is_an_error_unless_replaced(read, refusal, writer):
    text = writer(nx.Graph([("A", "B", {"fidelity": 0.9}), ("B", "C")]))
    assert "'B'–'C' has no fidelity" in refusal(text, "net.txt")
    assert read(text, "net.txt", fidelity=1) == Network([("A", "B", 1), ("B", "C", 1)])


@each_writer
def test_a_weight_is_not_taken_for_a_fidelity(refusal, writer):
    text = writer(nx.Graph([("A", "B", {"weight": 0.9})]))
    assert "(ignored: 'weight')" in refusal(text, "net.txt", need_fidelity=True)


def test_nodes_that_share_a_label_stay_apart(read):
    nodes = 'node [ id 0 label "X" ] node [ id 1 label "X" ] node [ id 2 label "Y" ]'
    network = read(f"graph [ {nodes} edge [ source 0 target 1 ] ]", "net.gml")
    assert network == Network([("X (0)", "X (1)")], ["X (0)", "X (1)", "Y"])


def test_a_dim_of_the_whole_graph_is_not_dropped_in_silence(read):
    [note] = read(gml("dim 3 edge [ source 0 target 1 ]"), "net.gml").notes
    assert note.startswith("warning: ")
    assert "'dim'" in note


def test_node_link_ids_may_be_tuples_or_positions(read):
    assert read(WRITERS["edges"](nx.grid_2d_graph(1, 2)), "a.json").parties == ("(0, 0)", "(0, 1)")
    text = '{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 1, "target": 0}]}'
    assert read(text, "a.json").links == Network([("B", "A")]).links


def test_xml_may_declare_its_encoding(read):
    body = '<node id="Вера"/><edge source="0" target="Вера"/>'
    text = '<?xml version="1.0" encoding="windows-1251"?>' + graphml(body)
    assert read(text.encode("cp1251"), "a.graphml").parties == ("0", "1", "Вера")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (gml("edge [ source 0 target 7 ]"), "'7', which is not among the nodes"),
        (gml("edge [ source 0 ]"), "one 'target'"),
        (gml("node [ id 1 ]"), "declared twice"),
        (gml("edge [ source 0 target 1 fidelity 2.5 ]"), "outside [0, 1]"),
        (gml("edge [ source 0 target 1 fidelity 0.9 fidelity 0.8 ]"), "must be one number"),
        (gml("edge [ source 0 target 1 fidelity 0.9 visibility 0.9 ]"), "disagree"),
        (gml("edge [ source 0 target 1 fidelity 0,9 5 ]"), "expected a key"),
        (gml('edge [ source 0 target 1 label "x ]'), "never closed"),
        (gml("edge [ source 0 target 1 ]")[:-5], "cut off"),
        (graphml('<edge source="0" target="7"/>'), "not among the nodes"),
        (graphml('<edge source="0"/>'), "no 'target'"),
        (graphml("<hyperedge/>"), "hyperedges"),
        (graphml('<node id="2"><graph/></node>'), "nested graphs"),
        (graphml('<edge source="0" target="1"/>')[:-25], "cut off"),
        (node_link('{"source": 0, "target": 7}'), "not among the nodes"),
        (node_link('{"source": 0}'), "needs a 'source' and a 'target'"),
        (node_link('{"source": 0, "target": 1, "fidelity": true}'), "must be one number"),
        (node_link('{"source": 0, "target": 1, "F": 0.9, "F": 0.8}'), "appears twice"),
        (node_link('{"source": 0, "target": 1,}'), "take out the comma"),
        (node_link('{"source": 0, "target": 1}')[:-6], "cut off"),
        ("A B {}\n\n\nB C {'fidelity': print(1)}\n", "cannot read the attribute"),
    ],
)
def test_a_broken_graph_is_refused_with_line_and_cause(refusal, text, cause):
    message = refusal(text, "net.txt")
    assert message.startswith(", line 4: ")
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "exact-ssw-certificate"}', "a certificate, not a network"),
        ('{"000": 1}', "found no 'links'"),
        ('[{"u": "\\ud800", "v": "B"}]', "not valid Unicode"),
        ("<?xml version='1.0'?><gexf/>", "not GraphML"),
        ("graph [ ] graph [ ]", "this one has 2"),
    ],
)
def test_a_document_of_another_kind_is_named(refusal, text, cause):
    assert cause in refusal(text, "net.txt")


def test_an_xml_entity_never_brings_in_another_file(write, refusal):
    other = write("private", "other.txt")
    doctype = f'<!DOCTYPE graphml [<!ENTITY x SYSTEM "{other.as_uri()}">]>'
    message = refusal(doctype + graphml("<desc>&x;</desc>"), "net.graphml")
    assert "XML entities" in message
    assert "private" not in message


@pytest.mark.parametrize("text", ['{"links": [1,\n\n]}', '{"links": [],\n\n}'])
def test_a_trailing_comma_has_one_place_and_message_on_every_python(refusal, text):
    message = refusal(text, "a.json")
    assert ", line 3: not valid JSON at" in message
    assert message.endswith("take out the comma before it")
