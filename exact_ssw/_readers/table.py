"""The one reader of tables, whether they hold links, patterns or a laboratory's records.

``read_table`` finds the header in text, a workbook or a DataFrame. ``judged`` then makes sure
that whatever is skipped is no row of data, and that the cells fit their columns.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from exact_ssw._base.text import counted
from exact_ssw._readers import cells
from exact_ssw._readers.cells import GAPS, SAMPLE, SPACES, IsHeader, Row, make_row
from exact_ssw._readers.choices import place_of
from exact_ssw._readers.source import Source, and_more, listed, quoted
from exact_ssw._readers.values import is_numeric


@dataclass(frozen=True)
class Table:
    """``title`` holds the rows above the header. Only text has a ``separator``."""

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

    @property
    def line(self) -> int | None:
        """Where the table begins."""
        return next((row.line for row in (self.header, *self.rows) if row), None)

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

    def is_header(row: Sequence[str]) -> bool:
        has_named = bool(named) and all(place_of(name, row) is not None for name in named)
        return len(row) <= 10_000 and (has_named or is_known(row))

    if source.frame:
        header, *rows = (make_row(*row) for row in enumerate(source.frame))
        return Table(source, header, [r for r in rows if r.cells[1:]], [], [], "")
    if not source.workbook:
        return _table(source, *cells.split(source, is_header), is_header)
    from exact_ssw._readers.workbook import read_sheets

    sheets = {
        name: _table(source, [make_row(*row) for row in rows], [], "", is_header)
        for name, rows in read_sheets(source).items()
    }
    candidates = [name for name, table in sheets.items() if table.header] or [
        name
        for name, table in sheets.items()
        if any(is_numeric(cell) for row in table.rows[:SAMPLE] for cell in row.cells[1:])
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
        first, *others = row.cells
        return first.startswith("# ") or bool(not others and cells.is_comment(first))

    comments = sorted([*comments, *filter(is_remark, rows)])
    rows = [row for row in rows if not is_remark(row)]
    if not any(row.cells[0] for row in rows):  # A table need not begin in the first column.
        margin = min((next(i for i, c in enumerate(row.cells) if c) for row in rows), default=0)
        rows = [Row(row.line, row.cells[margin:]) for row in rows]
    if source.choices.rows:  # Of several tables in one file, the header above these rows counts.
        start = min(span.start for span in source.choices.rows)
        above = [row for row in rows if row.line <= start and is_header(row.cells)]
        rows = rows[rows.index(above[-1]) :] if len(above) > 1 else rows
    if (place := cells.header_place(rows, separator, is_header)) is not None:
        return Table(source, rows[place], rows[place + 1 :], rows[:place], comments, separator)
    # numpy.savetxt and many people write the header as the last comment above the rows.
    for comment in reversed([c for c in comments if rows and c.line < rows[0].line][-3:]):
        header = unmarked(comment, separator)
        if len(header.cells) == len(rows[0].cells) and is_header(header.cells):
            comments.remove(comment)
            return Table(source, header, rows, [], comments, separator)
    return Table(source, None, rows, [], comments, separator)


def unmarked(comment: Row, separator: str) -> Row:
    first = comment.cells[0].lstrip("#/ ")
    kept = [first] if first or separator not in (GAPS, SPACES, "\t") else []
    return make_row(comment.line, [*kept, *comment.cells[1:]])
