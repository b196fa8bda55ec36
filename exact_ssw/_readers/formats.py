"""Which format a file is in. Its content decides, and its suffix where the content cannot."""

import re
from typing import Any

from exact_ssw._readers.choices import say
from exact_ssw._readers.documents import Record, read_json
from exact_ssw._readers.draft import Draft
from exact_ssw._readers.edge_list import is_edge_list, read_edge_list
from exact_ssw._readers.gml import read_gml
from exact_ssw._readers.graphml import read_graphml
from exact_ssw._readers.link_table import read_link_table
from exact_ssw._readers.node_link import read_node_link
from exact_ssw._readers.simulators import read_netqasm, read_sequence, read_squidasm
from exact_ssw._readers.source import Source, listed, quoted

_XML = re.compile(r"\s*<(?:[?!]|(?:\w+:)?graphml|html)", re.IGNORECASE)
_GML = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
_YAML = re.compile(r"^(?:q?links|edges|stacks|(?:processing_)?nodes):[ \t]*(?:$|[\[&#])", re.M)
_FOREIGN = {
    r"(?:strict\s+)?(?:di)?graph\b[^\n,;{\[]{0,200}\s*\{": ("Graphviz's DOT", "nx_pydot.read_dot"),
    r"(?i:\*vertices\s+\d)": ("Pajek's format", "read_pajek"),
    r"LEDA\.GRAPH": ("LEDA's format", "read_leda"),
    r"<gexf\b": ("GEXF", "read_gexf"),
}
# By the keys that show the sort of a document: its reader, and the other keys that it reads.
_DOCUMENTS = {
    ("qconnections", "qchannels"): (read_sequence, ["nodes"]),
    ("stacks", "processing_nodes"): (read_squidasm, ["links", "qlinks"]),
    ("node_name1",): (read_netqasm, ["nodes", "links"]),
    ("links", "edges"): (read_node_link, ["nodes", "parties", "vertices"]),
}
_HOLDS_NO_LINKS = re.compile(r"graph|templates|notes|c(?:links|connections|channels).*|classical.*")


def read_draft(source: Source) -> Draft:
    if not source.text:
        return read_link_table(source)
    if source.suffix == ".xlsx" and "\n" not in source.text:
        raise source.error("not an .xlsx workbook, or one that is damaged or cut off")
    for mark, (name, reader) in _FOREIGN.items():
        if re.search(rf"^[ \t]*{mark}", source.text[:2000], re.MULTILINE):
            how = f"convert it with networkx.write_gml(networkx.{reader}(…), …)"
            raise source.error(f"{name} is not read: {how}")
    if _XML.match(source.text) or source.suffix in (".graphml", ".xml"):
        return read_graphml(source)
    if source.is_json and source.suffix not in (".yaml", ".yml"):
        return _from_document(source, read_json(source))
    if source.suffix in (".yaml", ".yml") or _YAML.search(source.text):
        from exact_ssw._readers.yaml_text import read_yaml

        return _from_document(source, read_yaml(source))
    if source.suffix == ".gml" or _GML.search(source.text):
        return read_gml(source)
    return read_edge_list(source) if is_edge_list(source) else read_link_table(source)


def _from_document(source: Source, document: Any) -> Draft:
    if isinstance(document, list):
        document = Record(1, {"links": document})
    if not isinstance(document, Record):
        raise source.error("expected a network with 'nodes' and 'links', and found one value")
    links = document.get("links")
    first = links[0] if isinstance(links, list) and links and isinstance(links[0], Record) else ()
    for signs, (read, keys) in _DOCUMENTS.items():
        if any(sign in document or sign in first for sign in signs):
            draft = read(source, document)
            _refuse_unread_links(source, document, draft, [*signs, *keys])
            return draft
    if document.get("format") == "exact-ssw-certificate":
        raise source.error("this is a certificate, not a network: verify it with 'check'")
    raise source.error(
        "found no 'links', 'edges', 'qconnections' or 'qchannels'"
        + (f", only {listed(document)}" if document else "")
    )


def _refuse_unread_links(source: Source, document: Record, draft: Draft, read: list[str]) -> None:
    """A key that is not read, and yet names parties, may hold links or further parties."""
    parties = {*draft.parties, *(end for entry in draft.entries for end in (entry.u, entry.v))}
    for key, value in document.items():
        if key not in read and key not in draft.said and not _HOLDS_NO_LINKS.fullmatch(key):
            named = sorted(_texts(value) & parties)
            if named and (isinstance(value, list) or sum(not n.isdigit() for n in named) > 1):
                raise source.error(
                    f"{quoted(key)} is not read, but names {listed(named)} and so may hold links "
                    f"or parties: list them with the others, or use {say(key, 'ignore')}",
                    getattr(value[0] if isinstance(value, list) else value, "line", document.line),
                )


def _texts(value: Any) -> set[str]:
    if isinstance(value, list | dict):
        return set().union(*map(_texts, value.values() if isinstance(value, dict) else value))
    return {value} if isinstance(value, str) else set()
