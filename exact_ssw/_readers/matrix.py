"""A square matrix of fidelities, with the parties' names along the top and down the side."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from exact_ssw._network.quantities import Role, meaning, says_percent, words
from exact_ssw._readers.draft import Draft, Entry, Stated, require_few_links
from exact_ssw._readers.headings import may_name_an_end
from exact_ssw._readers.names import party_name
from exact_ssw._readers.rows import Row, Table, require_width, tell_of_title
from exact_ssw._readers.source import Source, at, listed, quoted
from exact_ssw._readers.values import is_missing, is_numeric, looks_like_a_fidelity, measurement

_TITLE_ROWS = 20
_ZERO = re.compile(r"0+(?:[.,]0*)?(?:[eE][+-]?0+)? ?%?")
_ONE = re.compile(r"1(?:[.,]0*)?")

_QUANTITIES: tuple[Role, ...] = ("fidelity", "visibility")
_OTHER_QUANTITY = re.compile(r"\b(?:infidelit\w+|qber|concurrences?|gate fidelit\w+)")
_LAYOUT_WORDS = {
    *("matrix", "table", "adjacency", "/", "\\", "×", "→", "↓", "vs", "row", "column", "i", "j"),
    *("node", "nodes", "party", "parties", "user", "users", "site", "sites", "name", "id", "#"),
    *("station", "stations", "link", "links", "pair", "pairs"),
}

Cells = dict[tuple[int, int], tuple[int, str]]


class _Caption(NamedTuple):
    corner: str
    title: str


def read_matrix(source: Source, table: Table) -> Draft | None:
    """The links of the matrix, row by row, or None if the table is no matrix."""
    rows = [*table.title, *([table.header] if table.header else []), *table.rows]
    for place, top in enumerate(rows[:_TITLE_ROWS]):
        if names := _names_on_both_sides(top, rows, place):
            corner = top.cells[: len(top.cells) - len(names)]
            remarks = [*rows[:place], *(row for row in table.comments if row.line < top.line)]
            caption = _Caption("".join(corner), " ".join(" ".join(row.cells) for row in remarks))
            tell_of_title(source, rows[:place])
            return _draft(source, table, top, names, rows[place + 1 :], caption)
    if not table.header:
        _refuse_near_matrix(source, [row for row in rows if len(row.cells) > 1])
    return None


def _names_on_both_sides(top: Row, rows: list[Row], place: int) -> list[str]:
    """The names in the order of the columns and the spelling of the rows, if the two agree."""
    size = len(rows) - place - 1
    if size < 2 or len(top.cells) not in (size, size + 1):
        return []
    along, below = top.cells[-size:], rows[place + 1 :]
    # Numbered parties can make a list of links look like a matrix; its corner is then a party.
    if any(map(is_numeric, top.cells[:-size])) or any(map(looks_like_a_fidelity, along)):
        return []
    if len(top.cells) == size and max(len(row.cells) for row in below) <= size:
        return []
    down = {row.cells[0] for row in below}
    folded = {name.casefold(): name for name in down}
    names = [name if name in down else folded.get(name.casefold(), name) for name in along]
    return names if len(down) == size and set(names) == down else []


def _refuse_near_matrix(source: Source, rows: list[Row]) -> None:
    if len(rows) < 3 or is_numeric(rows[0].cells[0]):
        return
    top, below = rows[0], rows[1:_TITLE_ROWS]
    if any(looks_like_a_fidelity(row.cells[1]) for row in below) and not any(
        map(looks_like_a_fidelity, top.cells)
    ):
        along, down = top.cells[1:], [row.cells[0] for row in rows[1:]]
        if set(along) & {cell for row in below for cell in row.cells if cell}:
            shared = set(along) & set(down)
            odd = [name for name in (*along, *down) if name not in shared]
            raise source.error(
                "a matrix needs the same names, once each, along the top and down the left side"
                + (f"; see {listed(odd)}" if odd else ""),
                top.line,
            )


def _draft(
    source: Source,
    table: Table,
    top: Row,
    names: Sequence[str],
    rows: list[Row],
    caption: _Caption,
) -> Draft:
    said = _quantity(source, caption, top.line)
    role = said or "fidelity"
    percent = any(map(says_percent, caption))
    position = {name: i for i, name in enumerate(names)}
    cells: Cells = {}
    for row in rows:
        require_width(source, table, row, len(names) + 1)
        i = position[row.cells[0]]
        for j, text in enumerate(row.cells[1:]):
            if i != j and not is_missing(text) and not _ZERO.fullmatch(text):
                cells[i, j] = row.line, text
        require_few_links(source, len(cells) // 2)
    _require_symmetry(source, names, cells, role, percent)
    parties = {party_name(source, name, top.line): top.line for name in names}
    adjacency = not said and all(_ONE.fullmatch(text) for _, text in cells.values())
    entries, seen = [], set()
    for (i, j), (line, text) in cells.items():
        if (j, i) not in seen:
            seen.add((i, j))
            values = {} if adjacency else {role: Stated(text, percent)}
            entries.append(Entry(line, names[i], names[j], values))
    held = "adjacency" if adjacency else role
    source.note(f"read a square {held} matrix, where 0 or an empty cell is no link", top.line)
    if not (said or adjacency):
        source.note("neither its corner nor a title names the values: took them as fidelities")
    lack = "the matrix holds only 0 and 1, and its corner does not say 'fidelity'"
    return Draft(entries, parties, lack)


def _quantity(source: Source, caption: _Caption, line: int) -> Role | None:
    """What the matrix is said to hold. The corner is read like the heading of a column."""
    title = caption.title.lower()
    said: set[Role] = {role for role in _QUANTITIES if re.search(rf"(?<!in){role[:-1]}", title)}
    other = match[0] if (match := _OTHER_QUANTITY.search(title)) else None
    if rest := [word for word in words(caption.corner) if word not in _LAYOUT_WORDS]:
        if (found := meaning(" ".join(rest))) and found.role in _QUANTITIES:
            said, other = said | {found.role}, None
        elif not all(may_name_an_end(word) or says_percent(word) for word in rest):
            other = caption.corner
    if other:
        raise source.error(
            f"the matrix is labelled {quoted(other)}: if it holds fidelities or visibilities, "
            "write fidelity or visibility in its corner",
            line,
        )
    if len(said) > 1:
        raise source.error("the matrix is said to hold both fidelities and visibilities", line)
    return said.pop() if said else None


def _require_symmetry(
    source: Source, names: Sequence[str], cells: Cells, role: Role, percent: bool
) -> None:
    """A matrix is triangular, or gives each pair twice alike."""
    if len({i < j for i, j in cells}) < 2:
        return

    def value(line: int, text: str) -> object:
        with at(source, line):
            return measurement(text, role, percent)

    for (i, j), (line, text) in cells.items():
        mirror = cells.get((j, i))
        if mirror is None or (mirror[1] != text and value(*mirror) != value(line, text)):
            u, v = quoted(names[i]), quoted(names[j])
            raise source.error(
                f"the matrix is neither symmetric nor triangular: {u}–{v} is {quoted(text)}, "
                f"but {v}–{u} is {quoted(mirror[1]) if mirror else 'empty or 0'}",
                line,
            )
