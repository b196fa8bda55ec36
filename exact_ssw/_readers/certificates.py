"""Certificates: JSON, gzipped or not."""

import gzip
import json
import os
import zlib
from pathlib import Path
from typing import Any

from exact_ssw._errors import FileError, LimitError
from exact_ssw._files import StrPath

MAX_UNPACKED = 2**28


def read_certificate(path: StrPath) -> dict[str, Any]:
    """The JSON object in a certificate file. Whether it proves anything is the checker's job."""
    name = os.fspath(path)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("a key appears twice in one object")
        return found

    try:
        with Path(path).open("rb") as stream:
            packed = stream.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.open(stream) if packed else stream).read(MAX_UNPACKED + 1)
        if len(data) <= MAX_UNPACKED:
            document = json.loads(data, object_pairs_hook=unique)
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        raise FileError(f"{name}: cannot read: {error}") from None
    if len(data) > MAX_UNPACKED:
        raise LimitError(f"{name}: past the limit of {MAX_UNPACKED:,} bytes")
    if not isinstance(document, dict):
        raise FileError(f"{name}: a certificate is a JSON object")
    return document
