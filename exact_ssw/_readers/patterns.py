"""Pattern files: joint outcomes, or a witness's coefficients."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exact_ssw._base.errors import NumberError
from exact_ssw._base.files import StrPath
from exact_ssw._base.numbers import decimal_text
from exact_ssw._network.model import require_pattern
from exact_ssw._network.quantities import says_percent
from exact_ssw._readers import limits
from exact_ssw._readers.documents import Record, read_json
from exact_ssw._readers.rows import Row, heading, read_table, require_width, tell_of_title
from exact_ssw._readers.source import Source, and_more, at, listed, load, quoted
from exact_ssw._readers.values import is_numeric, may_be_grouped, number

_PATTERN_HEADINGS = {"pattern", "patterns", "outcome", "outcomes", "bits", "bitstring", "failed"}
_VALUE_HEADINGS = {
    *("count", "counts", "n", "frequency", "probability", "prob", "p"),
    *("value", "weight", "coefficient", "coefficients", "coeff", "w"),
}
_SPREADSHEET_DIGITS = 15
_PATTERN = re.compile(r"""(?:'|=")?([01]+)['"]?""")  # With the ways to keep zeros in Excel.


class PatternFile(NamedTuple):
    """``notes`` tell what was guessed."""

    values: dict[str, Fraction]
    notes: tuple[str, ...]


class _Item(NamedTuple):
    line: int | None
    pattern: str
    text: str


def read_pattern_file(path: StrPath, links: int, *, outcomes: bool = False) -> PatternFile:
    """With ``outcomes``, the numbers must be counts or probabilities."""
    source = load(path)
    items = _json_items(source) if source.is_json else _table_items(source, links, outcomes)
    values: dict[str, Fraction] = {}
    for line, pattern, text in items:
        with at(source, line):
            require_pattern(pattern, links)
            if pattern in values:
                raise NumberError(f"pattern {quoted(pattern)} is listed twice")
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


def _json_items(source: Source) -> list[_Item]:
    document = read_json(source)
    if not isinstance(document, Record):
        raise source.error('a pattern file in JSON is one object, such as {"00": 90, "01": 10}')
    for pattern, value in document.items():
        if not isinstance(value, str):
            raise source.error(f"the value of {quoted(pattern)} must be a number")
    return [_Item(None, pattern.strip(), value) for pattern, value in document.items()]


def _is_header(cells: Sequence[str]) -> bool:
    names = set(map(heading, cells))
    known = len(cells) > 1 and not names.isdisjoint(_PATTERN_HEADINGS | _VALUE_HEADINGS)
    return known and not any(is_numeric(cell) or _PATTERN.fullmatch(cell) for cell in cells)


def _table_items(source: Source, links: int, outcomes: bool) -> list[_Item]:
    table = read_table(source, _is_header)
    title, rows = table.title, table.rows
    if table.header is None:
        start = next((i for i, row in enumerate(rows) if any(map(_is_data, row.cells))), 0)
        title, rows = rows[:start], rows[start:]
    for row in title:
        if len(row.cells) > 1 and _PATTERN.fullmatch(row.cells[0]) and is_numeric(row.cells[1]):
            raise source.error("this looks like a pattern, but stands above the header", row.line)
    tell_of_title(source, title)
    first, second = _columns(source, table.header)
    percent = table.header is not None and says_percent(table.header.cell(second))
    items = []
    for row in rows:
        require_width(source, table, row, len(table.header.cells) if table.header else 2)
        match, text = _PATTERN.fullmatch(row.cell(first)), row.cell(second)
        if re.fullmatch(r"1([.,][01]+)?[eE]\+[0-9]+", row.cell(first)):
            raise source.error(_rounded(row.cell(first)), row.line)
        text += "%" if percent and text and "%" not in text else ""
        items.append(_Item(row.line, match[1] if match else row.cell(first), text))
    counted = outcomes and any(item.text.isdigit() and item.text.strip("0") for item in items)
    if counted or table.separator == ";":
        _refuse_grouped_counts(source, items)
    return _with_leading_zeros(source, items, links)


def _is_data(cell: str) -> bool:
    return is_numeric(cell) or bool(_PATTERN.fullmatch(cell))


def _columns(source: Source, header: Row | None) -> tuple[int, int]:
    """Where the patterns and the values stand."""
    if header is None:
        return 0, 1
    names = [heading(cell) for cell in header.cells]
    patterns = [place for place, name in enumerate(names) if name in _PATTERN_HEADINGS]
    values = [place for place, name in enumerate(names) if name in _VALUE_HEADINGS]
    if len(names) == 2:
        return (1, 0) if patterns == [1] or (values == [0] and not patterns) else (0, 1)
    if len(patterns) != 1 or len(values) != 1:
        raise source.error(
            f"cannot tell which of {listed(header.cells)} hold the patterns and the values: "
            "keep two columns, called pattern and value",
            header.line,
        )
    return patterns[0], values[0]


def _refuse_grouped_counts(source: Source, items: list[_Item]) -> None:
    """Among whole counts, or between semicolons, the point in 1.234 commonly groups thousands."""
    pointed = [item for item in items if "." in item.text]
    if pointed and all(may_be_grouped(i.text) for i in pointed):
        line, _, text = pointed[0]
        both = f"{text.replace('.', '')} or {text}0"
        raise source.error(f"{quoted(text)} has two readings: write {both}", line)


def _with_leading_zeros(source: Source, items: list[_Item], links: int) -> list[_Item]:
    """A spreadsheet turns 001 into 1. It does so to every pattern, and leaves 100 as it is."""
    short = [item for item in items if len(item.pattern) < links]
    if not short or not all(re.fullmatch("0|1[01]*", item.pattern) for item in items):
        return items
    if len(short) == len(items):
        raise source.error(
            f"no pattern has one digit for each of the {links:,} links: they belong to another "
            "network, or have lost their leading zeros. Write them in full, such as "
            f"{quoted(short[0].pattern.zfill(links))}",
            short[0].line,
        )
    if links > _SPREADSHEET_DIGITS:
        raise source.error(_rounded(short[0].pattern), short[0].line)
    source.note(
        f"restored the leading zeros that a spreadsheet drops: {short[0].pattern} is "
        f"{short[0].pattern.zfill(links)}{and_more(len(short))}",
        short[0].line,
    )
    return [item._replace(pattern=item.pattern.zfill(links)) for item in items]


def _rounded(pattern: str) -> str:
    return (
        f"a spreadsheet has taken the pattern {quoted(pattern)} for a number, and may have lost "
        "digits: format the column as text and enter the patterns again"
    )
