"""What the graph formats share: nodes with ids and labels, and edges with attributes."""

import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from exact_ssw._network.quantities import Meaning, Role, meanings
from exact_ssw._readers.documents import Record, text_field
from exact_ssw._readers.draft import Draft, Entry, Stated, refuse_opposite_links, require_few_links
from exact_ssw._readers.headings import require_one_of_each
from exact_ssw._readers.names import party_name
from exact_ssw._readers.source import Source, listed, quoted
from exact_ssw._readers.values import is_missing

_GENERATED_ID = re.compile(r"n?-?[0-9]+")


class Node(NamedTuple):
    line: int
    id: str
    label: str = ""


class Edge(NamedTuple):
    line: int
    source: str
    target: str
    attributes: Mapping[str, object]
    directed: bool = False


def graph_draft(
    source: Source,
    nodes: Sequence[Node] | None,
    edges: Sequence[Edge],
    graph_attributes: Sequence[str] = (),
) -> Draft:
    """``nodes`` is None for a format that lists only edges."""
    require_few_links(source, len(edges))
    names = _names(source, nodes or ())
    layouts: dict[tuple[str, ...], dict[str, Meaning]] = {}
    entries = []
    for edge in edges:
        if (keys := tuple(edge.attributes)) not in layouts:
            layouts[keys] = _layout(source, edge.line, keys)
        u, v = edge.source, edge.target
        if nodes is not None:
            u, v = (names[_declared(source, names, end, edge.line)] for end in (u, v))
        entries.append(Entry(edge.line, u, v, _values(source, edge, layouts[keys])))
    if directed := [entry for entry, edge in zip(entries, edges, strict=True) if edge.directed]:
        refuse_opposite_links(source, directed)
        source.note("ignored the direction of the edges")
    known = {key: m for layout in layouts.values() for key, m in layout.items()}
    for key, m in known.items():
        if m.guessed:
            source.note(f"took the attribute {quoted(key)} as the {m.role}")
    if general := [graph_attributes[place] for place in meanings(graph_attributes)]:
        source.warn(f"ignored the graph's own {listed(general)}: only an edge's attributes count")
    ignored = [key for keys in layouts for key in keys if key not in known]
    if near := [key for key in ignored if re.search("fidel|visib|^dim", key, re.IGNORECASE)]:
        source.note(f"ignored the attributes {listed(near)}")
    lack = "the edges have no attribute called fidelity"
    lines = {names[node.id]: node.line for node in nodes or ()}
    return Draft(entries, lines, f"{lack} (ignored: {listed(ignored)})" if ignored else lack)


def _declared(source: Source, nodes: Container[str], node: str, line: int) -> str:
    if node not in nodes:
        raise source.error(f"the link ends at {quoted(node)}, which is not among the nodes", line)
    return node


def named_nodes(source: Source, nodes: Sequence[Record]) -> dict[str, Record]:
    """A simulator's nodes by their ``name``."""
    found: dict[str, Record] = {}
    for node in nodes:
        name = party_name(source, text_field(source, node, "name"), node.line)
        if name in found:
            raise source.error(f"the node {quoted(name)} is declared twice", node.line)
        found[name] = node
    return found


def named_end(source: Source, nodes: Container[str], link: Record, key: str) -> str:
    """The node that a simulator's link names under ``key``."""
    name = party_name(source, text_field(source, link, key), link.line)
    return _declared(source, nodes, name, link.line)


def _layout(source: Source, line: int, keys: Sequence[str]) -> dict[str, Meaning]:
    found = meanings(keys)
    require_one_of_each(source, line, keys, found)
    if len({m.percent for m in found.values() if m.role != "dim"}) > 1:
        raise source.error(f"only some of {listed(keys[p] for p in found)} say percent", line)
    return {keys[place]: m for place, m in found.items()}


def _values(source: Source, edge: Edge, layout: Mapping[str, Meaning]) -> dict[Role, Stated]:
    values = {}
    for key, m in layout.items():
        value = edge.attributes[key]
        if not isinstance(value, str | None):
            raise source.error(f"{quoted(key)} must be one number", edge.line)
        if value is not None and not is_missing(value.strip()):
            values[m.role] = Stated(value.strip(), m.percent)
    return values


def _names(source: Source, nodes: Sequence[Node]) -> dict[str, str]:
    """A name for each id. Labels stand in for ids that a program has counted out."""
    labelled = all(_GENERATED_ID.fullmatch(node.id) for node in nodes)
    wanted = [
        party_name(source, (labelled and node.label.strip()) or node.id, node.line)
        for node in nodes
    ]
    count = Counter(wanted)
    names: dict[str, str] = {}
    taken = set()
    for node, name in zip(nodes, wanted, strict=True):
        unique = f"{name} ({node.id})" if labelled and count[name] > 1 else name
        if node.id in names or unique in taken:
            raise source.error(f"the node {quoted(node.id)} is declared twice", node.line)
        names[node.id] = unique
        taken.add(unique)
    if shared := [name for name in count if count[name] > 1]:
        source.note(f"nodes that share a label stay apart, named with their ids: {listed(shared)}")
    return names
