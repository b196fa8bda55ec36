"""networkx's node-link data, and plainer lists of links in JSON or YAML."""

from typing import Any

from exact_ssw._readers.columns import end_columns
from exact_ssw._readers.documents import Record, one_of, records
from exact_ssw._readers.draft import Draft, Entry
from exact_ssw._readers.graph import Node, graph_draft
from exact_ssw._readers.source import Source, listed


def read_node_link(source: Source, document: Record) -> Draft:
    directed = str(document.get("directed")).lower() in ("true", "yes", "1")
    layouts: dict[tuple[str, ...], tuple[str, str]] = {}
    edges = []
    for link in records(source, document, one_of(source, document, "links", "edges")):
        if (keys := tuple(link)) not in layouts:
            layouts[keys] = _end_keys(source, link)
        u, v = (_id(source, link[key], link.line) for key in layouts[keys])
        attributes = {key: value for key, value in link.items() if key not in layouts[keys]}
        edges.append(Entry(link.line, u, v, attributes, directed))
    general = document.get("graph")
    names = [*document, *(general if isinstance(general, Record) else ())]
    names += [key for keys in layouts.values() for key in keys]
    multigraph = {"true": True, "false": False}.get(str(document.get("multigraph")).lower())
    return graph_draft(source, _nodes(source, document, edges), edges, names, multigraph)


def _end_keys(source: Source, link: Record) -> tuple[str, str]:
    said = {role: key for key, role in source.choices.columns.items() if key in link}
    if "u" in said and "v" in said:
        return said["u"], said["v"]
    if "source" in link and "target" in link:
        return "source", "target"
    keys = list(link)
    if len(pairs := end_columns(keys)) != 1:
        found = f"; this one has {listed(keys)}" if keys else ""
        raise source.error(f"a link needs a 'source' and a 'target'{found}", link.line)
    return keys[pairs[0].first], keys[pairs[0].second]


def _nodes(source: Source, document: Record, edges: list[Entry]) -> list[Node] | None:
    items = document.get(key := one_of(source, document, "nodes", "parties", "vertices"))
    if items is None or (key != "nodes" and not isinstance(items, list)):
        return None
    if isinstance(items, list) and not any(isinstance(item, Record) for item in items):
        return [Node(document.line, _id(source, item, document.line)) for item in items]
    found = records(source, document, key)
    labels = [node.get("label", node.get("name")) for node in found]
    ids = [node.get("id", label) for node, label in zip(found, labels, strict=True)]
    ends = {end for edge in edges for end in (edge.u, edge.v)}
    positions = list(map(str, range(len(found))))
    named = {name for name in ids if isinstance(name, str)}
    if ends and ends <= set(positions) and ends.isdisjoint(named):
        source.note("took the links' ends as positions in the list of nodes, counted from 0")
        labels, ids = [a or b for a, b in zip(labels, ids, strict=True)], list(positions)
    return [
        Node(node.line, _id(source, name, node.line), label if isinstance(label, str) else "", node)
        for node, name, label in zip(found, ids, labels, strict=True)
    ]


def _id(source: Source, value: Any, line: int) -> str:
    """A node's id as text. networkx writes a tuple, such as a point of a grid, as a list."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, list) and 0 < len(value) < 20 and all(isinstance(x, str) for x in value):
        return f"({', '.join(x[:1001] for x in value)})"
    raise source.error("a node's id is missing, or is neither a name nor a number", line)
