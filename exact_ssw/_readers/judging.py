"""Which rows of a table are data. Whatever is skipped must be borne out as something else."""

import re
from collections.abc import Callable
from dataclasses import replace

from exact_ssw._readers.cells import SAMPLE, Row, make_row
from exact_ssw._readers.source import Source, quoted
from exact_ssw._readers.table import Table, unmarked
from exact_ssw._readers.values import is_missing, is_numeric, looks_like_a_fidelity

_LENGTH = re.compile(r"[(\[]?(?:[kc]?m|mi|miles)[)\]]?")
_UNIT = re.compile(r"[-–—%]*|[(\[].{0,20}[)\]]|(?i:name|label|text|id|a\.u\.)")
_UNIT_OF_NUMBERS = re.compile(r"(?i:[kmnµ]?(?:m|s|hz)|db|(?:count|round|shot|event|bit|outcome)s?)")
_DUMPED_FLOAT = re.compile(r"-?\d\.\d{18}e[+-]\d\d")


def judged(table: Table, is_title: Callable[[Row], bool]) -> Table:
    """The rows of data that the user takes. Without a header, ``is_title`` finds a title."""
    table = _without_units(_without_numbering(table))
    if not table.header:
        start = next((i for i, row in enumerate(table.rows) if not is_title(row)), 0)
        table = replace(table, title=table.rows[:start], rows=table.rows[start:])
    table = replace(table, rows=sorted(table.rows + _data_among_skipped(table)))
    _check_ending(table)
    rows = table.source.taken(table.rows, table.names, lambda row, place: row.cell(place))
    table = replace(table, rows=[_with_short_floats(table.source, row) for row in rows])
    for row in rows if table.header else ():
        if table.header and row.cells == table.header.cells:
            advice = "keep one table" + table.source.choices.or_rows()
            raise table.source.error(f"the header comes again: {advice}", row.line)
        table.require_width(row, len(table.names))
    return table


def _without_numbering(table: Table) -> Table:
    """pandas heads columns that have no names 0, 1, 2, …, and may put the rows' numbers first."""
    source, (top, *rows) = table.source, [table.header or Row(0, ()), *table.rows]
    if not table.header and rows:
        top, *rows = rows
    index = int(not top.cell(0))
    if not rows or top.cells[index:] != tuple(map(str, range(max(1, len(top.cells) - index)))):
        return table
    if not index and not source.frame:
        named = not any(is_numeric(cell) for row in rows for cell in row.cells[:2])
        if not (named or any(looks_like_a_fidelity(row.cell(2)) for row in rows)):
            if table.separator == "," and source.choices.takes(top.line):
                doubt = "took this row as data, though pandas writes it as a header: add a header"
                source.warn(doubt + source.choices.or_rows(), top.line)
            return table
    source.note("skipped the numbers that pandas gives to columns", top.line)
    return replace(table, header=None, rows=[Row(row.line, row.cells[index:]) for row in rows])


def _without_units(table: Table) -> Table:
    """Skip a row of units. Those that change what a heading means join it."""
    if not table.header or len(table.rows) < 2:
        return table
    units, *rows = table.rows
    sure = len(units.cells) < len(table.header.cells)
    for place, cell in enumerate(units.cells):
        over_numbers = all(is_numeric(row.cell(place)) for row in rows[:SAMPLE])
        if _UNIT.fullmatch(cell) or (over_numbers and _UNIT_OF_NUMBERS.fullmatch(cell)):
            sure = True
        elif not over_numbers or re.search(r"[\d#]", cell):
            return table
    # The names of parties come again, or have company in their brackets: (0, 0), (0, 1).
    named = (
        cell == other or cell[0] + cell[-1] == other[:1] + other[-1:] in ("()", "[]")
        for place, cell in enumerate(units.cells)
        if cell.strip("-–—%")
        for row in rows[:SAMPLE]
        for other in row.cells[max(0, place - 1) : place + 2]
    )
    if not sure or any(named):
        return table
    table.source.note("took this row as the units of the columns", units.line)
    header = [
        f"{name} ({unit})" if "%" in (unit := units.cell(i)) or _LENGTH.fullmatch(unit) else name
        for i, name in enumerate(table.header.cells)
    ]
    return replace(table, header=make_row(table.header.line, header), rows=rows)


def judge_comment(source: Source, line: int, first: str, bare: str, known: set[str]) -> None:
    """Data are commented out if they begin like other data. But #1 is more likely a name.

    ``first`` and ``bare`` are the first cell with and without the comment's mark.
    """
    if bare not in known or first in known or re.match(r"#\d", first):
        cause = "this may be a comment or a link or other data: delete the line, or in a table put"
        raise source.error(f"{cause} quotes around its first cell{source.choices.or_rows()}", line)
    source.warn("skipped a comment that looks like a link or other data", line)


def _data_among_skipped(table: Table) -> list[Row]:
    """Stop at a title or comment that may be data, unless the user says which rows to take."""
    source, taken = table.source, []
    known = {c for row in table.rows for c in row.cells} if table.title or table.comments else set()
    for row in table.title:
        if _resembles_data(table, row, known, touching=False) and source.choices.takes(row.line):
            cause = "this looks like data, but stands above the header: move or delete it"
            raise source.error(cause + source.choices.or_rows(), row.line)
    table.tell_of_title(table.title)
    for row in (row for row in table.comments if source.choices.takes(row.line)):
        first, bare = row.cells[0], unmarked(row, table.separator)
        touching = not re.match(r"(?:#+|//)(?:\s|$)", first)
        is_name = first in known and len(row.cells) == len(table.names)
        if is_name or _resembles_data(table, bare, known, touching):
            if source.choices.rows and bare.cell(0) not in known:
                taken.append(row)
            else:
                judge_comment(source, row.line, first, bare.cell(0), known)
    return taken


def _resembles_data(table: Table, row: Row, known: set[str], touching: bool) -> bool:
    """``known`` holds the cells of the data. ``touching``: no space follows a comment's mark."""
    familiar = not known.isdisjoint(filter(None, row.cells[:2]))
    sample, width = table.rows[:SAMPLE], len(table.names)
    if not sample or not min(2, width) <= len(row.cells) <= width:
        return False
    if not (table.has_empty_cells or touching or familiar):
        return False
    fits = {
        place: is_numeric(cell) and (cell[0] in "01." or not looks_like_a_fidelity(model[0]))
        for place, cell in enumerate(row.cells)
        if (model := [c for other in sample if not is_missing(c := other.cell(place))])
        and all(map(is_numeric, model))
        and not is_missing(cell)
    }
    if fits:
        telling = (touching or looks_like_a_fidelity(row.cells[p]) for p in fits if fits[p])
        return all(fits.values()) or any(telling)
    is_word = table.has_empty_cells and " " not in row.cell(0)
    return all(row.cells[:2]) and len(row.cells) == width and (familiar or (width == 2 and is_word))


def _check_ending(table: Table) -> None:
    """A file cut off inside its last row still parses: 0.9504 has become 0.95, or 0."""
    source = table.source
    if not (table.rows and table.separator) or table.rows[-1].line <= source.text.count("\n"):
        return
    *others, last = table.rows
    place, text = len(last.cells) - 1, last.cells[-1]
    if re.fullmatch(r"\d*[.,]", text):
        raise source.error(f"the file ends in {quoted(text)}: it is cut off", last.line)
    is_short = all(len(row.cells) > len(last.cells) for row in others) or all(
        len(row.cell(place)) > len(text) and looks_like_a_fidelity(row.cell(place))
        for row in others
    )
    if others and is_short:
        source.warn("the last row is short and has no line end: is the file cut off?", last.line)


def _with_short_floats(source: Source, row: Row) -> Row:
    """``numpy.savetxt`` writes 0.9 as 9.000000000000000222e-01, and the party 1 likewise."""

    def short(cell: str) -> str:
        dumped = _DUMPED_FLOAT.fullmatch(cell) and format(float(cell), ".18e") == cell
        return repr(float(cell)).removesuffix(".0") if dumped else cell

    if (cells := tuple(map(short, row.cells))) != row.cells:
        source.note("took numpy's 19 digits for the shortest decimal of that float", row.line)
    return Row(row.line, cells)
