"""Pattern files: joint outcomes, or a witness's coefficients."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exact_ssw._base.errors import NumberError
from exact_ssw._base.numbers import decimal_text
from exact_ssw._base.text import counted
from exact_ssw._network.outcomes import require_pattern
from exact_ssw._network.quantities import says_percent
from exact_ssw._readers import limits
from exact_ssw._readers.cells import IsHeader, Row
from exact_ssw._readers.documents import Record, read_json
from exact_ssw._readers.judging import judged
from exact_ssw._readers.source import Source, at, listed, load, quoted
from exact_ssw._readers.table import Table, heading, read_table
from exact_ssw._readers.values import (
    SPREADSHEET_ERROR,
    is_numeric,
    may_be_grouped,
    number,
    refuse_spreadsheet_error,
)

_PATTERN_HEADINGS = {"pattern", "patterns", "outcome", "outcomes", "bits", "bitstring", "failed"}
_VALUE_HEADINGS = {
    *("count", "counts", "n", "frequency", "probability", "prob", "p"),
    *("value", "weight", "coefficient", "coefficients", "coeff", "w"),
}
_SPREADSHEET_DIGITS = 15
_ROUNDED = re.compile(r"1([.,][01]+)?[eE]\+[0-9]+")
_PATTERN = re.compile(r"""(?:'|=")?([01]+)['"]?""")  # With the ways to keep zeros in Excel.


class PatternFile(NamedTuple):
    """``notes`` tell what was guessed."""

    values: dict[str, Fraction]
    notes: tuple[str, ...]


def read_pattern_file(path: object, links: int, *, outcomes: bool = False) -> PatternFile:
    """With ``outcomes``, the numbers must be counts or probabilities."""
    source = load(path)
    table = pattern_table(source, _is_header)
    first, second = _columns(table)
    texts = [row.cell(second) for row in table.rows]
    if table.header and says_percent(table.header.cell(second)):
        texts = [text + "%" * (is_numeric(text) and "%" not in text) for text in texts]
    # Among whole counts, or between semicolons, the point in 1.234 commonly groups thousands.
    whole = outcomes and not source.is_json and any(t.isdigit() and t.strip("0") for t in texts)
    grouped = whole or table.separator == ";"
    grouped = grouped and all(may_be_grouped(text) for text in texts if "." in text)
    values: dict[str, Fraction] = {}
    for row, pattern, text in zip(table.rows, patterns_in(table, first, links), texts, strict=True):
        with at(source, row.line):
            if pattern in values:
                raise NumberError(f"pattern {quoted(pattern)} is listed twice")
            if grouped and "." in text:
                both = f"{text.replace('.', '')} or {text}0"
                raise NumberError(f"{quoted(text)} has two readings: write {both}")
            values[pattern] = number(text, f"value of pattern {pattern[:60]}")
            if outcomes and values[pattern] < 0:
                raise NumberError(f"the outcome of pattern {quoted(pattern)} is negative")
    if not values:
        raise source.error("there are no patterns")
    denominator = _common_denominator(source, values)
    if outcomes:
        total = sum(values.values())
        if not total:
            raise source.error("the outcomes are all zero")
        if denominator > 1 and total != 1:
            tell = source.note if abs(total - 1) <= Fraction(1, 100) else source.warn
            tell(f"the outcomes sum to {decimal_text(total)}; scaled them to sum to 1")
    return PatternFile(values, tuple(source.notes))


def _common_denominator(source: Source, values: dict[str, Fraction]) -> int:
    """Every sum over the patterns works with this number, which few digits can make huge."""
    most = min(limits.MAX_DENOMINATOR_BITS, limits.MAX_PATTERN_BITS // len(values))
    common = 1
    for denominator in {value.denominator for value in values.values()}:
        if (common := math.lcm(common, denominator)).bit_length() > most:
            raise source.past_limit(most, "bits in the common denominator of the values")
    return common


def pattern_table(source: Source, is_header: IsHeader) -> Table:
    """The judged table, or one with the columns pattern and count for a JSON object."""
    if not source.is_json:
        return judged(read_table(source, is_header), lambda r: not any(map(_is_data, r.cells)))
    if not isinstance(document := read_json(source), Record):
        raise source.error('patterns in JSON are one object, such as {"00": 90, "01": 10}', 1)
    keys = (re.findall(r'"([^"]*)"\s*:', line) for line in source.text.split("\n"))
    lines = {key: line for line, found in enumerate(keys, 1) for key in found}
    rows = [Row(lines.get(key, 1), (key.strip(), value)) for key, value in document.items()]
    for row in (row for row in rows if not isinstance(row.cells[1], str)):
        cause = f"the value of {quoted(row.cells[0])} is not a number"
        raise source.error(cause, row.line)
    return Table(source, Row(1, ("pattern", "count")), rows, [], [], "")


def patterns_in(table: Table, place: int, links: int) -> list[str]:
    """The column's patterns. A spreadsheet turns every 001 into 1, and leaves 100 as it is."""
    source, rows = table.source, table.rows
    texts = [m[1] if (m := _PATTERN.fullmatch(text := row.cell(place))) else text for row in rows]
    shortened = not source.is_json and all(re.fullmatch("0|1[01]*", text) for text in texts)
    longest, patterns = max(map(len, texts), default=0), []
    for row, text in zip(rows, texts, strict=True):
        with at(source, row.line):
            refuse_spreadsheet_error(text, "pattern")
            is_short = shortened and len(text) < links
            if is_short and longest < links:
                raise NumberError(
                    f"no pattern has one digit for each of the {links:,} links, and this has "
                    f"{counted(len(text), 'digit')}: they belong to another network, or have lost "
                    f"their leading zeros. Write them in full, such as {quoted(text.zfill(links))}"
                )
            if (is_short and links > _SPREADSHEET_DIGITS) or _ROUNDED.fullmatch(text):
                raise NumberError(
                    f"a spreadsheet has taken the pattern {quoted(text)} for a number, and may "
                    "have lost digits: format the column as text and enter the patterns again"
                )
            if is_short:
                note = f"restored the leading zeros that a spreadsheet drops: {text} is "
                source.note(note + (text := text.zfill(links)), row.line, "zeros")
            patterns.append(require_pattern(text, links))
    return patterns


def _is_header(cells: Sequence[str]) -> bool:
    known = not (_PATTERN_HEADINGS | _VALUE_HEADINGS).isdisjoint(map(heading, cells))
    return known and len(cells) > 1 and not any(map(_is_data, cells))


def _is_data(cell: str) -> bool:
    return is_numeric(cell) or bool(_PATTERN.fullmatch(cell) or SPREADSHEET_ERROR.fullmatch(cell))


def _columns(table: Table) -> tuple[int, int]:
    """Where the patterns and the values stand."""
    if table.header is None:
        for row in table.rows:
            table.require_width(row, 2)
        return 0, 1
    names = [heading(cell) for cell in table.header.cells]
    patterns = [place for place, name in enumerate(names) if name in _PATTERN_HEADINGS]
    values = [place for place, name in enumerate(names) if name in _VALUE_HEADINGS]
    if len(pair := range(len(names) > 2 and not names[0], len(names))) == 2:
        swapped = patterns == [pair[1]] or (values == [pair[0]] and not patterns)
        return (pair[1], pair[0]) if swapped else (pair[0], pair[1])
    if len(patterns) != 1 or len(values) != 1:
        raise table.source.error(
            f"cannot tell which of {listed(table.header.cells)} hold the patterns and the values: "
            "keep two columns, called pattern and value",
            table.header.line,
        )
    others = (name for p, name in enumerate(table.names) if p not in (*patterns, *values))
    table.source.note(f"ignored the columns {listed(others)}", table.header.line)
    return patterns[0], values[0]
