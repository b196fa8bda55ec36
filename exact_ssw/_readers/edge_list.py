"""What ``networkx.write_edgelist`` writes by default: ``A B {'fidelity': 0.9}``."""

import re

from exact_ssw._readers.draft import Draft, require_few_links
from exact_ssw._readers.graph import Edge, graph_draft
from exact_ssw._readers.rows import text_lines
from exact_ssw._readers.source import Source, quoted

_LINE = re.compile(r"([^\s{]+)[ \t]+([^\s{]+)[ \t]+\{(.*)\}")
# A key, then a string, a number inside a call such as np.float64(0.9), or any flat value.
_ITEM = re.compile(r"""\s*'([^']*)': (?:'([^']*)'|np\.\w+\(([^()]*)\)|([^,'"(\[{]+))(?:,|$)""")


def is_edge_list(source: Source) -> bool:
    first = re.search(r"^[^#\s].*", source.text[:10_000], re.MULTILINE)
    return bool(first and re.fullmatch(r"[^\s{]+[ \t]+[^\s{]+[ \t]+\{('.*)?\}\s*", first[0]))


def read_edge_list(source: Source) -> Draft:
    edges = []
    for number, line in enumerate(text_lines(source), 1):
        if not line.strip() or line.startswith("#"):
            continue
        if not (match := _LINE.fullmatch(line.strip())):
            raise source.error("expected two parties and their attributes in { }", number)
        edges.append(Edge(number, match[1], match[2], _attributes(source, match[3], number)))
        require_few_links(source, len(edges))
    return graph_draft(source, None, edges)


def _attributes(source: Source, text: str, line: int) -> dict[str, str]:
    attributes, start = {}, 0
    while start < len(text):
        item = _ITEM.match(text, start)
        if item is None or item[1] in attributes:
            raise source.error(f"cannot read the attribute {quoted(text[start:].strip())}", line)
        attributes[item[1]], start = item[2] or item[3] or item[4] or "", item.end()
    return attributes
