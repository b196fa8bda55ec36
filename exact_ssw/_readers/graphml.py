"""GraphML, read as a stream so that edges keep their order and values their text."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from exact_ssw._base.errors import LimitError
from exact_ssw._network.quantities import meaning
from exact_ssw._readers import limits
from exact_ssw._readers.draft import Draft, Entry
from exact_ssw._readers.graph import Node, graph_draft
from exact_ssw._readers.source import Source, quoted


def read_graphml(source: Source) -> Draft:
    root = _parse(source)
    if root.tag != "graphml":
        raise source.error(f"this is XML, but not GraphML: it begins with {quoted(root.tag)}")
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise source.error(f"a GraphML file must hold one <graph>; this one has {len(graphs)}")
    [graph] = graphs
    for child in graph:
        if child.tag == "hyperedge" or child.findall("graph"):
            raise source.error(
                "hyperedges and nested graphs are not links and parties", _line(child)
            )
    names, defaults = _keys(source, root)
    nodes = [_node(source, node, names) for node in graph.findall("node")]
    directed = "true" if graph.get("edgedefault") == "directed" else "false"
    edges = [
        Entry(
            _line(edge),
            _required(source, edge, "source"),
            _required(source, edge, "target"),
            defaults | _data(source, edge, names),
            edge.get("directed", directed) in ("true", "1"),
        )
        for edge in graph.findall("edge")
    ]
    general = [names.get(data.get("key", ""), "") for data in graph.findall("data")]
    return graph_draft(source, nodes, edges, general)


def _parse(source: Source) -> Element:
    """The tree, with no prefixes in its tags. Each element has its line as the attribute "#"."""
    if source.text.count("<") - source.text.count("</") > limits.MAX_XML_ELEMENTS:
        raise source.past_limit(limits.MAX_XML_ELEMENTS, "XML elements")
    parser, tree, stack = expat.ParserCreate(), TreeBuilder(), list[Element]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        stack.append(tree.start(tag.rpartition(":")[2], attributes | {"#": str(line)}))
        if len(stack) > limits.MAX_NESTING:
            raise source.past_limit(limits.MAX_NESTING, "levels of nesting", line)

    def refuse_definitions(*_: object) -> None:
        place = source.place(parser.CurrentLineNumber + skipped)
        raise LimitError(f"{place}: a DOCTYPE can define XML entities, which are not read")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: tree.end(stack.pop().tag)
    parser.CharacterDataHandler = tree.data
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
    return tree.close()


def _line(element: Element) -> int:
    return int(element.attrib["#"])


def _text(element: Element) -> str:
    return (element.text or "").strip()


def _keys(source: Source, root: Element) -> tuple[dict[str, str], dict[str, str]]:
    """The name of each key, and the edges' default values of those that matter."""
    names: dict[str, str] = {}
    defaults: dict[str, str] = {}
    named = {*source.choices.columns, *source.choices.where}
    for key in root.findall("key"):
        identifier = _required(source, key, "id")
        name = key.get("attr.name", identifier)
        if names.setdefault(identifier, name) != name:
            raise source.error(f"the key {quoted(identifier)} is declared twice", _line(key))
        if key.get("for", "all") in ("edge", "all") and (meaning(name) or name in named):
            for default in key.findall("default"):
                if defaults.setdefault(name, _text(default)) != _text(default):
                    raise source.error(f"{quoted(name)} has two default values", _line(default))
    if len(defaults) > 20:
        raise source.error("too many keys may be the fidelity, the dim or the sigma")
    return names, defaults


def _data(source: Source, edge: Element, names: dict[str, str]) -> dict[str, str]:
    values = {k: v for k, v in edge.attrib.items() if meaning(k)}
    for data in edge.findall("data"):
        key = _required(source, data, "key")
        name = names.get(key, key)
        if name in values and meaning(name):
            raise source.error(f"the edge gives its {quoted(name)} twice", _line(data))
        values[name] = _text(data)
    return values


def _node(source: Source, node: Element, names: dict[str, str]) -> Node:
    data = {names.get(d.get("key", ""), "").lower(): _text(d) for d in node.findall("data")}
    drawn = next(map(_text, node.iter("NodeLabel")), "")  # From yEd.
    label = data.get("label") or data.get("name") or drawn
    return Node(_line(node), _required(source, node, "id"), label, data)


def _required(source: Source, element: Element, attribute: str) -> str:
    if attribute not in element.attrib:
        raise source.error(f"<{element.tag}> has no '{attribute}'", _line(element))
    return element.attrib[attribute]
