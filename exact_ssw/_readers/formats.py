"""Which format a file is in. Its content decides, and its suffix where the content cannot."""

import re
from typing import Any

from exact_ssw._readers.documents import Record, read_json
from exact_ssw._readers.draft import Draft
from exact_ssw._readers.edge_list import is_edge_list, read_edge_list
from exact_ssw._readers.gml import read_gml
from exact_ssw._readers.graphml import read_graphml
from exact_ssw._readers.node_link import read_node_link
from exact_ssw._readers.qutech import read_netqasm, read_squidasm
from exact_ssw._readers.sequence import read_sequence
from exact_ssw._readers.source import Source, listed
from exact_ssw._readers.table import read_link_table

_XML = re.compile(r"\s*<(?:[?!]|(?:\w+:)?graphml|html)", re.IGNORECASE)
_GML = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
_DOT = re.compile(r"\s*(?:strict\s+)?(?:di)?graph\b[^\n,;{]{0,200}\{")
_YAML = re.compile(r"^(?:links|edges|stacks|nodes):[ \t]*(?:$|[\[&#])", re.MULTILINE)


def read_draft(source: Source) -> Draft:
    if source.is_workbook:
        return read_link_table(source)
    if source.suffix == ".xlsx" and "\n" not in source.text:
        raise source.error("not an .xlsx workbook, or one that is damaged or cut off")
    if _XML.match(source.text) or source.suffix in (".graphml", ".xml"):
        return read_graphml(source)
    if source.is_json and source.suffix not in (".yaml", ".yml"):
        return _from_document(source, read_json(source))
    if source.suffix in (".yaml", ".yml") or _YAML.search(source.text):
        from exact_ssw._readers.yaml_text import read_yaml

        return _from_document(source, read_yaml(source))
    if source.suffix == ".gml" or _GML.search(source.text):
        return read_gml(source)
    if _DOT.match(source.text):
        raise source.error("Graphviz's DOT is not read: save the graph as GML or GraphML")
    return read_edge_list(source) if is_edge_list(source) else read_link_table(source)


def _from_document(source: Source, document: Any) -> Draft:
    if isinstance(document, list):
        document = Record(1, {"links": document})
    if not isinstance(document, Record):
        raise source.error("expected a network with 'nodes' and 'links', and found one value")
    if "qconnections" in document or "qchannels" in document:
        return read_sequence(source, document)
    if "stacks" in document:
        return read_squidasm(source, document)
    links = document.get("links")
    if isinstance(links, list) and any(isinstance(x, Record) and "node_name1" in x for x in links):
        return read_netqasm(source, document)
    if "links" in document or "edges" in document:
        return read_node_link(source, document)
    if document.get("format") == "exact-ssw-certificate":
        raise source.error("this is a certificate, not a network: verify it with 'check'")
    raise source.error(
        "found no 'links', 'edges', 'qconnections' or 'qchannels'"
        + (f", only {listed(document)}" if document else "")
    )
