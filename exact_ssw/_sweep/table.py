"""The file of a sweep: one row a line, appended as it comes, and read back to resume.

Every line begins with the format's version and the sweep's identity. A file is changed only after
all of its lines, the torn last one too, have been recognised as this sweep's own.
"""

import csv
import io
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePath
from typing import BinaryIO

from exact_ssw._base.errors import FileError, OptionError
from exact_ssw._base.files import StrPath, is_stream, require_writable, write_atomically
from exact_ssw._sweep.rows import COLUMNS, Row

FORMAT = "exact-ssw-sweep"
VERSION = 1
MAX_LINE_BYTES = 100_000

_FORMULA_SIGNS = tuple("=+-@'＝＋－＠ ")
_BOOLEANS = {"true": True, "false": False}


def _guarded(text: str) -> str:
    """A spreadsheet would run what starts like a formula, and make a number of 007 or 1-2."""
    looks_numeric = text[0] in "0123456789." and not text.strip("0123456789.,:/-+eE% ")
    return f"'{text}" if text.startswith(_FORMULA_SIGNS) or looks_numeric else text


@dataclass(frozen=True)
class Layout:
    """How the rows of one sweep stand in a file."""

    task: str
    sweep: str
    is_csv: bool

    @property
    def header(self) -> bytes:
        names = ["version", "sweep", *COLUMNS[self.task]]
        return (",".join(names) + "\n").encode() if self.is_csv else b""

    @property
    def opening(self) -> bytes:
        """What every row begins with."""
        if self.is_csv:
            return f"{VERSION},{self.sweep},".encode()
        return json.dumps(self._marks)[:-1].encode() + b","

    @property
    def _marks(self) -> Row:
        return {"format": FORMAT, "version": VERSION, "sweep": self.sweep, "task": self.task}

    def line(self, row: Row) -> bytes:
        if not self.is_csv:
            return json.dumps(self._marks | row).encode() + b"\n"
        text = io.StringIO()
        cells = [self._cell(name, row[name]) for name in COLUMNS[self.task]]
        csv.writer(text, lineterminator="\n").writerow(cells)
        return self.opening + text.getvalue().encode()

    @staticmethod
    def _cell(name: str, value: object) -> object:
        if isinstance(value, bool):
            return str(value).lower()
        is_text = name in ("network", "error", "notes") and isinstance(value, str)
        return _guarded(str(value)) if is_text else value

    def row(self, line: bytes) -> Row:
        """The inverse of ``line``. Raises ValueError for anything that it cannot have written."""
        columns = COLUMNS[self.task]
        row: Row = {}
        if self.is_csv:
            cells = next(csv.reader([line.decode()]))[2:]
            for (name, kind), cell in zip(columns.items(), cells, strict=True):
                value = _BOOLEANS.get(cell, cell) if kind is bool else cell.removeprefix("'")
                row[name] = None if not cell else int(cell) if kind is int else value
        else:
            stored = json.loads(line)
            row = {name: stored.get(name) for name in columns}
        typed = all(row[name] is None or type(row[name]) is kind for name, kind in columns.items())
        if not typed or row["index"] is None or self.line(row) != line:
            raise ValueError
        return row


def is_csv(path: StrPath) -> bool:
    require_writable(path)
    ending = PurePath(path).suffix.lower()
    if ending not in (".csv", ".jsonl"):
        raise OptionError(f"{os.fspath(path)}: the name of the table must end in .csv or .jsonl")
    if is_stream(path):
        raise FileError(f"{os.fspath(path)}: cannot write: a sweep needs a regular file")
    return ending == ".csv"


class Table:
    """An open, locked file. ``stored`` holds the rows that were found in it, by index."""

    def __init__(self, name: str, stream: BinaryIO, layout: Layout, count: int) -> None:
        self.name, self._stream, self._layout = name, stream, layout
        self.stored: dict[int, Row] = {}
        self._end = 0
        stream.seek(0)
        for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE_BYTES), b""), 1):
            self._recognise(number, line, count)

    def _recognise(self, number: int, line: bytes, count: int) -> None:
        is_header = number == 1 and self._layout.is_csv
        expected = self._layout.header if is_header else self._layout.opening
        torn = not line.endswith(b"\n") and len(line) < MAX_LINE_BYTES
        if not (line.startswith(expected) or (torn and expected.startswith(line))):
            raise self.refusal(
                "this file was not written by this sweep (other networks, options or version)",
                number,
            )
        if torn:
            return
        self._end += len(line)
        if not is_header:
            try:
                row = self._layout.row(line)
            except (ValueError, csv.Error, RecursionError):
                raise self.refusal("the row is damaged", number) from None
            if row["index"] in self.stored or not 0 <= row["index"] < count:
                raise self.refusal("the row's index is repeated or out of range", number)
            self.stored[row["index"]] = row

    def refusal(self, cause: str, line: int | None = None) -> FileError:
        place = self.name if line is None else f"{self.name}, line {line}"
        return FileError(f"{place}: {cause}. It is left as it is: remove it or choose another name")

    def begin(self) -> None:
        """Cut off a torn last line, and start a new file with its header."""
        if self._stream.seek(0, os.SEEK_END) != self._end:
            self._stream.truncate(self._end)
        if not self._end:
            self._write(self._layout.header)

    def append(self, row: Row) -> None:
        self._write(self._layout.line(row))

    def _write(self, data: bytes) -> None:
        try:
            self._stream.write(data)
            self._stream.flush()
        except OSError as error:
            raise FileError(f"{self.name}: cannot write: {error.strerror}") from error

    def replace(self, rows: Iterable[Row]) -> None:
        """Put these rows in the file's place, in one step. The table is closed afterwards."""
        if sys.platform == "win32":
            self._stream.close()
        write_atomically(self.name, self._layout.header + b"".join(map(self._layout.line, rows)))
        self._stream.close()


@contextmanager
def open_table(path: StrPath, layout: Layout, count: int) -> Iterator[Table]:
    name = os.fspath(path)
    try:
        with open(path, "a+b") as stream:
            _lock(name, stream)
            yield Table(name, stream, layout, count)
    except OSError as error:
        raise FileError(f"{name}: cannot write: {error.strerror}") from error


def _lock(name: str, stream: BinaryIO) -> None:
    """Two runs on one file would double its rows. The lock ends with the process that holds it."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        taken = True
    except OSError:
        return  # Some network file systems have no locks.
    else:
        taken = not os.path.samestat(os.fstat(stream.fileno()), os.stat(name))
    if taken:
        raise FileError(f"{name}: another sweep is writing this file")
