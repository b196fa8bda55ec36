"""GML, as networkx, Gephi, yEd and the Internet Topology Zoo write it.

networkx's own reader rounds decimals to floats, reorders the edges, and rejects undeclared
parallel edges and repeated labels.
"""

import html
import re
from typing import Any

from exact_ssw._readers import limits
from exact_ssw._readers.documents import Record
from exact_ssw._readers.draft import Draft, Entry
from exact_ssw._readers.graph import Node, graph_draft
from exact_ssw._readers.source import Source, quoted

_TOKEN = re.compile(r'"[^"]*"?|#.*|[\[\]]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,30};")


def read_gml(source: Source) -> Draft:
    graphs = _lists(source, _parse(source), "graph")
    if len(graphs) != 1:
        raise source.error(f"a GML file must hold one 'graph [ … ]'; this one has {len(graphs)}")
    [graph] = graphs
    directed = _one(source, graph, "directed", "0").lower() not in ("0", "false")
    nodes = [
        Node(node.line, _id(source, node, "id"), _label(node), _attributes(node, "id"))
        for node in _lists(source, graph, "node")
    ]
    edges = []
    for edge in _lists(source, graph, "edge"):
        ends = _id(source, edge, "source"), _id(source, edge, "target")
        edges.append(Entry(edge.line, *ends, _attributes(edge, "source", "target"), directed))
    return graph_draft(source, nodes, edges, list(graph), graph.get("multigraph") != ["0"])


def _attributes(item: Record, *taken: str) -> dict[str, object]:
    return {key: x[0] if len(x) == 1 else x for key, x in item.items() if key not in taken}


def _parse(source: Source) -> Record:
    """Each key of a GML list may come many times, so it maps to a list of its values."""
    source.require_few_values('["', words=True)
    stack, key, line, seen = [Record(1)], None, 1, 0
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        line += source.text.count("\n", seen, match.start())
        seen = match.start()
        if token[0] == "#":
            continue
        if key is None:
            if token == "]" and len(stack) > 1:
                stack.pop()
            elif token[0].isalpha() or token[0] == "_":
                key = token
            else:
                raise source.error(f"expected a key in GML, not {quoted(token)}", line)
            continue
        if token == "]":
            raise source.error(f"the key {quoted(key)} has no value", line)
        value = Record(line) if token == "[" else _scalar(source, token, line)
        stack[-1].setdefault(key, []).append(value)
        key = None
        if isinstance(value, Record):
            stack.append(value)
            if len(stack) - 1 > limits.MAX_NESTING:
                raise source.past_limit(limits.MAX_NESTING, "levels of nesting", line)
    if key is not None or len(stack) > 1:
        raise source.error("the GML ends too soon: a ] is missing, or the file is cut off", line)
    return stack[0]


def _scalar(source: Source, token: str, line: int) -> str:
    if token[0] != '"':
        return token
    if len(token) < 2 or token[-1] != '"':
        raise source.error("a quote is opened and never closed: is the file cut off?", line)
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])


def _lists(source: Source, parent: Record, key: str) -> list[Record]:
    found: list[Any] = parent.get(key, [])
    if not all(isinstance(item, Record) for item in found):
        raise source.error(f"'{key}' must be followed by a list in [ ]", parent.line)
    return found


def _one(source: Source, parent: Record, key: str, default: str | None = None) -> str:
    values = parent.get(key, [default])
    if len(values) > 1 or not isinstance(values[0], str):
        raise source.error(f"this list needs one '{key}'", parent.line)
    return values[0]


def _id(source: Source, parent: Record, key: str) -> str:
    return _one(source, parent, key).strip()


def _label(node: Record) -> str:
    labels = node.get("label") or node.get("name") or [""]
    return labels[0] if isinstance(labels[0], str) else ""
