"""A square matrix of fidelities, with the parties' names along the top and down the side."""

import re
from collections.abc import Sequence

from exact_ssw._network.quantities import Meaning, Role, meaning, says_percent, words
from exact_ssw._readers.cells import Row
from exact_ssw._readers.columns import may_name_an_end
from exact_ssw._readers.draft import Draft, Entry, require_few_links
from exact_ssw._readers.names import party_name
from exact_ssw._readers.source import Source, at, listed, quoted
from exact_ssw._readers.table import Table
from exact_ssw._readers.values import is_missing, is_numeric, looks_like_a_fidelity, measurement

_TITLE_ROWS = 20
_ZERO = re.compile(r"0+(?:[.,]0*)?(?:[eE][+-]?0+)? ?%?")
_BASIS = re.compile(r"[|<⟨]?(?:[HVDARL]{2,}|[01]{2,}|[↑↓+-]{2}|(?i:[φψ]|p[hs]i) ?[-+−])[>⟩|]?")
_ONE = re.compile(r"1(?:[.,]0*)?")

_QUANTITIES: tuple[Role, ...] = ("fidelity", "visibility")
_OTHER_QUANTITY = re.compile(r"\b(?:infidelit\w+|qber|concurrences?|gate fidelit\w+)")
_LAYOUT_WORDS = {
    *("matrix", "table", "adjacency", "/", "\\", "×", "→", "↓", "vs", "row", "column", "i", "j"),
    *("node", "nodes", "party", "parties", "user", "users", "site", "sites", "name", "id", "#"),
    *("station", "stations", "link", "links", "pair", "pairs"),
}

Cells = dict[tuple[int, int], tuple[int, str]]


def read_matrix(table: Table) -> Draft | None:
    """The links of the matrix, row by row, or None if the table is no matrix."""
    rows = [*table.title, *([table.header] if table.header else []), *table.rows]
    for place, top in enumerate(rows[:_TITLE_ROWS]):
        if names := _names_on_both_sides(top, rows, place):
            remarks = [*rows[:place], *(row for row in table.comments if row.line < top.line)]
            table.tell_of_title(rows[:place])
            title = " ".join(" ".join(row.cells) for row in remarks)
            return _draft(table, top, names, rows[place + 1 :], title)
    if not table.header and not table.source.choices.columns:
        _refuse_near_matrix(table.source, [row for row in rows if len(row.cells) > 1])
    return None


def refuse_bare_matrix(table: Table) -> None:
    """A square of numbers is a matrix if it is symmetric, has a self-loop or has no third party."""
    cells = [row.cells for row in table.rows]
    if all(len(row) == len(cells) and all(map(is_numeric, row)) for row in cells):
        ends = {end for row in cells for end in row[:2]}
        suspect = len(cells) > 2 and (len(ends) < 3 or len(cells) > 5)
        if (
            suspect
            or (cells == list(zip(*cells, strict=True)) and (len(cells) > 2 or ends == {"0", "1"}))
            or any(row[0] == row[1] for row in cells)
        ):
            raise table.source.error(
                "this may be a list of links or a matrix: add a header such as u, v, fidelity, "
                "or the parties' names on both sides",
                table.rows[0].line,
            )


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
    # So can pandas' numbers of rows and columns; the diagonal then holds all sorts of things.
    numbered = along == tuple(map(str, range(size)))
    if numbered and len({row.cell(i) for i, row in enumerate(below, 1)}) > 1:
        return []
    down = {row.cells[0] for row in below}
    folded = {name.casefold(): name for name in down}
    names = [name if name in down else folded.get(name.casefold(), name) for name in along]
    return names if len(down) == size and set(names) == down else []


def _refuse_near_matrix(source: Source, rows: list[Row]) -> None:
    if len(rows) < 3 or is_numeric(rows[0].cells[0]) or rows[0].cells[:3] == ("", "0", "1"):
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


def _draft(table: Table, top: Row, names: Sequence[str], rows: list[Row], title: str) -> Draft:
    source, corner = table.source, "".join(top.cells[: -len(names)])
    if source.choices.columns or source.choices.where or source.choices.rows:
        raise source.error("a matrix is read whole, and its corner says what it holds", top.line)
    position = {name: i for i, name in enumerate(names)}
    cells: Cells = {}
    for row in rows:
        table.require_width(row, len(names) + 1)
        for j, text in enumerate(row.cells[1:]):
            if not is_missing(text) and not _ZERO.fullmatch(text):
                cells[position[row.cells[0]], j] = row.line, text
        require_few_links(source, (len(cells) - len(names)) // 2)
    diagonal = [cells.pop((i, i))[1] for i in range(len(names)) if (i, i) in cells]
    if not any(map(meaning, words(corner))):
        _refuse_state(source, names, diagonal, top.line)
    said = _quantity(source, corner, title, top.line)
    m = Meaning(said or "fidelity", says_percent(corner) or says_percent(title), guessed=not said)
    _require_symmetry(source, names, cells, m.role, m.percent)
    adjacency = not said and all(_ONE.fullmatch(text) for _, text in cells.values())
    entries: dict[frozenset[int], Entry] = {}
    for (i, j), (line, text) in cells.items():
        entry = Entry(line, names[i], names[j], {} if adjacency else {m.role: text})
        entries.setdefault(frozenset((i, j)), entry)
    held = "adjacency" if adjacency else m.role
    source.note(f"read a square {held} matrix, where 0 or an empty cell is no link", top.line)
    if not (said or adjacency):
        source.note("neither its corner nor a title names the values: took them as fidelities")
    parties = {party_name(source, name, top.line): top.line for name in names}
    return Draft(list(entries.values()), {}, parties, top.line, {m.role: m})


def _refuse_state(source: Source, names: Sequence[str], diagonal: list[str], line: int) -> None:
    """A density matrix, or a table of coincidences, has states for names, or the trace 1."""
    real = (re.match(r"\(?(0?[.,]\d+(?:[eE]-\d+)?)", text[:50]) for text in diagonal)
    trace = sum(float(part[1].replace(",", ".")) for part in real if part)
    of_photons = {*"HV"} <= set(names) <= {*"HVDARL"}
    if (
        of_photons
        or (len(names) > 3 and all(map(_BASIS.fullmatch, names)))
        or abs(trace - 1) < 0.05
    ):
        raise source.error(
            "this looks like the state of one link, not a network: list the links with their "
            "fidelities; or if these are parties, write fidelity or visibility in the corner",
            line,
        )


def _quantity(source: Source, corner: str, title: str, line: int) -> Role | None:
    """What the matrix is said to hold. The corner is read like the heading of a column."""
    title = title.lower()
    said: set[Role] = {role for role in _QUANTITIES if re.search(rf"(?<!in){role[:-1]}", title)}
    other = match[0] if (match := _OTHER_QUANTITY.search(title)) else None
    if rest := [word for word in words(corner) if word not in _LAYOUT_WORDS]:
        if (found := meaning(" ".join(rest))) and found.role in _QUANTITIES:
            said, other = said | {found.role}, None
        elif not all(may_name_an_end(word) or says_percent(word) for word in rest):
            other = corner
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
