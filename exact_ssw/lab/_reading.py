"""Reading records: rounds of local measurements, joint Bell outcomes, or passes and trials."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from exact_ssw._base.errors import InputError
from exact_ssw._base.text import counted
from exact_ssw._network import Network
from exact_ssw._network.outcomes import require_pattern
from exact_ssw._readers.columns import end_columns
from exact_ssw._readers.names import split_pair
from exact_ssw._readers.patterns import pattern_table, patterns_in
from exact_ssw._readers.source import at, is_table, listed, load, quoted
from exact_ssw._readers.table import Table, heading
from exact_ssw._readers.values import SPREADSHEET_ERROR, is_numeric, whole
from exact_ssw.lab._bases import by_basis, from_mappings, require_bases, require_basis
from exact_ssw.lab._choice import require_measurement
from exact_ssw.lab._records import (
    BellRounds,
    LocalRounds,
    RecordError,
    Records,
    Round,
    Tallies,
    bell_rounds,
    count_of,
    local_rounds,
    require_round,
    require_tally,
)

PATTERNS_ARE_BELL = (
    "patterns are outcomes of Bell measurements: give local rounds as setting1,a1,b1,…, or each "
    "link's passes and trials"
)

_ALIASES = {"counts": "count", "patterns": "pattern"}
_ROUND_LABELS = {"round", "time", "timestamp", "date", "index", "id", "shot", "trial", "run"}
_CHOICE_OF_BASIS = re.compile(r"(?:measurement)?(?:settings?|bas[ie]s)")
_HEADERS = (
    "expected a header: setting1,a1,b1,… for local measurements, pattern,count for Bell "
    "measurements, or link,passes,trials. Without one, a row is a pattern and a count"
)
_SHAPES = (
    "records are a table, a mapping from patterns to counts, a pair (passes, trials) for each "
    "link, or rounds with a triple (setting, a, b) for each link"
)


def read_records(records: Any, network: Network) -> tuple[Records, tuple[str, ...]]:
    """The records, and notes on what was guessed while reading them."""
    if not is_table(records):
        return _from_python(records, network), ()
    source = load(records)
    table = pattern_table(source, lambda cells: any(_name(cell) in _SORTS for cell in cells))
    columns = _Columns(table)
    sorts = sorted(_SORTS.keys() & columns)
    if len(sorts) != 1:
        cause = f"the columns {' and '.join(sorts)} do not go together" if sorts else _HEADERS
        raise source.error(cause, columns.line)
    return _SORTS[sorts[0]](table, columns, network), tuple(source.notes)


def _from_python(records: Any, network: Network) -> Records:
    links, dims = len(network.links), [link.dim for link in network.links]
    if isinstance(records, Mapping):
        counts = records.items()
        return bell_rounds({require_pattern(k, links): count_of(n, repr(k)) for k, n in counts})
    if isinstance(records, Sequence) and records and all(isinstance(r, Mapping) for r in records):
        return from_mappings(network.links, records)
    try:
        array = np.asarray(records)
    except (TypeError, ValueError, OverflowError):
        raise RecordError(_SHAPES) from None
    if array.dtype.kind not in "iu":
        raise RecordError(f"{_SHAPES}, in whole numbers")
    if array.shape == (links, 2):
        pairs = [(count_of(k, "passes"), count_of(n, "trials")) for k, n in array.tolist()]
        return Tallies(tuple(require_tally(*pair) for pair in pairs))
    if array.shape[1:] != (links, 3):
        found = f"these have the shape {array.shape}, and the network has {counted(links, 'link')}"
        raise RecordError(f"{_SHAPES}; {found}")
    rows = list(map(tuple, array.reshape(len(array), 3 * links).tolist()))
    rounds = Counter(rows)
    for values in rounds:
        try:
            require_round(values, dims)
        except InputError as error:
            raise RecordError(f"round {rows.index(values) + 1}: {error}") from None
    return local_rounds(rounds, dims)


def _count(text: str, name: str) -> int:
    return count_of(whole(text, name), name)


def _name(cell: str) -> str:
    return _ALIASES.get(heading(cell), heading(cell))


class _Columns(dict[str, int]):
    """Positions by heading. Asking for a column that is not there is the file's error."""

    def __init__(self, table: Table) -> None:
        self.source, names = table.source, table.header.cells if table.header else ()
        self.line = table.title[0].line if table.title and not table.header else table.line
        if not table.header and table.rows and re.fullmatch("'?[01]+", table.rows[0].cell(0)):
            # The last row of a title may be a header, which says that these are no counts.
            labels = table.title[-1].cells[1:] if table.title else ()
            are_counts = all(_name(label) == "count" and "%" not in label for label in labels)
            names = ("pattern", "count") if len(table.rows[0].cells) == 2 and are_counts else ()
            self.source.note("there is no header; took the columns as pattern and count")
            for row in table.rows if names else ():
                table.require_width(row, 2)
        if len(names) == 2 and not names[0] and _name(names[1]) in ("count", "value"):
            names = ("pattern", "count")  # A Series, or a table whose index has no name.
        for place, name in enumerate(map(_name, names)):
            if name and name in self:
                raise self.source.error(f"two columns are headed {quoted(name)}", self.line)
            if "%" in names[place] and name in ("", "count", "passes", "trials"):
                raise self.source.error("a p-value needs counts, not percentages", self.line)
            self[name] = place

    def __missing__(self, name: str) -> int:
        raise self.source.error(f"the column {name} is missing", self.line)

    def besides(self, *used: str) -> list[str]:
        """The other columns, which are ignored with a note unless they change what a row means."""
        others = [name for name in self if name and name not in used]
        if chosen := [name for name in others if _CHOICE_OF_BASIS.fullmatch(name)]:
            raise self.source.error(
                f"the column {quoted(chosen[0])} suggests local settings, which this form cannot "
                "weigh: give the rounds as setting1,a1,b1,…, or remove the column",
                self.line,
            )
        if others:
            self.source.note(f"ignored the columns {listed(others)}", self.line)
        return others


def _counts(table: Table, columns: _Columns, used: Sequence[str]) -> list[int]:
    """The number of rounds in each row."""
    source, others = table.source, columns.besides(*used, "count")
    if "count" in columns:
        counts = []
        for row in table.rows:
            with at(source, row.line):
                counts.append(_count(row.cell(columns["count"]), "count"))
        return counts
    for name in (name for name in others if name not in _ROUND_LABELS):
        cells = {row.cell(columns[name]) for row in table.rows} - {""}
        if (
            2 * sum(bool(is_numeric(c) or SPREADSHEET_ERROR.match(c)) for c in cells)
            >= len(cells)
            > 0
        ):
            raise source.error(
                f"cannot tell whether a row is one round, as {quoted(name)} may count them: "
                "a p-value needs counts, so call that column count, or remove it",
                columns.line,
            )
    if others:
        source.note("took each row as one round")
    return [1] * len(table.rows)


def _local(table: Table, columns: _Columns, network: Network) -> LocalRounds:
    source, dims = table.source, [link.dim for link in network.links]
    names = [f"{name}{e}" for e in range(1, len(dims) + 1) for name in ("setting", "a", "b")]
    for name in columns:
        if re.fullmatch(r"(setting|a|b)\d+", name) and name not in names:
            cause = f"there is a column {name}, but the network has {counted(len(dims), 'link')}"
            raise source.error(cause, columns.line)
    rounds: Counter[Round] = Counter()
    known: dict[str, int] = {}
    places = [columns[name] for name in names]
    for row, count in zip(table.rows, _counts(table, columns, names), strict=True):
        cells = list(map(row.cell, places))
        with at(source, row.line):
            for cell, name in zip(cells, names, strict=True):
                if cell not in known:
                    known[cell] = whole(cell, name)
            rounds[require_round(tuple(known[cell] for cell in cells), dims)] += count
    with at(source):
        return local_rounds(rounds, dims)


def _bell(table: Table, columns: _Columns, network: Network) -> BellRounds:
    counts: Counter[str] = Counter()
    for row in table.rows:
        # A separable link passes a local setting more often than it is found in Φ.
        if any(cell.lower() == "local" for cell in row.cells):
            raise table.source.error(f"this row says 'local', but {PATTERNS_ARE_BELL}", row.line)
    rounds = _counts(table, columns, ["pattern"])
    patterns = patterns_in(table, columns["pattern"], len(network.links))
    for pattern, count in zip(patterns, rounds, strict=True):
        counts[pattern] += count
    with at(table.source):
        return bell_rounds(counts)


def _tallies(table: Table, columns: _Columns, network: Network) -> Tallies:
    source, ends = table.source, end_columns(table.header.cells if table.header else ())
    keys = list(ends[0][:2]) if len(ends) == 1 and "link" not in columns else [columns["link"]]
    passes, trials = columns["passes"], columns["trials"]
    chosen = [name for name in columns if _CHOICE_OF_BASIS.fullmatch(name)][:1]
    used = [name for name in columns if columns[name] in keys]
    columns.besides(*used, *chosen, "passes", "trials", "measurement")
    by_name = len(keys) == 2 or not any(row.cell(keys[0]).isdigit() for row in table.rows)
    named: dict[frozenset[str], list[int]] = defaultdict(list)
    for e, link in enumerate(network.links):
        named[frozenset((link.u, link.v) if by_name else [str(e + 1)])].append(e)
    pairs: dict[int, dict[str, tuple[int, int]]] = defaultdict(dict)
    lines: dict[int, int] = {}
    taken: Counter[tuple[frozenset[str], str]] = Counter()
    measurement = None
    for row in table.rows:
        with at(source, row.line):
            key = [row.cell(k) if by_name else str(whole(row.cell(k), "link")) for k in keys]
            if by_name and len(key) == 1:
                key = list(split_pair(key[0])[:2])
            if frozenset(key) not in named:
                order = "" if by_name else f": they are numbered 1 to {len(network.links)}"
                raise RecordError(f"the network has no link {quoted('–'.join(key))}{order}")
            basis = require_basis(row.cell(columns[chosen[0]])) if chosen else ""
            links, place = named[frozenset(key)], taken[frozenset(key), basis]
            if place == len(links):
                which = " for this basis" * bool(chosen)
                raise RecordError(f"link {quoted('–'.join(key))} has a row{which} already")
            taken[frozenset(key), basis] += 1
            lines[links[place]] = row.line
            tally = _count(row.cell(passes), "passes"), _count(row.cell(trials), "trials")
            pairs[links[place]][basis] = require_tally(*tally)
            if "measurement" in columns:
                stated = require_measurement(row.cell(columns["measurement"]).lower())
                if measurement not in (None, stated):
                    raise RecordError("all links must have the same measurement")
                if chosen and stated != "local":
                    raise RecordError("a basis is for local measurements, not for Bell's")
                measurement = stated
    for e, link in enumerate(network.links):
        if e not in pairs:
            last = table.rows[-1].line if table.rows else columns.line
            raise source.error(f"the table ends with no row for link {e + 1} ({link})", last)
        with at(source, lines[e]):
            if chosen:
                require_bases(link, pairs[e])
    if chosen:
        return by_basis([pairs[e] for e in range(len(pairs))])
    return Tallies(tuple(pairs[e][""] for e in range(len(pairs))), measurement)


# Each sort of record, by the heading that shows it.
_SORTS: dict[str, Callable[[Table, _Columns, Network], Records]] = {
    "setting1": _local,
    "pattern": _bell,
    "passes": _tallies,
}
