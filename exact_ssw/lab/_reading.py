"""Reading records: rounds of local measurements, joint Bell outcomes, or passes and trials."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from exact_ssw._base.errors import InputError
from exact_ssw._base.text import counted
from exact_ssw._network import Network
from exact_ssw._network.model import require_pattern
from exact_ssw._readers.documents import read_json
from exact_ssw._readers.rows import Row, Table, heading, read_table, require_width
from exact_ssw._readers.source import Source, at, listed, load, quoted
from exact_ssw._readers.values import whole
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

_KINDS = {"setting1", "pattern", "passes"}
_ALIASES = {"counts": "count", "patterns": "pattern"}
_ROUND_LABELS = {"round", "time", "timestamp", "date", "index", "id", "shot", "trial", "run"}
_CHOICE_OF_BASIS = re.compile(r"(?:measurement)?(?:settings?|bas[ie]s)")
_SHAPES = (
    "records are a file, a mapping from patterns to counts, a pair (passes, trials) for each link, "
    "or rounds with a triple (setting, a, b) for each link"
)


def read_records(records: Any, network: Network) -> tuple[Records, tuple[str, ...]]:
    """The records, and notes on what was guessed while reading them."""
    if not isinstance(records, str | os.PathLike):
        return _from_python(records, network), ()
    source = load(records)
    found = _from_json(source, network) if source.is_json else _from_table(source, network)
    return found, tuple(source.notes)


def _from_python(records: Any, network: Network) -> Records:
    links, dims = len(network.links), [link.dim for link in network.links]
    if isinstance(records, Mapping):
        counts = records.items()
        return bell_rounds({require_pattern(k, links): count_of(n, repr(k)) for k, n in counts})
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


def _from_json(source: Source, network: Network) -> BellRounds:
    document = read_json(source)
    if not isinstance(document, dict):
        raise source.error("records in JSON are one object that maps patterns to counts", 1)
    counts = {}
    for pattern, text in document.items():
        try:
            require_pattern(pattern, len(network.links))
            if not isinstance(text, str):
                raise RecordError(f"the count of pattern {pattern[:60]} is not a number")
            counts[pattern] = _count(text, "count")
        except InputError:
            line = source.text.count("\n", 0, max(0, source.text.find(f'"{pattern}"'))) + 1
            with at(source, line):
                raise
    with at(source):
        return bell_rounds(counts)


def _count(text: str, name: str) -> int:
    return count_of(whole(text, name), name)


def _name(cell: str) -> str:
    return _ALIASES.get(heading(cell), heading(cell))


def _from_table(source: Source, network: Network) -> Records:
    table = read_table(source, lambda cells: any(_name(cell) in _KINDS for cell in cells))
    if table.header is None:
        if not table.rows or not re.fullmatch("[01]+", table.rows[0].cell(0)):
            raise source.error(
                "expected a header: setting1,a1,b1,… for local measurements, pattern,count for "
                "Bell measurements, or link,passes,trials",
                table.rows[0].line if table.rows else None,
            )
        if len(table.rows[0].cells) != 2:
            raise source.error(
                "without a header, a row is a pattern and a count", table.rows[0].line
            )
        source.note("there is no header; took the columns as pattern and count")
    header = table.header or Row(table.rows[0].line, ("pattern", "count"))
    if any("%" in cell for cell in header.cells):
        raise source.error("a p-value needs counts, not percentages", header.line)
    columns = _Columns(source, header)
    if table.title and any(cell[:1].isdigit() for cell in table.title[-1].cells[1:]):
        raise source.error("a row of numbers stands above the header", table.title[-1].line)
    for row in table.rows:
        require_width(source, table, row, len(header.cells))
    kinds = sorted(_KINDS & columns.keys())
    if len(kinds) > 1:
        raise source.error(f"the columns {' and '.join(kinds)} do not go together", header.line)
    if "setting1" in columns:
        return _local(source, table, columns, network)
    if "pattern" in columns:
        return _bell(source, table, columns, network)
    return _tallies(source, table, columns, network)


class _Columns(dict[str, int]):
    """Positions by heading. Asking for a column that is not there is the file's error."""

    def __init__(self, source: Source, header: Row) -> None:
        self.source, self.line = source, header.line
        for place, name in enumerate(map(_name, header.cells)):
            if name and name in self:
                raise source.error(f"two columns are headed {quoted(name)}", self.line)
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


def _weighted(
    source: Source, table: Table, columns: _Columns, names: Sequence[str]
) -> dict[tuple[str, ...], tuple[int, int]]:
    """Each distinct choice of these cells, with its first line and its number of rounds."""
    places = [columns[name] for name in names]
    others = columns.besides(*names, "count")
    if "count" not in columns and others:
        if doubtful := [name for name in others if name not in _ROUND_LABELS]:
            raise source.error(
                f"cannot tell whether a row is one round, as {quoted(doubtful[0])} may count them: "
                "a p-value needs counts, so call that column count, or remove it",
                columns.line,
            )
        source.note("took each row as one round")
    found: dict[tuple[str, ...], tuple[int, int]] = {}
    for row in table.rows:
        count = 1
        if "count" in columns:
            with at(source, row.line):
                count = _count(row.cell(columns["count"]), "count")
        cells = tuple(map(row.cell, places))
        line, before = found.get(cells, (row.line, 0))
        found[cells] = line, before + count
    return found


def _local(source: Source, table: Table, columns: _Columns, network: Network) -> LocalRounds:
    dims = [link.dim for link in network.links]
    names = [f"{name}{e}" for e in range(1, len(dims) + 1) for name in ("setting", "a", "b")]
    for name in columns:
        if re.fullmatch(r"(setting|a|b)\d+", name) and name not in names:
            cause = f"there is a column {name}, but the network has {counted(len(dims), 'link')}"
            raise source.error(cause, columns.line)
    rounds: Counter[Round] = Counter()
    known: dict[str, int] = {}
    for cells, (line, count) in _weighted(source, table, columns, names).items():
        with at(source, line):
            for cell, name in zip(cells, names, strict=True):
                if cell not in known:
                    known[cell] = whole(cell, name)
            rounds[require_round(tuple(known[cell] for cell in cells), dims)] += count
    with at(source):
        return local_rounds(rounds, dims)


def _bell(source: Source, table: Table, columns: _Columns, network: Network) -> BellRounds:
    links = len(network.links)
    rows = _weighted(source, table, columns, ["pattern"])
    texts = [text for (text,) in rows]
    # Only a pattern of full length shows that the records are not those of a smaller network.
    lengths = set(map(len, texts))
    padded = len(lengths) > 1 and max(lengths) == links and "" not in texts
    padded = padded and not any(text.startswith("0") and text != "0" for text in texts)
    if padded:
        source.note("put back the leading zeros that the patterns have lost")
    counts: Counter[str] = Counter()
    for (text,), (line, count) in rows.items():
        with at(source, line):
            counts[require_pattern(text.zfill(links) if padded else text, links)] += count
    with at(source):
        return bell_rounds(counts)


def _tallies(source: Source, table: Table, columns: _Columns, network: Network) -> Tallies:
    by_name = "link" not in columns and ("u" in columns or "v" in columns)
    keys = [columns[name] for name in (("u", "v") if by_name else ("link",))]
    passes, trials = columns["passes"], columns["trials"]
    columns.besides(*(("u", "v") if by_name else ("link",)), "passes", "trials", "measurement")
    waiting: dict[frozenset[str], list[int]] = defaultdict(list)
    for e, link in reversed(list(enumerate(network.links))):
        waiting[frozenset((link.u, link.v) if by_name else [str(e + 1)])].append(e)
    pairs: dict[int, tuple[int, int]] = {}
    measurement = None
    for row in table.rows:
        with at(source, row.line):
            key = [row.cell(k) if by_name else str(whole(row.cell(k), "link")) for k in keys]
            if frozenset(key) not in waiting:
                order = "" if by_name else f": they are numbered 1 to {len(network.links)}"
                raise RecordError(f"the network has no link {quoted('–'.join(key))}{order}")
            if not waiting[frozenset(key)]:
                raise RecordError(f"link {quoted('–'.join(key))} has a row already")
            tally = _count(row.cell(passes), "passes"), _count(row.cell(trials), "trials")
            pairs[waiting[frozenset(key)].pop()] = require_tally(*tally)
            if "measurement" in columns:
                stated = require_measurement(row.cell(columns["measurement"]).lower())
                if measurement not in (None, stated):
                    raise RecordError("all links must have the same measurement")
                measurement = stated
    for e, link in enumerate(network.links):
        if e not in pairs:
            last = table.rows[-1].line if table.rows else columns.line
            raise source.error(f"the table ends with no row for link {e + 1} ({link})", last)
    return Tallies(tuple(pairs[e] for e in range(len(pairs))), measurement)
