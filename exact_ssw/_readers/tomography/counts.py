"""Coincidences by the settings of two analysers: a row for each, a grid, or a column for each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product

from exact_ssw._base.errors import NumberError
from exact_ssw._network.headings import basis_of
from exact_ssw._network.quantities import words
from exact_ssw._readers import limits
from exact_ssw._readers.cells import Row
from exact_ssw._readers.documents import read_json
from exact_ssw._readers.judging import judged
from exact_ssw._readers.source import Source, at, listed, quoted
from exact_ssw._readers.table import Table, heading, read_table
from exact_ssw._readers.tomography import kwiat
from exact_ssw._readers.tomography.entries import bracketed, is_entry, with_whole_entries
from exact_ssw._readers.tomography.estimate import Count, Ket, orthogonal
from exact_ssw._readers.values import is_missing, is_numeric, may_be_grouped, number

_KETS: dict[str, Ket] = {
    **{"H": (1, 0), "V": (0, 1), "D": (1, 1), "A": (1, -1), "R": (1, 1j), "L": (1, -1j)},
}
_FIRST_OUTCOME = {"z": "H", "x": "D", "y": "R"}
_MARKS = re.compile(r"[\s|<>⟨⟩,_/⊗-]")
_PREFIX = r"(?i:n|cc?|counts?|coinc\w*?)?[ _(]*"
_COUNT = re.compile(r"(?:raw|measured|total)?(?:n|cc?|counts?|coinc(?:s|idences?)?(?:counts?)?)")
_TIME = re.compile(
    r"(?:(?:int|integration|acq|acquisition|exposure|measurement)?(?:time|t)"
    r"|duration|exposure|integration|seconds)(?:s|ms|sec)?"
)
_RATE = re.compile(r"(?i)\b(?:rates?|k?hz|cps|per s\w*)\b|/ ?s\b")
_OUTCOMES = re.compile(_PREFIX + r"([-+−01pm])[ _,]?([-+−01pm])\)?")
_SHAPES = (
    "found no counts by setting. A row is two of H, V, D, A, R, L and a count; or these letters "
    "head the rows and the columns; or the columns are headed HH, HV, …"
)


def read_counts(source: Source, ends: tuple[str, str]) -> list[Count]:
    """The first analyser is that of the first party, unless the headings say otherwise."""
    if source.text.count("\n") + source.text.count("[") > limits.MAX_COUNT_ROWS:
        raise source.past_limit(limits.MAX_COUNT_ROWS, "rows of counts")
    if kwiat.is_script(source):
        return kwiat.read_script(with_whole_entries(source))
    if re.match(r"\s*\[\s*\[\s*[\d(]", source.text):
        return kwiat.read_rows(source, bracketed(source, with_whole_entries(source).text))
    if source.is_json:
        source = replace(source, text="", frame=_json_cells(source))
    table = read_table(with_whole_entries(source) if source.text else source, _is_header)
    if len(table.rows) > limits.MAX_COUNT_ROWS:
        raise source.past_limit(limits.MAX_COUNT_ROWS, "rows of counts")
    table = judged(
        _with_corner(table), is_title=lambda row: 2 * sum(map(is_entry, row.cells[-2:])) < 2
    )
    if not table.rows:
        raise source.error(_SHAPES)
    if len(table.names) in kwiat.WIDTHS and all(map(is_entry, table.rows[0].cells)):
        source.note("took the rows as time, singles, coincidences and the analysers' amplitudes")
        return kwiat.read_rows(source, table.rows)
    top = table.header.cells if table.header else ()
    if len(pairs := _settings_among(top, 2)) > 3 and not _outcome_columns(top):
        return _one_row(table, pairs)
    if len(letters := _settings_among(top, 1)) > 2:
        return _grid(table, letters)
    return _long(table, ends)


def _with_corner(table: Table) -> Table:
    """Between spaces, the empty corner of a grid is no cell."""
    rows = [table.header, *table.rows] if table.header else table.rows
    for place, (line, cells) in enumerate(rows[:20]):
        if len(_settings_among(cells, 1)) == len(cells) > 2:
            header, title = Row(line, ("", *cells)), [*table.title, *rows[:place]]
            return replace(table, header=header, title=title, rows=rows[place + 1 :])
    return table


def _json_cells(source: Source) -> list[Sequence[str]]:
    """``{"HH": 500, …}``, or a list of rows as objects."""
    document = read_json(source)
    if isinstance(document, dict):
        document = document.get("counts", document)
    if isinstance(document, dict):
        return [("setting", "counts"), *((key, str(value)) for key, value in document.items())]
    if not isinstance(document, list) or not all(isinstance(row, dict) for row in document):
        raise source.error('expected counts by setting, as in {"HH": 500, "HV": 3, …}')
    names = list(dict.fromkeys(name for row in document for name in row))[:100]
    return [names, *([str(row.get(name, "")) for name in names] for row in document)]


def _letters(cell: str, length: int) -> str | None:
    plain = _MARKS.sub("", cell[:20]).upper()
    return plain if len(plain) == length and {*plain} <= _KETS.keys() else None


def _settings_among(cells: Sequence[str], length: int) -> dict[int, str]:
    bare = (re.sub(f"^{_PREFIX}|\\)$", "", cell[:40]) for cell in cells)
    return {place: own for place, cell in enumerate(bare) if (own := _letters(cell, length))}


def _outcome_columns(cells: Sequence[str]) -> list[int]:
    """The places of the outcomes ++, +−, −+ and −−, if all four head a column."""
    found = [
        (match[1] not in "+0p", match[2] not in "+0p", place)
        for place, cell in enumerate(cells)
        if (match := _OUTCOMES.fullmatch(cell[:40]))
    ]
    is_whole = len(found) == len({outcome[:2] for outcome in found}) == 4
    return [place for *_, place in sorted(found)] if is_whole else []


def _is_header(cells: Sequence[str]) -> bool:
    if _outcome_columns(cells) and not all(map(is_entry, cells)):
        return True
    if any(map(is_numeric, cells)):
        return False
    named = len(cells) > 1 and any(_COUNT.fullmatch(heading(cell)) for cell in cells)
    return named or len(_settings_among(cells, 1)) > 2 or len(_settings_among(cells, 2)) > 3


def _amount(table: Table, row: Row, place: int, name: str = "count") -> float:
    with at(table.source, row.line):
        if name == "count" and may_be_grouped(text := row.cell(place)):
            digits = re.sub("[.,]", "", text)
            raise NumberError(f"the count {text!r} has two readings: write {digits} or {text}0")
        value = number(row.cell(place), name)
        if not (value == 0 or 1e-30 < value <= 1e15):
            raise NumberError(f"the {name} {quoted(row.cell(place))} is not from 0 to 10^15")
        return float(value)


def _one_row(table: Table, pairs: dict[int, str]) -> list[Count]:
    if len(table.rows) > 1:
        cause = "a second row of counts may be another link or run: keep one, or add them up"
        raise table.source.error(cause, table.rows[1].line)
    row = table.rows[0]
    return [
        Count(_KETS[a], _KETS[b], _amount(table, row, place))
        for place, (a, b) in zip(pairs, map(tuple, pairs.values()), strict=True)
        if not is_missing(row.cell(place))
    ]


def _grid(table: Table, letters: dict[int, str]) -> list[Count]:
    counts, seen = [], set()
    for row in table.rows:
        if 0 in letters or (first := _letters(row.cell(0), 1)) is None or first in seen:
            cause = "each row of a grid begins with another of H, V, D, A, R, L, below a corner"
            raise table.source.error(cause, row.line)
        seen.add(first)
        counts += [
            Count(_KETS[first], _KETS[second], _amount(table, row, place))
            for place, second in letters.items()
            if not is_missing(row.cell(place))
        ]
    return counts


def _long(table: Table, ends: tuple[str, str]) -> list[Count]:
    source, names = table.source, table.names
    outcomes = _outcome_columns(names)
    places, settings = _settings(table, of_bases=bool(outcomes))
    rest = [place for place in range(len(names)) if place not in places]
    own = outcomes or [p for p in rest if _COUNT.fullmatch(heading(names[p])) or not table.header]
    own = [p for p in own if outcomes or "coinc" in names[p].lower()] or own
    if len(own) != (4 if outcomes else 1):
        cause = f"cannot tell which of {listed(names[p] for p in own or rest)} holds the counts"
        raise source.error(f"{cause}: head one column coincidences", table.line)
    clocks = [p for p in rest if _TIME.fullmatch(heading(names[p]))][:1]
    labels = [names[own[0]]] if table.header else [" ".join(row.cells) for row in table.title[-1:]]
    if any(map(_RATE.search, labels)):
        source.warn("these are rates: the error bar takes them as the counts of one second")
        clocks = []
    times = [_amount(table, row, clocks[0], "time") if clocks else 1.0 for row in table.rows]
    if not all(times) or (len(times) > 8 and all(a < b for a, b in pairwise(times))):
        cause = f"{quoted(names[clocks[0]])} looks like a clock, not like how long each row took"
        raise source.error(f"{cause}: mend it, or call it timestamp", table.line)
    if ignored := [p for p in rest if p not in (*own, *clocks)]:
        source.note(f"ignored the columns {listed(names[p] for p in ignored)}", table.line)
    counts: list[Count] = []
    earlier: dict[str, Row] = {}
    for row, setting, time in zip(table.rows, settings, times, strict=True):
        if (other := earlier.setdefault(setting, row)) is not row:
            again = f"the setting {setting} is in {source.line(other.line)} too"
            if apart := [names[p] for p in ignored if row.cell(p) != other.cell(p)]:
                cause = f"{again}, with another {quoted(apart[0])}: keep one link and run a file"
                raise source.error(cause, row.line)
            source.warn(f"{again}: added the counts up", row.line, "added")
        first, second = (_KETS[letter] for letter in setting)
        ports = product((first, orthogonal(first)), (second, orthogonal(second)))
        for place, kets in zip(own, ports, strict=False):
            counts.append(Count(*kets, _amount(table, row, place), time))
    if table.header and len(places) == 2 and _are_reversed([names[p] for p in places], ends):
        source.note(f"took {quoted(names[places[1]])} as the first party's analyser", table.line)
        return [count._replace(first=count.second, second=count.first) for count in counts]
    return counts


def _are_reversed(headings: list[str], ends: tuple[str, str]) -> bool:
    first, second = map(words, headings)
    for pair in (ends, ("a", "b"), ("1", "2"), ("u", "v")):
        u, v = ({*words(name)} for name in pair)
        fits = [u <= {*one} and v <= {*other} for one, other in ((first, second), (second, first))]
        if any(fits):
            return not fits[0]
    return False


def _settings(table: Table, of_bases: bool) -> tuple[list[int], list[str]]:
    """The columns of the settings, and each row's two letters. A basis goes by its first."""

    def read(cell: str, length: int) -> str | None:
        if of_bases and length == 1 and (basis := basis_of(cell)):
            return _FIRST_OUTCOME[basis]
        if of_bases and length == 2:
            cell = cell.upper().translate(str.maketrans("ZXY", "HDR"))
        return _letters(cell, length)

    for length in (1, 2):
        places = [
            place
            for place in range(min(len(table.names), 100))
            if 2 * sum(bool(read(row.cell(place), length)) for row in table.rows) > len(table.rows)
        ]
        if len(places) * length > 2:  # A party may be called A, but it does not change.
            places = [p for p in places if len({row.cell(p) for row in table.rows}) > 1]
        if len(places) * length == 2:
            break
    else:
        raise table.source.error(_SHAPES, table.line)
    for row, place in product(table.rows, places):
        if not read(row.cell(place), length):
            cause = f"the setting {quoted(row.cell(place))} is none of H, V, D, A, R, L"
            raise table.source.error(cause, row.line)
    return places, ["".join(read(row.cell(p), length) or "" for p in places) for row in table.rows]
