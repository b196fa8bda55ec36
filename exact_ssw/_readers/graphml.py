"""GraphML, read as a stream so that edges keep their order and values their text."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from exact_ssw._base.errors import LimitError
from exact_ssw._network.quantities import meaning
from exact_ssw._readers import limits
from exact_ssw._readers.draft import Draft
from exact_ssw._readers.graph import Edge, Node, graph_draft
from exact_ssw._readers.source import Source, quoted


@dataclass(slots=True)
class _Element:
    tag: str
    line: int
    attributes: dict[str, str]
    children: list["_Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> Iterator["_Element"]:
        for child in self.children:
            yield child
            yield from child.descendants()


def read_graphml(source: Source) -> Draft:
    root = _parse(source)
    if root.tag != "graphml":
        raise source.error(f"this is XML, but not GraphML: it begins with {quoted(root.tag)}")
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise source.error(f"a GraphML file must hold one <graph>; this one has {len(graphs)}")
    [graph] = graphs
    for child in graph.children:
        if child.tag == "hyperedge" or child.all("graph"):
            raise source.error("hyperedges and nested graphs are not links and parties", child.line)
    names, defaults = _keys(source, root)
    nodes = [
        Node(node.line, _required(source, node, "id"), _label(node, names))
        for node in graph.all("node")
    ]
    directed = "true" if graph.attributes.get("edgedefault") == "directed" else "false"
    edges = [
        Edge(
            edge.line,
            _required(source, edge, "source"),
            _required(source, edge, "target"),
            defaults | _data(source, edge, names),
            edge.attributes.get("directed", directed) in ("true", "1"),
        )
        for edge in graph.all("edge")
    ]
    general = [names.get(data.attributes.get("key", ""), "") for data in graph.all("data")]
    return graph_draft(source, nodes, edges, general)


def _parse(source: Source) -> _Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack = [_Element("", 0, {})]
    if source.text.count("<") - source.text.count("</") > limits.MAX_XML_ELEMENTS:
        raise source.past_limit(limits.MAX_XML_ELEMENTS, "XML elements")

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = _Element(tag.rpartition(":")[2], parser.CurrentLineNumber + skipped, attributes)
        if len(stack) > limits.MAX_NESTING:
            raise source.past_limit(limits.MAX_NESTING, "levels of nesting", element.line)
        stack[-1].children.append(element)
        stack.append(element)

    def text(piece: str) -> None:
        if stack[-1].pieces or not piece.isspace():
            stack[-1].pieces.append(piece)

    def refuse_definitions(*_: object) -> None:
        place = source.place(parser.CurrentLineNumber + skipped)
        raise LimitError(f"{place}: a DOCTYPE can define XML entities, which are not read")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: stack.pop()
    parser.CharacterDataHandler = text
    parser.StartDoctypeDeclHandler = refuse_definitions
    document = source.text.lstrip()  # Nothing may stand before an XML declaration.
    skipped = source.text.count("\n", 0, len(source.text) - len(document))
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = "it ends too soon, so the file is cut off"
        raise source.error(f"not valid XML: {cause}", error.lineno + skipped) from None
    return stack[0].children[0]


def _keys(source: Source, root: _Element) -> tuple[dict[str, str], dict[str, str]]:
    """The name of each key, and the edges' default values of those that matter."""
    names: dict[str, str] = {}
    defaults: dict[str, str] = {}
    for key in root.all("key"):
        identifier = _required(source, key, "id")
        name = key.attributes.get("attr.name", identifier)
        if names.setdefault(identifier, name) != name:
            raise source.error(f"the key {quoted(identifier)} is declared twice", key.line)
        if key.attributes.get("for", "all") in ("edge", "all") and meaning(name):
            for default in key.all("default"):
                if defaults.setdefault(name, default.text) != default.text:
                    raise source.error(f"{quoted(name)} has two default values", default.line)
    if len(defaults) > 20:
        raise source.error("too many keys may be the fidelity, the dim or the sigma")
    return names, defaults


def _data(source: Source, edge: _Element, names: dict[str, str]) -> dict[str, str]:
    values = {k: v for k, v in edge.attributes.items() if meaning(k)}
    for data in edge.all("data"):
        key = _required(source, data, "key")
        name = names.get(key, key)
        if name in values and meaning(name):
            raise source.error(f"the edge gives its {quoted(name)} twice", data.line)
        values[name] = data.text
    return values


def _label(node: _Element, names: dict[str, str]) -> str:
    data = {names.get(d.attributes.get("key", ""), "").lower(): d.text for d in node.all("data")}
    drawn = (part.text for part in node.descendants() if part.tag == "NodeLabel")  # From yEd.
    return data.get("label") or data.get("name") or next(drawn, "")


def _required(source: Source, element: _Element, attribute: str) -> str:
    if attribute not in element.attributes:
        raise source.error(f"<{element.tag}> has no '{attribute}'", element.line)
    return element.attributes[attribute]
