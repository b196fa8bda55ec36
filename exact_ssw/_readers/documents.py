"""JSON, with numbers kept as their text and objects that know their line."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any

from exact_ssw._readers import limits
from exact_ssw._readers.source import Source, quoted

_TRAILING_COMMA = re.compile(r",\s*(?=[]}])")
_OPEN_STRING = re.compile(r'"(?>[^"\\]++|\\.)*+\\?', re.DOTALL)
_NOT_STRUCTURE = bytes(byte for byte in range(256) if byte not in b'"[]{},\n')


class Record(dict[str, Any]):
    """A JSON object, YAML mapping or GML list, and the ``line`` on which it begins."""

    __slots__ = ("line",)

    def __init__(self, line: int, pairs: Any = ()) -> None:
        super().__init__(pairs)
        self.line = line


def read_json(source: Source) -> Any:
    """The document, in which every object is a ``Record`` and every number is a string."""
    structure = _structure(source, limits.MAX_VALUES)
    lines = _object_lines(structure)

    def record(pairs: list[tuple[str, Any]]) -> Record:
        found = Record(next(lines), pairs)
        if len(found) < len(pairs):
            raise source.error(_repeated_key(pairs), found.line)
        return found

    return _parse(source, record, integer=str, decimal=str)


def read_plain_json(source: Source) -> Any:
    """The document as ``json.loads`` gives it, if it keeps within a certificate's limits."""
    _structure(source, limits.MAX_CERTIFICATE_VALUES)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise source.error(_repeated_key(pairs))
        return found

    def integer(text: str) -> int:
        if len(text) > limits.MAX_INTEGER_DIGITS:
            raise source.past_limit(limits.MAX_INTEGER_DIGITS, "digits in a JSON integer")
        return int(text)

    return _parse(source, unique, integer, decimal=float)


def records(source: Source, parent: Record, key: str) -> list[Record]:
    """The list of objects under ``key``; empty if there is none."""
    items = parent.get(key)
    if items is None:
        return []
    if not isinstance(items, list):
        raise source.error(f"{quoted(key)} must be a list", getattr(items, "line", parent.line))
    for place, item in enumerate(items, 1):
        if not isinstance(item, Record):
            raise source.error(f"item {place} of {quoted(key)} must have named fields", parent.line)
    return items


def one_of(source: Source, document: Record, *keys: str) -> str:
    """The key that holds something, of several that mean the same."""
    if len(found := [key for key in keys if document.get(key)]) > 1:
        raise source.error(f"there are both {found[0]!r} and {found[1]!r}: keep one", document.line)
    return next((key for key in found or keys if key in document), keys[0])


def text_field(source: Source, record: Record, key: str) -> str:
    value = record.get(key)
    if value is None:
        raise source.error(f"{quoted(key)} is missing", record.line)
    if not isinstance(value, str):
        raise source.error(f"{quoted(key)} must be one name or number", record.line)
    return value


def _parse(
    source: Source,
    make_object: Callable[[list[tuple[str, Any]]], Any],
    integer: Callable[[str], Any],
    decimal: Callable[[str], Any],
) -> Any:
    try:
        return json.loads(
            source.text,
            object_pairs_hook=make_object,
            parse_int=integer,
            parse_float=decimal,
            parse_constant=decimal,
        )
    except json.JSONDecodeError as error:
        # Python 3.13 points at a trailing comma, and older versions at the bracket after it.
        comma = _TRAILING_COMMA.match(source.text, error.pos)
        place = comma.end() if comma else error.pos
        rest, line = source.text[place:], source.text.count("\n", 0, place) + 1
        if not rest.strip() or _OPEN_STRING.fullmatch(rest):
            raise source.error("the JSON ends too soon: the file is cut off", line) from None
        near = quoted(rest[:50].partition("\n")[0])
        cause = error.msg.removesuffix(" at")
        if rest.startswith(("//", "/*", "#")):
            cause = "JSON has no comments"
        elif rest[0] in "]}" and source.text[:place].rstrip().endswith(","):
            cause = "take out the comma before it"
        raise source.error(f"not valid JSON at {near}: {cause}", line) from None


def _structure(source: Source, max_values: int) -> bytes:
    """The brackets, commas and line ends outside strings, if they keep within the limits."""
    if not source.text:
        raise source.error("this is a zip archive or a table, not JSON")
    unescaped = source.text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    if len(marks) - marks.count(b"\n") - marks.count(b"]") - marks.count(b"}") > max_values:
        raise source.past_limit(max_values, "values")
    structure = re.sub(rb'"[^"]*"?', b"", marks)
    steps = (1 if mark in b"[{" else -1 for mark in structure.translate(None, b",\n"))
    if any(depth > limits.MAX_NESTING for depth in accumulate(steps)):
        raise source.past_limit(limits.MAX_NESTING, "levels of nesting")
    return structure


def _object_lines(structure: bytes) -> Iterator[int]:
    """The first line of each object, in the order in which objects end and ``json`` builds them."""
    line, open_objects = 1, []
    for mark in structure.translate(None, b",[]").decode():
        if mark == "\n":
            line += 1
        elif mark == "{":
            open_objects.append(line)
        else:
            yield open_objects.pop()


def _repeated_key(pairs: list[tuple[str, Any]]) -> str:
    [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
    return f"the key {quoted(key)} appears twice in one object"
