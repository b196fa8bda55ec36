"""The ways in which a table of links could be misread without any cell being wrong."""

import re
from collections.abc import Mapping, Sequence

from exact_ssw._network.quantities import Meaning
from exact_ssw._readers.draft import Entry
from exact_ssw._readers.headings import Ends
from exact_ssw._readers.names import SPREADSHEET_ERROR
from exact_ssw._readers.rows import Row, Table, tell_of_title
from exact_ssw._readers.source import Source, and_more, listed, quoted
from exact_ssw._readers.values import is_numeric, looks_like_a_fidelity

Columns = Mapping[int, Meaning]


def check_title(source: Source, table: Table, ends: Ends, columns: Columns) -> None:
    """Rows above the header are skipped, so none of them may be a link."""
    for row in table.title:
        if _looks_like_a_link(row, table, ends, columns):
            raise source.error("this looks like a link, but stands above the header", row.line)
    tell_of_title(source, table.title)


def check_comments(
    source: Source, table: Table, ends: Ends, columns: Columns, entries: Sequence[Entry]
) -> None:
    """A row whose first party is called #1 looks like a comment."""
    suspects = [row for row in table.comments if _looks_like_a_link(row, table, ends, columns)]
    if not suspects:
        return
    parties = {party for entry in entries for party in (entry.u, entry.v)}
    for row in suspects:
        if SPREADSHEET_ERROR.fullmatch(row.cells[0]):
            raise source.error(
                f"the row begins with the spreadsheet error {row.cells[0]}", row.line
            )
        if row.cells[0] in parties:
            raise source.error(
                f"this may be a comment or a link of the party {quoted(row.cells[0])}: "
                "put the name in quotes, or delete the line",
                row.line,
            )
    source.warn(
        f"skipped a comment that looks like a link{and_more(len(suspects))}", suspects[0].line
    )


def _looks_like_a_link(row: Row, table: Table, ends: Ends, columns: Columns) -> bool:
    if not (row.cell(ends.first) and row.cell(ends.second)):
        return False
    values = [place for place, m in columns.items() if m.role in ("fidelity", "visibility")]
    if not values:
        return len(row.cells) == len(table.rows[0].cells) == 2 and " " not in row.cells[0]
    return any(is_numeric(row.cell(place)) for place in values)


def check_ending(source: Source, table: Table, columns: Columns) -> None:
    """A file cut off inside its last row still parses: 0.9504 has become 0.95, or 0."""
    *others, last = table.rows
    if source.is_workbook or last.line <= source.text.count("\n"):
        return
    place = len(last.cells) - 1
    if others and all(len(row.cells) > len(last.cells) for row in others):
        source.warn("the last row is short and has no line end: is the file cut off?", last.line)
    elif place in columns and columns[place].role != "dim":
        text = last.cells[place]
        if re.fullmatch(r"0[.,]|\d*[.,]", text):
            raise source.error(f"the file ends in {quoted(text)}: it is cut off", last.line)
        if others and all(len(row.cell(place)) > len(text) for row in others):
            source.warn(
                f"the last value, {quoted(text)}, is shorter than those above it and has no "
                "line end: is the file cut off?",
                last.line,
            )


def check_split_number(source: Source, row: Row, columns: Columns) -> None:
    """Between commas, 0,85 is two cells: a fidelity of 0, and 85 in the next column."""
    for place, m in columns.items():
        if row.cell(place) == "0" and (after := row.cell(place + 1)).isdigit() and after != "0":
            is_dim = place + 1 in columns and columns[place + 1].role == "dim"
            if not (is_dim and after in "234"):
                raise source.error(
                    f"{quoted('0,' + after)} may be one number with a decimal comma or two "
                    f"cells: write the {m.role} with a decimal point",
                    row.line,
                )


def check_parties(source: Source, row: Row, u: str, v: str) -> None:
    if not (u and v):
        raise source.error(f"a party is missing in the row {listed(row.cells)}", row.line)
    for cell in filter(looks_like_a_fidelity, (u, v)):
        raise source.error(
            f"{quoted(cell)} stands where a party should: a table needs two parties in "
            "each row, and a matrix needs their names on both sides",
            row.line,
        )


def check_headerless(source: Source, table: Table, width: int) -> None:
    """Without a header, the first columns are taken as parties and the third as the fidelity."""
    rows = table.rows
    if len(rows) == width > 2 and all(
        row.cell(j) == rows[j].cell(i) and is_numeric(row.cell(j))
        for i, row in enumerate(rows)
        for j in range(width)
    ):
        raise source.error(
            "this may be a list of links or a matrix: add a header such as u, v, fidelity, "
            "or the parties' names on both sides",
            rows[0].line,
        )
    if len(rows) > 1 and width > 2 and all(row.cell(0) == row.cell(1) for row in rows):
        raise source.error(
            "the first two columns are equal, so one may only number the rows: "
            "add a header that calls the parties' columns u and v",
            rows[0].line,
        )
    for remark in (*table.title, *table.comments) if width > 2 else ():
        if "visibilit" in " ".join(remark.cells).lower():
            raise source.error(
                "this speaks of visibility, and the table has no header: "
                "add one that says fidelity or visibility",
                remark.line,
            )
    later = {cell for row in rows[1:] for cell in row.cells[:2]}
    if width == 2 and len(rows) > 2 and later.isdisjoint(rows[0].cells):
        source.warn(
            "took this as a link, though its parties have no other; if it is a header, "
            "call the columns u and v",
            rows[0].line,
        )
