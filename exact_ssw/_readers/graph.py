"""What the graph formats share: nodes with ids and labels, and edges with attributes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exact_ssw._network.quantities import Meaning, meaning, meanings
from exact_ssw._readers.draft import Draft, Entry, require_few_links
from exact_ssw._readers.names import party_name
from exact_ssw._readers.source import Source, listed, quoted

_GENERATED_ID = re.compile(r"n?-?[0-9]+")
_MARK = re.compile(r"(is_?group|(is_?)?junction|hyperedge) (1|true)|(type|kind) (group|junction)")


class Node(NamedTuple):
    line: int
    id: str
    label: str = ""
    attributes: Mapping[str, object] = {}


def graph_draft(
    source: Source,
    nodes: Sequence[Node] | None,
    edges: Sequence[Entry],
    graph_attributes: Sequence[str] = (),
    multigraph: bool | None = True,
) -> Draft:
    """``nodes`` is None for a format that lists only edges. An edge's ends are ids."""
    require_few_links(source, len(edges))
    keys = list(dict.fromkeys(key for edge in edges for key in edge.fields))
    edges = source.taken(edges, keys, lambda edge, place: edge.text(keys[place]))
    names = _names(source, nodes or ())
    parties = {names[node.id]: node.line for node in nodes or ()}
    if nodes is not None:
        for edge in edges:
            for end in (end for end in (edge.u, edge.v) if end not in names):
                cause = f"the link ends at {quoted(end)}, which is not among the nodes"
                raise source.error(cause, edge.line)
        edges = [Entry(edge.line, names[edge.u], names[edge.v], *edge[3:]) for edge in edges]
    linked = {end for edge in edges for end in (edge.u, edge.v)}
    for node in nodes or ():
        if sort := _marked_as(node):
            name = names[node.id]
            if sort == "group" and name not in linked:
                del parties[name]
            fate = "counts as a party" if name in parties else "is left out"
            source.note(f"{quoted(name)} is marked as a {sort}, and {fate}", node.line, sort + fate)
    if any(edge.directed for edge in edges):
        source.note("ignored the direction of the edges")
    if general := [graph_attributes[place] for place in meanings(graph_attributes)]:
        source.warn(f"ignored the graph's own {listed(general)}: only an edge's attributes count")
    keyed = (key for node in nodes or () for key in node.attributes)
    if dims := [key for key in keyed if meaning(key) == Meaning("dim")]:
        source.warn(f"ignored the nodes' {listed(dims)}: only an edge's attributes count")
    said = source.roles([*keys, *graph_attributes])
    return Draft(edges, said, parties, multigraph=multigraph)


def _marked_as(node: Node) -> str | None:
    for key, value in node.attributes.items():
        if isinstance(value, str | bool) and _MARK.fullmatch(text := f"{key} {value}".lower()):
            return "group" if "group" in text else "junction"
    return None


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
