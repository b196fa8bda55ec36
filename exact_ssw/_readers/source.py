"""A file's content, however it was packed and encoded, and messages that point into it."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, TypeVar

from exact_ssw._base.errors import FileError, InputError, LimitError
from exact_ssw._base.files import StrPath
from exact_ssw._readers import limits
from exact_ssw._readers.choices import Choices, place_of
from exact_ssw._readers.frames import frame_cells

Item = TypeVar("Item", bound=tuple[Any, ...])

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file: save it as .xlsx or .csv",
    b"%PDF-": "a PDF document: save the table as .csv",
    b"\x93NUMPY": "a NumPy .npy file: load it, and write it with numpy.savetxt",
    b"PAR1": "a Parquet file: load it with pandas, and write it with to_csv",
    b"\x89HDF": "an HDF5 file: save the table as .csv",
    b"MATLAB ": "a MATLAB file: save the table with writetable",
    b"\x80\x04\x95": "a pickle, which is never loaded: save the network as .csv or GML",
    b"\x80\x05\x95": "a pickle, which is never loaded: save the network as .csv or GML",
    b"{\\rtf": "rich text: save it as plain text",
}
# Python's surrogateescape turns each byte that is not UTF-8 into the character U+DC00 + byte.
_ESCAPED = re.compile("[\udc80-\udcff]")
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
_DECLARED = re.compile(rb"<\?xml[^>]{0,100}encoding=[\"']([\w-]{1,30})")
_FENCE = re.compile(r"^```[\w-]*[ \t]*$", re.MULTILINE)


@dataclass(frozen=True)
class Source:
    """A file as ``text`` with ``\\n`` for line ends, the bytes of a ``workbook``, or a ``frame``.

    ``guesses`` grows while the file is read: for each kind, the first note and the number of cases.
    ``states`` holds what has been read from the files that this one names.
    """

    name: str
    text: str = ""
    workbook: bytes = b""
    frame: Sequence[Sequence[str]] = ()
    choices: Choices = field(default_factory=Choices)
    guesses: dict[str, tuple[str, int]] = field(default_factory=dict)
    states: dict[object, Any] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        return [first + and_more(count) for first, count in self.guesses.values()]

    @property
    def folder(self) -> str:
        """Where the paths in this file begin. For what is no file, that is the working folder."""
        return os.path.dirname(self.name)

    @property
    def suffix(self) -> str:
        return PurePath(self.name.lower().removesuffix(".gz")).suffix

    @property
    def is_json(self) -> bool:
        return bool(re.match(r"\s*(\{|\[\s*[\[\]{\"])", self.text)) or (
            self.suffix == ".json" and bool(self.text)
        )

    def line(self, line: int) -> str:
        return f"{'line' if self.text else 'row'} {line}"

    def place(self, line: int | None = None) -> str:
        return f"{self.name}, {self.line(line)}" if line else self.name

    def error(self, cause: str, line: int | None = None) -> FileError:
        return FileError(f"{self.place(line)}: {cause}")

    def past_limit(self, limit: int, what: str, line: int | None = None) -> LimitError:
        return LimitError(f"{self.place(line)}: past the limit of {limit:,} {what}")

    def require_few_values(self, marks: str, *, words: bool = False) -> None:
        """Count, before any parsing, the ``marks`` that part values, and the words if they do."""
        count = sum(map(self.text.count, marks))
        for start in range(0, len(self.text) if words else 0, 2**20):
            count += len(self.text[start : start + 2**20].split())
        if count > limits.MAX_VALUES:
            raise self.past_limit(limits.MAX_VALUES, "values")

    def note(self, guess: str, line: int | None = None, kind: str = "", label: str = "") -> None:
        first, count = self.guesses.get(kind or guess) or (f"{label}{self.place(line)}: {guess}", 0)
        self.guesses[kind or guess] = first, count + 1

    def warn(self, doubt: str, line: int | None = None, kind: str = "") -> None:
        self.note(doubt, line, kind, "warning: ")

    def column(self, wanted: str, names: Sequence[str]) -> int:
        if (place := place_of(wanted, names)) is None:
            known = f"; there are {listed(names)}" if names else ""
            raise self.error(f"no one column or attribute is called {quoted(wanted)}{known}")
        return place

    def roles(self, names: Sequence[str]) -> dict[str, str]:
        """What the user says that the columns are, by their names in the file."""
        return {names[self.column(n, names)]: role for n, role in self.choices.columns.items()}

    def taken(
        self, items: Sequence[Item], names: Sequence[str], cell: Callable[[Item, int], str]
    ) -> list[Item]:
        """The rows or edges that the user takes. Each begins with its line."""
        kept = [item for item in items if self.choices.takes(item[0])]
        for name, value in self.choices.where.items():
            place = self.column(name, names)
            if value not in (found := [cell(item, place) for item in kept]):
                raise self.error(f"{quoted(name)} is never {quoted(value)}, only {listed(found)}")
            kept = [item for item, text in zip(kept, found, strict=True) if text == value]
        if len(kept) < len(items):
            if not kept:
                raise self.error("none of these rows holds a link")
            self.note(f"took {len(kept):,} of the {len(items):,} rows")
        return kept


@contextmanager
def at(source: Source, line: int | None = None) -> Iterator[None]:
    """Put the file and the line before the message of any ``InputError`` raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source.place(line)}: {error}") from None


def quoted(text: str) -> str:
    """A user's text for a message: in quotes, short, and without control characters."""
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(texts: Iterable[str]) -> str:
    """
    >>> listed("abcdefg")
    "'a', 'b', 'c', 'd', 'e' and 2 more"
    """
    distinct = list(dict.fromkeys(texts))
    more = f" and {len(distinct) - 5:,} more" if len(distinct) > 5 else ""
    return ", ".join(map(quoted, distinct[:5])) + more


def and_more(count: int) -> str:
    """What a note on the first of ``count`` cases says about the others."""
    return f" (and {count - 1:,} more like it)" if count > 1 else ""


def is_table(given: object) -> bool:
    """Whether this is a path, or a DataFrame or Series of pandas, which need not be installed."""
    return isinstance(given, str | os.PathLike) or (
        hasattr(given, "iloc") and hasattr(given, "isna")
    )


def load(path: Any, max_bytes: int | None = None, choices: Choices | None = None) -> Source:
    """The file at ``path``, which may be gzipped; standard input for ``"-"``; or a DataFrame."""
    choices = choices or Choices()
    if is_table(path) and not isinstance(path, str | os.PathLike):
        return Source(f"the {type(path).__name__}", frame=frame_cells(path), choices=choices)
    if not isinstance(path, str | os.PathLike):
        raise FileError(f"expected the path of a file, not {type(path).__name__}")
    name = "standard input" if path == "-" else os.fsdecode(path)
    data = read_bytes(Source(name), path, max_bytes or limits.MAX_FILE_BYTES)
    return decoded(name, data, choices)


def decoded(name: str, data: bytes, choices: Choices) -> Source:
    source = Source(name, "\n")
    if data.startswith(b"PK\x03\x04"):
        return Source(source.name, workbook=data, choices=choices)
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise source.error(f"this is {kind}")
    text = _unix_lines(_decode(source, data)).lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise source.error("a NUL character: the file is damaged or is not text", line)
    if re.match(r"\s*```", text):
        text = _FENCE.sub("", text)
    if not text or text.isspace():
        raise source.error("the file is empty")
    return Source(source.name, text, choices=choices, guesses=source.guesses)


def read_bytes(source: Source, path: StrPath, limit: int) -> bytes:
    try:
        if path != "-":
            with open(path, "rb") as stream:
                data = _at_most(stream, limit)
        elif sys.stdin is None:
            data = b""
        elif hasattr(sys.stdin, "buffer"):
            data = _at_most(sys.stdin.buffer, limit)  # type: ignore[arg-type]
        else:
            data = sys.stdin.read(limit + 1).encode(errors="replace")
    except FileNotFoundError:
        raise source.error("no such file") from None
    except IsADirectoryError:
        raise source.error("this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        raise source.error(f"cannot read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise source.past_limit(limit, "bytes")
    if data.startswith(b"\x1f\x8b"):
        try:
            data = _at_most(gzip.GzipFile(fileobj=io.BytesIO(data)), limit)
        except (OSError, EOFError, zlib.error):
            raise source.error("the gzip data are damaged or cut off") from None
        if len(data) > limit:
            raise source.past_limit(limit, "bytes when unpacked")
    return data


def _at_most(stream: io.BufferedIOBase, limit: int) -> bytes:
    """All of the stream, or a little more than ``limit`` bytes of it."""
    data = io.BytesIO()
    while data.tell() <= limit and (chunk := stream.read1(2**20)):
        data.write(chunk)
    return data.getvalue()


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(source: Source, data: bytes) -> str:
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide)
        except UnicodeDecodeError:
            raise source.error(f"the {wide} text is damaged or cut off") from None
    if declared := _DECLARED.match(data):
        with suppress(LookupError, ValueError):
            encoding = codecs.lookup(declared[1].decode()).name
            # Python also knows codecs such as punycode, which are no character sets.
            if re.match("iso|cp|euc|gb|big5|shift|koi|mac", encoding):
                return data.decode(encoding)
    text = _unix_lines(data.decode(errors="surrogateescape"))
    if stray := _ESCAPED.search(text):
        # Byte by byte, so that a name stays one name in a file that mixes the two encodings.
        # Digits and separators are the same in all code pages: only a spelling can be wrong.
        text = text.translate(_WINDOWS)
        start = text.rfind("\n", 0, stray.start()) + 1
        shown = text[max(start, stray.start() - 20) : stray.start() + 20].partition("\n")[0]
        source.warn(
            f"the encoding is not UTF-8; read it as the code page Windows-1252: {quoted(shown)}. "
            "If that looks wrong, save the file as UTF-8",
            text.count("\n", 0, start) + 1,
        )
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, others, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 8:
            return encoding
    return None
