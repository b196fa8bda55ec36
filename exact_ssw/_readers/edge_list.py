"""What ``networkx.write_edgelist`` writes by default: ``A B {'fidelity': 0.9}``."""

import re

from exact_ssw._readers.cells import TUPLE, text_lines
from exact_ssw._readers.draft import Draft, Entry, require_few_links
from exact_ssw._readers.graph import graph_draft
from exact_ssw._readers.judging import judge_comment
from exact_ssw._readers.source import Source, quoted

_LINE = re.compile(rf"({TUPLE}|[^\s{{]+)[ \t]+({TUPLE}|[^\s{{]+)[ \t]+\{{(.*)\}}")
_STRING = r"'(?>[^'\\]|\\.)*+'" r'|"(?>[^"\\]|\\.)*+"'
_INSIDE = rf"""{_STRING}|[^'"()\[\]{{}}]"""
_NESTED = rf"[(\[{{](?>{_INSIDE}|[(\[{{](?>{_INSIDE})*+[)\]}}])*+[)\]}}]"
# A key, then a string, something in brackets such as (3, 4) or np.float64(0.9), or a flat value.
_ITEM = re.compile(
    rf"\s*'([^']*)': (?:({_STRING})|((?:\w+\.\w+|[A-Z]\w*|array)?{_NESTED}|[^,'\"(\[{{]+))(?:,|$)"
)


def is_edge_list(source: Source) -> bool:
    return bool(
        re.search(r"^[^,;\n]*\S[ \t]\{(?:'.*)?\}[ \t]*$|^\(.*\}$", source.text[:10_000], re.M)
    )


def read_edge_list(source: Source) -> Draft:
    edges, comments = [], {}
    for number, line in enumerate(map(str.strip, text_lines(source)), 1):
        match = _LINE.fullmatch(line)
        if line.startswith("#") and not (match and source.choices.rows):
            if line.endswith("}") and source.choices.takes(number):
                comments[number] = line
        elif match:
            edges.append(Entry(number, match[1], match[2], _attributes(source, match[3], number)))
            require_few_links(source, len(edges))
        elif line:
            cause = "expected two parties and their attributes in { }: if a name holds a space"
            raise source.error(f"{cause}, save the graph as GML or GraphML", number)
    known = {end for edge in edges for end in (edge.u, edge.v)}
    for number, line in comments.items():
        judge_comment(source, number, line.split()[0], line.lstrip("# ").split()[0], known)
    return graph_draft(source, None, edges)


def _attributes(source: Source, text: str, line: int) -> dict[str, str]:
    attributes, start = {}, 0
    while start < len(text):
        item = _ITEM.match(text, start)
        if item is None or item[1] in attributes:
            raise source.error(f"cannot read the attribute {quoted(text[start:].strip())}", line)
        attributes[item[1]], start = item[3] or item[2][1:-1], item.end()
    return attributes
