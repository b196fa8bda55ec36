"""Any table as rows of text: finds the separator, the header and the comments."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from exact_ssw._base.text import counted
from exact_ssw._readers import limits
from exact_ssw._readers.source import Source, and_more, listed, quoted
from exact_ssw._readers.values import is_numeric

IsHeader = Callable[[Sequence[str]], bool]

GAPS, SPACES = "  ", " "
_SEPARATORS = ("\t", ";", ",", "|", GAPS, SPACES)
_TITLE_ROWS = 100
_COMMENT_MARKS = ("#", "//")
_TRAILING_COMMENT = re.compile(r"\s#(?:\s|$)")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: (?:\([0-9]+\)%?|[(\[]?%[)\]]?)(?!\S))?)')
_PLUS_MINUS = re.compile(r"(?<=\S) ?(?:±|\+/-|\+-) ?(?=\S)")
_NUMBERED_NAMES = re.compile(r"(?<!\S)([^\W\d_]{3,20}) (\w{1,9})\s+\1 (\w{1,9})(?!\S)")
_RULE = re.compile(r"[-=:+|\s]*")


class Row(NamedTuple):
    """Cells without the spaces around them, and without empty cells at the end."""

    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """``title`` holds the rows above the header. ``separator`` is empty for a workbook."""

    header: Row | None
    rows: list[Row]
    title: list[Row] = field(default_factory=list)
    comments: list[Row] = field(default_factory=list)
    separator: str = ""

    @property
    def has_empty_cells(self) -> bool:
        """Whether the format can show an empty cell. Spaces cannot: later cells would move left."""
        return self.separator not in (GAPS, SPACES)


def heading(cell: str) -> str:
    """A header cell without case, spacing, punctuation and what stands in brackets.

    >>> heading(" Node_1 (%)")
    'node1'
    """
    return re.sub(r"[(\[][^()\[\]]*[)\]]|[\W_]", "", cell).casefold()


def make_row(line: int, cells: Iterable[str]) -> Row:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return Row(line, tuple(stripped))


def read_table(source: Source, is_header: IsHeader) -> Table:
    """The table in a text file or workbook. Its header is the first row that ``is_header``."""
    if source.is_workbook:
        return _best_sheet(source, is_header)
    lines = text_lines(source)
    if declared := re.fullmatch(r'"?sep=([\t;,| ])"?[;,]*', lines[0], re.IGNORECASE):
        lines[0], separator = "", declared[1]
    else:
        separator = _separator(lines, is_header)
    return _table(*_split(source, lines, separator), separator, is_header)


def require_width(source: Source, table: Table, row: Row, width: int) -> None:
    """Refuse a row whose cells cannot be matched with the table's ``width`` columns."""
    found = len(row.cells)
    if found > width or (found < width and not table.has_empty_cells):
        if found < width:
            advice = "a value is missing"
        elif table.separator == ",":
            advice = "put quotes around a name or number that holds a comma"
        elif table.has_empty_cells:
            advice = "give each column a heading"
        else:
            advice = "put quotes around a name that holds a space"
        raise source.error(f"{counted(found, 'cell')} for {width} columns: {advice}", row.line)


def tell_of_title(source: Source, title: Sequence[Row]) -> None:
    if title:
        text = quoted(" ".join(filter(None, title[0].cells)))
        source.note(f"skipped the title {text}{and_more(len(title))}", title[0].line)


def _table(rows: list[Row], comments: list[Row], separator: str, is_header: IsHeader) -> Table:
    comments = sorted([*comments, *filter(_is_remark, rows)])
    rows = _without_margin([row for row in rows if not _is_remark(row)])
    place = _header_place(rows, separator, is_header)
    if place is not None:
        return Table(rows[place], rows[place + 1 :], rows[:place], comments, separator)
    # numpy.savetxt and many people write the header as the last comment above the rows.
    for comment in reversed([c for c in comments if rows and c.line < rows[0].line][-3:]):
        first = comment.cells[0].lstrip("#/ ")
        kept = [first] if first or separator not in (GAPS, SPACES, "\t") else []
        header = make_row(comment.line, [*kept, *comment.cells[1:]])
        if len(header.cells) == len(rows[0].cells) and is_header(header.cells):
            return Table(header, rows, [], [c for c in comments if c is not comment], separator)
    return Table(None, rows, [], comments, separator)


def _without_margin(rows: list[Row]) -> list[Row]:
    """A table in a spreadsheet need not begin in the first column."""
    if any(row.cells[0] for row in rows):
        return rows
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows]


def _is_remark(row: Row) -> bool:
    """A comment that has been through a spreadsheet, which may have put it in quotes."""
    first = row.cells[0]
    return first.startswith("#") and (len(row.cells) == 1 or first.startswith("# "))


def _header_place(rows: Sequence[Row], separator: str, is_header: IsHeader) -> int | None:
    for place, row in enumerate(rows[:_TITLE_ROWS]):
        # Split at its spaces, a title such as "Links from A to B" has the words of a header.
        below = rows[place + 1 : place + 4]
        fits = not below or any(len(other.cells) == len(row.cells) for other in below)
        fits = fits and not any(cell.endswith((",", ";", "|")) for cell in row.cells)
        if (fits or separator not in (GAPS, SPACES)) and is_header(row.cells):
            return place
    return None


def _best_sheet(source: Source, is_header: IsHeader) -> Table:
    from exact_ssw._readers.workbook import read_sheets

    sheets = {
        name: _table([make_row(*row) for row in rows], [], "", is_header)
        for name, rows in read_sheets(source).items()
    }
    headed = {name: table for name, table in sheets.items() if table.header}
    numeric = {
        name: table
        for name, table in sheets.items()
        if any(is_numeric(cell) for row in table.rows[:_TITLE_ROWS] for cell in row.cells[1:])
    }
    candidates = headed or numeric or sheets
    if not candidates:
        raise source.error("the workbook is empty")
    if len(candidates) > 1:
        raise source.error(
            f"each of the sheets {listed(candidates)} may be the one that is meant: "
            "hide the others, or save it as a file of its own"
        )
    if len(sheets) > 1:
        source.note(f"read only the sheet {listed(candidates)}")
    return next(iter(candidates.values()))


def text_lines(source: Source) -> list[str]:
    if source.text.count("\n") > limits.MAX_ROWS:
        raise source.past_limit(limits.MAX_ROWS, "lines in a table")
    lines = source.text.split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > limits.MAX_LINE_LENGTH:
            raise source.past_limit(limits.MAX_LINE_LENGTH, "characters in a line", number)
    return lines


def _is_blank(line: str) -> bool:
    """Whether the line is empty, or the rule under a header: ``----`` or ``|---|:--:|``."""
    return bool(_RULE.fullmatch(line)) and ("---" in line or "===" in line or not line.strip())


def _separator(lines: list[str], is_header: IsHeader) -> str:
    """The separator under which the first lines have a header that fits them best."""
    content = (x for x in lines if not _is_blank(x) and not x.lstrip().startswith(_COMMENT_MARKS))
    sample = [_uncommented(line[:5000]) for line in islice(content, 2 * _TITLE_ROWS)]
    fits = {}
    for separator in _SEPARATORS:
        cells = [_cells(line, separator) for line in sample]
        rows = [make_row(0, row) for row in cells]
        if (place := _header_place(rows, separator, is_header)) is not None:
            widths = len(cells[place]), len(rows[place].cells)
            fits[separator] = sum(len(row) in widths for row in cells[place:])
    return max(fits, key=fits.__getitem__) if fits else _headerless_separator(sample)


def _headerless_separator(sample: list[str]) -> str:
    def most(flags: Iterable[bool]) -> bool:
        return 2 * sum(flags) > len(sample)

    words = [_cells(line, SPACES) for line in sample]
    for separator in "\t;|":
        if most(separator in line.strip(" ") for line in sample):
            # Tabs that only line the columns up come in runs of unequal length.
            widths = {len(_cells(line, separator)) for line in sample}
            if separator != "\t" or len(widths) == 1 or len(set(map(len, words))) > 1:
                return separator
    if most(map(_has_separating_comma, words)):
        return ","
    if all(is_numeric(word) for line in words for word in line[2:]):
        return SPACES
    widths = {len(_cells(line, GAPS)) for line in sample}
    return GAPS if len(widths) == 1 and min(widths) >= 3 else SPACES


def _has_separating_comma(words: list[str]) -> bool:
    """Whether a line has a comma that is not a decimal comma, as the one in ``A B 0,85`` is."""
    return any(
        len(words) == 1 or not re.fullmatch(r"[+-]?\d+,\d[^,.]*(?:±\d+,\d[^,.]*)?", word)
        for word in words
        if "," in word
    )


def _uncommented(line: str) -> str:
    found = "#" in line and _TRAILING_COMMENT.search(line)
    return line[: found.start()] if found and not line.count('"', 0, found.start()) % 2 else line


def _cells(line: str, separator: str) -> list[str]:
    if separator == GAPS:
        return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
    if separator == SPACES:
        line = _NUMBERED_NAMES.sub(r'"\1 \2" "\1 \3"', _PLUS_MINUS.sub("±", line))
        return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]
    if separator == "|":
        line = line.strip().removeprefix("|")
    if '"' in line:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _split(source: Source, lines: list[str], separator: str) -> tuple[list[Row], list[Row]]:
    """The rows and the comments."""
    source.require_few_values(separator.strip(" "), words=separator in (GAPS, SPACES))
    rows, comments, joined, shortened = [], [], [], []
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if line.lstrip().startswith(_COMMENT_MARKS):
            comments.append(make_row(number, _cells(line.lstrip(), separator)))
        elif not _is_blank(line):
            if (kept := _uncommented(line)) != line:
                shortened.append(number)
            if '"' in kept and separator in "\t;,":
                cells = _quoted_cells(source, number, kept, numbered, separator)
                if any("\n" in cell for cell in cells):
                    joined.append(number)
            else:
                cells = _cells(kept, separator)
            if (row := make_row(number, cells)).cells:
                rows.append(row)
    if shortened:
        source.note(f"took what follows # as a comment{and_more(len(shortened))}", shortened[0])
    if joined:
        source.warn(f"quotes join several lines into one row{and_more(len(joined))}", joined[0])
    return rows, comments


def _quoted_cells(
    source: Source, number: int, line: str, rest: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    def lines() -> Iterator[str]:
        yield line + "\n"
        for _, further in rest:
            yield further + "\n"
        raise source.error("a quote is opened and never closed: is the file cut off?", number)

    try:
        return next(csv.reader(lines(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise source.error("a quote is opened and not closed nearby", number) from None
