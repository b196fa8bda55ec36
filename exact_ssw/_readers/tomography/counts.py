"""Coincidences by the settings of two analysers: a row for each, a grid, or a column for each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

from exact_ssw._base.errors import NumberError
from exact_ssw._network.headings import basis_of
from exact_ssw._network.quantities import words
from exact_ssw._readers import limits
from exact_ssw._readers.cells import Row, make_row
from exact_ssw._readers.documents import read_json
from exact_ssw._readers.judging import judged
from exact_ssw._readers.source import Source, at, listed, quoted
from exact_ssw._readers.table import Table, heading, read_table
from exact_ssw._readers.tomography import beside, kwiat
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
_SHARE = re.compile(r"0?(?:[.,]\d*)?|1(?:[.,]0*)?|.*[eE]-\d+|.*%")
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
    table = _with_rates(_with_corner(table))
    table = judged(table, is_title=lambda row: 2 * sum(map(is_entry, row.cells[-2:])) < 2)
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


def _with_rates(table: Table) -> Table:
    """A row of units is skipped, so a unit such as Hz joins its heading."""
    if not table.header or not table.rows:
        return table
    units = map(table.rows[0].cell, range(len(table.header.cells)))
    names = [
        f"{name} ({unit.strip('()[]')})" if beside.is_rate(unit) else name
        for name, unit in zip(table.header.cells, units, strict=True)
    ]
    is_changed = tuple(names) != table.header.cells
    return replace(table, header=make_row(table.header.line, names)) if is_changed else table


def _json_cells(source: Source) -> list[Sequence[str]]:
    """``{"HH": 500, …}``, or a list of rows as objects."""
    document = read_json(source)
    times: dict[str, Any] = {}
    if isinstance(document, dict) and "counts" in document:
        others = {k: v for k, v in document.items() if k != "counts" and isinstance(v, dict | list)}
        times, document = {k: v for k, v in others.items() if beside.is_time(k)}, document["counts"]
        if ignored := [name for name in others if name not in times]:
            source.note(f"ignored {listed(ignored)}")
    for name, own in times.items():
        if not (isinstance(own, dict) and isinstance(document, dict)):
            raise source.error(f'give {quoted(name)} and the counts by setting, as in {{"HH": 5}}')
    if isinstance(document, dict):
        columns = [document, *times.values()]
        rows = ([key, *(str(column.get(key, "")) for column in columns)] for key in document)
        return [("setting", "counts", *times), *rows]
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


def _times(
    table: Table, own: Sequence[int], rest: list[int], label: str
) -> tuple[list[float], list[int]]:
    """How long each row was counted, and what is left of the ``rest`` of the columns. The counts
    are in the ``own`` ones, under this ``label``. Rates and shares allow for the time already."""
    source, clock = table.source, None
    if beside.is_rate(label):
        source.warn("these are rates: the error bar takes them as the counts of one second")
    elif not all(_SHARE.fullmatch(row.cell(place)) for row in table.rows for place in own):
        clock = beside.clock_among(table, rest)
    times = [1.0 if clock is None else _amount(table, row, clock, "time") for row in table.rows]
    is_rising = len(times) > 3 and all(a < b for a, b in pairwise(times))
    if clock is not None and (is_rising or not all(times)):
        cause = f"{quoted(table.names[clock])} looks like a clock, not like how long each row took"
        raise source.error(f"{cause}: mend it, or call it timestamp", table.line)
    beside.tell_of_ignored(table, ignored := [place for place in rest if place != clock])
    return times, ignored


def _other_columns(table: Table, settings: dict[int, str]) -> list[int]:
    """Those that no setting heads. No setting may head two."""
    first: dict[str, int] = {}
    for place, setting in settings.items():
        if first.setdefault(setting, place) != place:
            cause = f"{setting} heads two columns, which may be two links or runs: keep one"
            raise table.source.error(f"{cause}, or add them up", table.line)
    return [place for place in range(len(table.names)) if place not in settings]


def _one_row(table: Table, pairs: dict[int, str]) -> list[Count]:
    if len(table.rows) > 1:
        cause = "a second row of counts may be another link or run: keep one, or add them up"
        raise table.source.error(cause, table.rows[1].line)
    row = table.rows[0]
    beside.require_one_time(table, _other_columns(table, pairs))
    return [
        Count(_KETS[a], _KETS[b], _amount(table, row, place))
        for place, (a, b) in zip(pairs, map(tuple, pairs.values()), strict=True)
        if not is_missing(row.cell(place))
    ]


def _grid(table: Table, letters: dict[int, str]) -> list[Count]:
    counts: list[Count] = []
    firsts: list[str] = []
    rest = [place for place in _other_columns(table, letters) if place]
    for row in table.rows:
        if 0 in letters or (first := _letters(row.cell(0), 1)) is None or first in firsts:
            cause = "each row of a grid begins with another of H, V, D, A, R, L, below a corner"
            raise table.source.error(cause, row.line)
        firsts.append(first)
    times, _ = _times(table, [*letters], rest, table.names[0])
    for row, first, time in zip(table.rows, firsts, times, strict=True):
        counts += [
            Count(_KETS[first], _KETS[second], _amount(table, row, place), time)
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
    if table.header and not outcomes:  # An n may only number the rows.
        own = [p for p in own if not beside.is_of_other_events(names[p])]
        own = [p for p in own if not beside.numbers_the_rows(table, p)]
    own = [p for p in own if outcomes or "coinc" in names[p].lower()] or own
    if len(own) != (4 if outcomes else 1):
        cause = f"cannot tell which of {listed(names[p] for p in own or rest)} holds the counts"
        raise source.error(f"{cause}: head one column coincidences", table.line)
    title = " ".join(cell for row in table.title[-1:] for cell in row.cells)
    rest = [place for place in rest if place not in own]
    times, ignored = _times(table, own, rest, names[own[0]] if table.header else title)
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
            return (_letters(cell, 2) or _FIRST_OUTCOME[basis])[0]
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
