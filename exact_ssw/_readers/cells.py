"""Lines of text as rows of cells: finds the separator and the comments."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from exact_ssw._readers import limits
from exact_ssw._readers.source import Source
from exact_ssw._readers.values import SPREADSHEET_ERROR, is_missing, is_numeric

IsHeader = Callable[[Sequence[str]], bool]

GAPS, SPACES = "  ", " "
SAMPLE = 100  # The rows that are looked at to tell a table's layout.
_SEPARATORS = ("\t", ";", ",", "|", GAPS, SPACES)
is_comment = re.compile(rf"\s*(?!(?:{SPREADSHEET_ERROR.pattern})(?:[\s,;|]|$))(?:#|//)").match
_TRAILING_COMMENT = re.compile(r"\s#(?:\s|$)")
TUPLE = r"\((?>[^(),]|\([^()]*\))*+,(?>[^()]|\([^()]*\))*+\)"
_WORD = re.compile(rf'"([^"]*)"|({TUPLE}(?!\S)|\S+(?: (?:\([0-9]+\)%?|[(\[]?%[)\]]?)(?!\S))?)')
_PLUS_MINUS = re.compile(r"(?<=\S) ?(?:±|\+/-|\+-) ?(?=\S)")
_NUMBERED_NAMES = re.compile(r"(?<!\S)([^\W\d_]{3,20}) (\w{1,9})\s+\1 (\w{1,9})(?!\S)")
_RULE = re.compile(r"[-=:+|\s]*")


class Row(NamedTuple):
    """Cells without the spaces around them, and without empty cells at the end."""

    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def make_row(line: int, cells: Iterable[str]) -> Row:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return Row(line, tuple(stripped))


def text_lines(source: Source) -> list[str]:
    if source.text.count("\n") > limits.MAX_ROWS:
        raise source.past_limit(limits.MAX_ROWS, "lines in a table")
    lines = source.text.split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > limits.MAX_LINE_LENGTH:
            raise source.past_limit(limits.MAX_LINE_LENGTH, "characters in a line", number)
    return lines


def header_place(rows: Sequence[Row], separator: str, is_header: IsHeader) -> int | None:
    for place, row in enumerate(rows[:SAMPLE]):
        # Split at its spaces, a title such as "Links from A to B" has the words of a header.
        below = rows[place + 1 : place + 4]
        fits = not below or any(len(other.cells) == len(row.cells) for other in below)
        fits = fits and not any(re.search(r"[,;|](?![^(]*\))", cell) for cell in row.cells)
        if (fits or separator not in (GAPS, SPACES)) and is_header(row.cells):
            return place
    return None


def split(source: Source, is_header: IsHeader) -> tuple[list[Row], list[Row], str]:
    """The rows, the comments and the separator."""
    lines = text_lines(source)
    if declared := re.fullmatch(r'"?sep=([\t;,| ])"?[;,]*', lines[0], re.IGNORECASE):
        lines[0], separator = "", declared[1]
    else:
        separator = _separator(lines, is_header)
    source.require_few_values(separator.strip(" "), words=separator in (GAPS, SPACES))
    rows, comments, remarked = [], [], []
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if is_comment(line):
            comments.append(make_row(number, _cells(line.lstrip(), separator)))
        elif _uncommented(line) != line:
            remarked.append((number, line))
        elif '"' in line and separator in "\t;,":
            rows.append(make_row(number, _quoted_cells(source, number, line, numbered, separator)))
        elif not _is_blank(line):
            rows.append(make_row(number, _cells(line, separator)))
    known = {cell for row in rows for cell in row.cells} if remarked else set()
    for number, line in remarked:
        # The # in "Lab # 2" begins no comment: what stands before one has to be a whole cell.
        row = make_row(number, _cells(_uncommented(line), separator))
        last = "".join(row.cells[-1:])
        whole = last in known or is_numeric(last) or is_missing(last)
        whole = len(row.cells) > 1 if separator == SPACES and not is_numeric(last) else whole
        if whole or is_header(row.cells):
            source.note("took what follows # as a comment", number)
        else:
            row = make_row(number, _cells(line, separator))
        rows.append(row)
    return sorted(row for row in rows if row.cells), comments, separator


def _is_blank(line: str) -> bool:
    """Whether the line is empty, or the rule under a header: ``----`` or ``|-|:-:|``."""
    return bool(_RULE.fullmatch(line))


def _separator(lines: list[str], is_header: IsHeader) -> str:
    """The separator under which the first lines have a header that fits them best."""
    content = (line for line in lines if not _is_blank(line) and not is_comment(line))
    sample = [_uncommented(line[:5000]) for line in islice(content, 2 * SAMPLE)]
    fits = {}
    for separator in _SEPARATORS:
        cells = [_cells(line, separator) for line in sample]
        rows = [make_row(0, row) for row in cells]
        if (place := header_place(rows, separator, is_header)) is not None:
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
    """Whether a line has a comma that is neither decimal, as in ``A B 0,85``, nor in a tuple."""
    inner = rf"[+-]?\d+,\d[^,.]*(?:±\d+,\d[^,.]*)?|{TUPLE}"
    return any(len(words) == 1 or not re.fullmatch(inner, word) for word in words if "," in word)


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


def _quoted_cells(
    source: Source, number: int, line: str, rest: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    def lines() -> Iterator[str]:
        yield line + "\n"
        for _, further in rest:
            source.warn("quotes join several lines into one row", number)
            yield further + "\n"
        raise source.error("a quote is opened and never closed: is the file cut off?", number)

    try:
        return next(csv.reader(lines(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise source.error("a quote is opened and not closed nearby", number) from None
