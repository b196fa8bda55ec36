"""The one reader of tables, whether they hold links, patterns or a laboratory's records.

``read_table`` finds the header in text, a workbook or a DataFrame. ``Table.judged`` then makes sure
that whatever is skipped is no row of data, and that the cells fit their columns.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from exact_ssw._base.text import counted
from exact_ssw._readers.cells import (
    GAPS,
    SPACES,
    IsHeader,
    Row,
    header_place,
    is_comment,
    make_row,
    split,
)
from exact_ssw._readers.choices import place_of
from exact_ssw._readers.source import Source, and_more, listed, quoted
from exact_ssw._readers.values import is_missing, is_numeric, looks_like_a_fidelity

_SAMPLE = 100
_LENGTH = re.compile(r"[(\[]?(?:[kc]?m|mi|miles)[)\]]?")
_UNIT = re.compile(r"[-–—%]*|[(\[].{0,20}[)\]]|(?i:name|label|text|id|a\.u\.)")
_UNIT_OF_NUMBERS = re.compile(r"(?i:[kmnµ]?(?:m|s|hz)|db|(?:count|round|shot|event|bit|outcome)s?)")
_DUMPED_FLOAT = re.compile(r"-?\d\.\d{18}e[+-]\d\d")


@dataclass(frozen=True)
class Table:
    """``title`` holds the rows above the header. ``separator`` is empty unless the table is text."""

    source: Source
    header: Row | None
    rows: list[Row]
    title: list[Row]
    comments: list[Row]
    separator: str

    @property
    def has_empty_cells(self) -> bool:
        """Whether the format can show an empty cell. Spaces cannot: later cells would move left."""
        return self.separator not in (GAPS, SPACES)

    @cached_property
    def names(self) -> list[str]:
        """A name of its own for each column: its heading, or else its number from 1."""
        width = max((len(row.cells) for row in self.rows), default=0)
        names: dict[str, None] = {}
        for place, name in enumerate(self.header.cells if self.header else [""] * width, 1):
            name = name or str(place)
            names[name if name not in names else name + " " * place] = None
        return list(names)

    def judged(self, is_title: Callable[[Row], bool]) -> "Table":
        """The rows of data that the user takes. Without a header, ``is_title`` finds a title."""
        table = _without_units(_without_numbering(self))
        if not table.header:
            start = next((i for i, row in enumerate(table.rows) if not is_title(row)), 0)
            table = replace(table, title=table.rows[:start], rows=table.rows[start:])
        table = replace(table, rows=sorted(table.rows + _data_among_skipped(table)))
        _check_ending(table)
        rows = self.source.taken(table.rows, table.names, lambda row, place: row.cell(place))
        table = replace(table, rows=[_with_short_floats(self.source, row) for row in rows])
        for row in rows if table.header else ():
            if table.header and row.cells == table.header.cells:
                advice = "keep one table" + self.source.choices.or_rows()
                raise self.source.error(f"the header comes again: {advice}", row.line)
            table.require_width(row, len(table.names))
        return table

    def tell_of_title(self, rows: Sequence[Row]) -> None:
        if rows:
            text = quoted(" ".join(filter(None, rows[0].cells)))
            self.source.note(f"skipped the title {text}{and_more(len(rows))}", rows[0].line)

    def require_width(self, row: Row, width: int) -> None:
        found = len(row.cells)
        if found > width or (found < width and not self.has_empty_cells):
            if found < width:
                advice = "a value is missing" + self.source.choices.or_rows()
            elif self.separator == ",":
                advice = "put quotes around a name or number that holds a comma"
            elif self.has_empty_cells:
                advice = "give each column a heading"
            else:
                advice = "put quotes around a name that holds a space"
            cause = f"{counted(found, 'cell')} for {width} columns: {advice}"
            raise self.source.error(cause, row.line)


def heading(cell: str) -> str:
    """A header cell without case, spacing, punctuation and what stands in brackets.

    >>> heading(" Node_1 (%)")
    'node1'
    """
    return re.sub(r"[(\[][^()\[\]]*[)\]]|[\W_]", "", cell).casefold()


def read_table(source: Source, is_known: IsHeader) -> Table:
    """The header is the first row that ``is_known``, or that has the columns the user names."""
    named = [name for name in source.choices.columns if not name.isdigit()]

    def is_header(cells: Sequence[str]) -> bool:
        has_named = bool(named) and all(place_of(name, cells) is not None for name in named)
        return len(cells) <= 10_000 and (has_named or is_known(cells))

    if source.frame:
        header, *rows = (make_row(*row) for row in enumerate(source.frame))
        return Table(source, header, [r for r in rows if r.cells[1:]], [], [], "")
    if not source.workbook:
        return _table(source, *split(source, is_header), is_header)
    from exact_ssw._readers.workbook import read_sheets

    sheets = {
        name: _table(source, [make_row(*row) for row in rows], [], "", is_header)
        for name, rows in read_sheets(source).items()
    }
    candidates = [name for name, table in sheets.items() if table.header] or [
        name
        for name, table in sheets.items()
        if any(is_numeric(cell) for row in table.rows[:_SAMPLE] for cell in row.cells[1:])
    ]
    if len(candidates := candidates or list(sheets)) != 1:
        raise source.error(
            f"each of the sheets {listed(candidates)} may be the one that is meant: "
            "hide the others, or save it as a file of its own"
            if sheets
            else "the workbook is empty"
        )
    if len(sheets) > 1:
        source.note(f"read only the sheet {listed(candidates)}")
    return sheets[candidates[0]]


def _table(
    source: Source, rows: list[Row], comments: list[Row], separator: str, is_header: IsHeader
) -> Table:
    def is_remark(row: Row) -> bool:  # A comment that has been through a spreadsheet.
        return row.cells[0].startswith("# ") or (len(row.cells) == 1 and is_comment(row.cells[0]))

    comments = sorted([*comments, *filter(is_remark, rows)])
    rows = [row for row in rows if not is_remark(row)]
    if not any(row.cells[0] for row in rows):  # A table need not begin in the first column.
        margin = min((next(i for i, c in enumerate(row.cells) if c) for row in rows), default=0)
        rows = [Row(row.line, row.cells[margin:]) for row in rows]
    if source.choices.rows:  # Of several tables in one file, the header above these rows counts.
        start = min(span.start for span in source.choices.rows)
        above = [row for row in rows if row.line <= start and is_header(row.cells)]
        rows = rows[rows.index(above[-1]) :] if len(above) > 1 else rows
    if (place := header_place(rows, separator, is_header)) is not None:
        return Table(source, rows[place], rows[place + 1 :], rows[:place], comments, separator)
    # numpy.savetxt and many people write the header as the last comment above the rows.
    for comment in reversed([c for c in comments if rows and c.line < rows[0].line][-3:]):
        header = _unmarked(comment, separator)
        if len(header.cells) == len(rows[0].cells) and is_header(header.cells):
            comments.remove(comment)
            return Table(source, header, rows, [], comments, separator)
    return Table(source, None, rows, [], comments, separator)


def _unmarked(comment: Row, separator: str) -> Row:
    first = comment.cells[0].lstrip("#/ ")
    kept = [first] if first or separator not in (GAPS, SPACES, "\t") else []
    return make_row(comment.line, [*kept, *comment.cells[1:]])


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
        over_numbers = all(is_numeric(row.cell(place)) for row in rows[:_SAMPLE])
        if _UNIT.fullmatch(cell) or (over_numbers and _UNIT_OF_NUMBERS.fullmatch(cell)):
            sure = True
        elif not over_numbers or re.search(r"[\d#]", cell):
            return table
    # The names of parties come again, or have company in their brackets: (0, 0), (0, 1).
    named = (
        cell == other or cell[0] + cell[-1] == other[:1] + other[-1:] in ("()", "[]")
        for place, cell in enumerate(units.cells)
        if cell.strip("-–—%")
        for row in rows[:_SAMPLE]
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


def _data_among_skipped(table: Table) -> list[Row]:
    """Stop at a title or comment that may be data, unless the user says which rows to take."""
    source, doubtful = table.source, {}
    known = {c for row in table.rows for c in row.cells} if table.title or table.comments else set()
    for row in table.title:
        if _resembles_data(table, row, known, touching=False):
            doubtful[row] = "this looks like data, but stands above the header: move or delete it"
    table.tell_of_title([row for row in table.title if row not in doubtful])
    for row in table.comments:
        first, bare = row.cells[0], _unmarked(row, table.separator)
        touching = not re.match(r"(?:#+|//)(?:\s|$)", first)
        is_name = first in known and len(row.cells) == len(table.names)
        if not (is_name or _resembles_data(table, bare, known, touching)):
            continue
        # A row is commented out if it begins like another row. But #1 is more likely a name.
        if bare.cell(0) in known and first not in known and not re.match(r"#\d", first):
            source.warn("skipped a comment that looks like a link or other data", row.line)
        else:
            doubtful[row] = (
                "this may be a comment or a link or other data: "
                f"delete the line, or put quotes around {quoted(first)}"
            )
    for row, cause in doubtful.items() if not source.choices.rows else ():
        raise source.error(cause + source.choices.or_rows(), row.line)
    return list(doubtful)


def _resembles_data(table: Table, row: Row, known: set[str], touching: bool) -> bool:
    """``known`` holds the cells of the data. ``touching``: no space follows a comment's mark."""
    familiar = not known.isdisjoint(filter(None, row.cells[:2]))
    sample, width = table.rows[:_SAMPLE], len(table.names)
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
        return all(fits.values()) or (touching and any(fits.values()))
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
