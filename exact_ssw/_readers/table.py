"""A table with one link a row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from exact_ssw._base.errors import InputError
from exact_ssw._network.quantities import Meaning, Role, meaning, meanings, words
from exact_ssw._readers.draft import Draft, Entry, Stated, refuse_opposite_links, require_few_links
from exact_ssw._readers.headings import Ends, end_columns, may_name_an_end, require_one_of_each
from exact_ssw._readers.matrix import read_matrix
from exact_ssw._readers.rows import Row, Table, make_row, read_table, require_width
from exact_ssw._readers.source import Source, listed, quoted
from exact_ssw._readers.table_doubts import (
    check_comments,
    check_ending,
    check_headerless,
    check_parties,
    check_split_number,
    check_title,
)
from exact_ssw._readers.values import is_missing, is_numeric, looks_like_a_fidelity, measurement

_WIDEST_HEADER = 1000
_UNIT = re.compile(r"|[-–—%]|[(\[].{0,20}[)\]]")
_PAIR_HEADINGS = (["link"], ["pair"], ["edge"], ["connection"], ["parties"], ["nodes"], ["users"])
_DASH = re.compile(r"<->|->|--|[–—↔→]")
_NAME_THEM = "name the columns in a header such as u, v, fidelity, dim, sigma"


@dataclass(frozen=True)
class _Layout:
    """Which column holds what. If the ends are one column, it holds pairs such as Alice–Bob."""

    ends: Ends
    columns: Mapping[int, Meaning]
    width: int
    lack: str = "the table has no column of fidelities"


def read_link_table(source: Source) -> Draft:
    table = read_table(source, _is_header)
    if matrix := read_matrix(source, table):
        return matrix
    if table.header and _is_a_link(table.header, table.rows):
        table = replace(
            table, header=None, rows=[*table.title, table.header, *table.rows], title=[]
        )
    if table.header:
        table, layout = _named_layout(source, table, table.header)
    else:
        table, layout = _guessed_layout(source, table)
    require_few_links(source, len(table.rows))
    entries = [_entry(source, table, row, layout) for row in table.rows]
    check_title(source, table, layout.ends, layout.columns)
    check_comments(source, table, layout.ends, layout.columns, entries)
    check_ending(source, table, layout.columns)
    if layout.ends.directed:
        refuse_opposite_links(source, entries)
    return Draft(entries, {}, layout.lack, frozenset(m.role for m in layout.columns.values()))


def _is_header(cells: Sequence[str]) -> bool:
    if len(cells) > _WIDEST_HEADER or any(map(is_numeric, cells)):
        return False
    return bool(end_columns(cells) or _unnamed_ends(cells))


def _unnamed_ends(cells: Sequence[str]) -> Ends | None:
    """The ends beside a column of values: one column of pairs, or the only two other columns."""
    known = meanings(cells)
    if not any(m.role in ("fidelity", "visibility") and not m.guessed for m in known.values()):
        return None
    others = [place for place, cell in enumerate(cells) if cell and place not in known]
    for place in others:
        if words(cells[place]) in _PAIR_HEADINGS:
            return Ends(place, place)
    if others == [0, 1] and not any(may_name_an_end(cells[place]) for place in others):
        return Ends(0, 1)
    return None


def _is_a_link(header: Row, rows: list[Row]) -> bool:
    """Whether a first row such as "node1, node2" names parties that come up again below."""
    return len(header.cells) == 2 and any(
        cell in header.cells for row in rows if row.cells != header.cells for cell in row.cells
    )


def _named_layout(source: Source, table: Table, header: Row) -> tuple[Table, _Layout]:
    if not table.rows:
        raise source.error("there are no links below the header", header.line)
    names, rows = header.cells, table.rows
    pairs = end_columns(names)
    if len(pairs) > 1:
        rivals = listed(names[place] for pair in pairs for place in pair[:2])
        raise source.error(
            f"any of the columns {rivals} may hold the parties: {_NAME_THEM}", header.line
        )
    ends = pairs[0] if pairs else _unnamed_ends(names) or Ends(0, 1)
    if not pairs:
        source.note(f"took the parties from {listed(names[p] for p in ends[:2])}", header.line)
    columns = meanings(names)
    if len(rows) > 1 and all(_UNIT.fullmatch(cell) for cell in rows[0].cells):
        source.note("took this row as the units of the columns", rows[0].line)
        columns = {
            place: m._replace(percent=m.percent or "%" in rows[0].cell(place))
            for place, m in columns.items()
        }
        rows = rows[1:]
    if repeated := [row.line for row in rows if row.cells == names]:
        raise source.error("the header comes again: are these two tables?", repeated[0])
    require_one_of_each(source, header.line, names, columns)
    for place, m in columns.items():
        if m.guessed:
            like_distances = m.role == "dim" and any(len(row.cell(place)) > 1 for row in rows)
            tell = source.warn if like_distances else source.note
            tell(f"took the column {quoted(names[place])} as the {m.role}", header.line)
    columns = _with_unit_of_sigma(source, header, rows, columns)
    layout = _Layout(ends, columns, len(names))
    if ignored := [n for p, n in enumerate(names) if n and p not in columns and p not in ends[:2]]:
        source.note(f"ignored the columns {listed(ignored)}", header.line)
        layout = replace(layout, lack=f"no column is called fidelity (ignored: {listed(ignored)})")
    if any(m.role in ("fidelity", "visibility") for m in columns.values()):
        layout = replace(layout, lack="the column of fidelities is empty")
    return replace(table, rows=rows), layout


def _with_unit_of_sigma(
    source: Source, header: Row, rows: list[Row], columns: dict[int, Meaning]
) -> dict[int, Meaning]:
    """Beside values in percent, a bare error bar of 0.8 may be 0.8 or 0.8%."""
    if not any(m.percent and "sigma" not in m.role for m in columns.values()):
        return columns
    settled = dict(columns)
    for place, m in columns.items():
        bare = [c for row in rows if not is_missing(c := row.cell(place)) and "%" not in c]
        if "sigma" not in m.role or m.percent or not bare:
            continue
        name = quoted(header.cells[place])
        if all(map(_is_probability, bare)):
            raise source.error(
                f"the values are in percent, but the column {name} does not say whether it is: "
                "write % in its heading too, or give the values as fractions of 1",
                header.line,
            )
        source.note(f"took the column {name} to be in percent like the values", header.line)
        settled[place] = m._replace(percent=True)
    return settled


def _is_probability(text: str) -> bool:
    try:
        measurement(text, "sigma")
    except InputError:
        return False
    return True


def _guessed_layout(source: Source, table: Table) -> tuple[Table, _Layout]:
    start = next((i for i, row in enumerate(table.rows) if len(row.cells) > 1), None)
    if start is None:
        raise source.error(
            "found no links: a link is a row of two parties and a fidelity, "
            "with commas, semicolons, tabs or spaces between them",
            table.rows[0].line if table.rows else None,
        )
    table = replace(table, title=table.rows[:start], rows=table.rows[start:])
    first = table.rows[0]
    _refuse_unknown_header(source, table.rows)
    width = max(len(row.cells) for row in table.rows) if table.has_empty_cells else len(first.cells)
    if table.separator == ",":
        width = max(len(first.cells), min(width, 3))  # A longer row may hold a decimal comma.
    if width > 5:
        raise source.error(f"{width} columns and no header: {_NAME_THEM}", first.line)
    roles: list[Role] = ["fidelity"] if width > 2 else []
    for place in range(3, width):
        is_dim = all(re.fullmatch(r"([2-9]|[1-9][0-9]+)?", row.cell(place)) for row in table.rows)
        roles.append("dim" if is_dim else "sigma")
    if len(set(roles)) < len(roles):
        raise source.error(f"cannot tell what columns 4 and 5 hold: {_NAME_THEM}", first.line)
    check_headerless(source, table, width)
    tell = source.warn if "dim" in roles else source.note  # The numbers may as well be lengths.
    tell(f"no header: took the columns as {', '.join(['u', 'v', *roles])}", first.line)
    return table, _Layout(Ends(0, 1), dict(enumerate(map(Meaning, roles), 2)), width)


def _refuse_unknown_header(source: Source, rows: list[Row]) -> None:
    first = rows[0]
    spelled_out = any(len(cell) > 3 and meaning(cell) for cell in first.cells)
    if spelled_out and not any(map(is_numeric, first.cells)):
        raise source.error(
            f"cannot tell which two of the columns {listed(first.cells)} hold the parties, or the "
            f"rows below have another number of cells: {_NAME_THEM}",
            first.line,
        )
    below = {cell for row in rows[1:] for cell in row.cells}
    is_text = not any(map(looks_like_a_fidelity, first.cells)) and below.isdisjoint(first.cells)
    if is_text and len(rows) > 1 and len(first.cells) < len(rows[1].cells):
        raise source.error(
            f"{quoted(' '.join(first.cells))} may be a title or a link with no fidelity: "
            f"begin a title with #, or {_NAME_THEM}",
            first.line,
        )
    for cell in first.cells[2:]:
        if not (is_missing(cell) or any(c.isdigit() for c in cell[:5])):
            raise source.error(
                f"{quoted(cell)} is not a number, nor is this row a known header: "
                f"begin a title with #, and {_NAME_THEM}",
                first.line,
            )


def _entry(source: Source, table: Table, row: Row, layout: _Layout) -> Entry:
    require_width(source, table, row, layout.width)
    if table.separator == ",":
        check_split_number(source, row, layout.columns)
    u, v = row.cell(layout.ends.first), row.cell(layout.ends.second)
    if layout.ends.first == layout.ends.second:
        pair = make_row(row.line, _DASH.split(u) if _DASH.search(u) else u.split("-")).cells
        if len(pair) != 2:
            raise source.error(f"{quoted(u)} is not two parties with a dash between", row.line)
        u, v = pair
    check_parties(source, row, u, v)
    values = {
        m.role: Stated(text, m.percent)
        for place, m in layout.columns.items()
        if not is_missing(text := row.cell(place))
    }
    return Entry(row.line, u, v, values)
