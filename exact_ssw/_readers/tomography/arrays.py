"""The arrays in NumPy's ``.npy`` and ``.npz`` files and MATLAB's ``.mat``, as lists of text.

Only numbers and text are decoded, and sizes are checked first. ``scipy.io.loadmat`` is not used, as
a damaged file can crash the interpreter there.
"""

import io
import math
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy

from exact_ssw._base.errors import InputError
from exact_ssw._readers import limits
from exact_ssw._readers.source import Source

Arrays = dict[str, Any]
"""Each variable as nested lists of text, or None if it is of no use here."""

_MAX_ENTRIES = 2 * 256**2
_DAMAGE = (
    *(ValueError, TypeError, LookupError, EOFError, OSError, RuntimeError, SyntaxError),
    *(OverflowError, struct.error, zlib.error, zipfile.BadZipFile, tokenize.TokenError),
)

# The numbers of types and classes are those of MathWorks' "MAT-File Format", level 5.
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _CHAR, _NUMERIC = 1, 4, range(6, 16)
_IS_COMPLEX = 0x800


def read_arrays(source: Source, data: bytes) -> Arrays | None:
    """None if the file is in none of these formats."""
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise source.error("HDF5 and MATLAB's version 7.3 are not read: save it with '-v7'")
    if data[:1] == b"\x80" and data[1:2] in b"\2\3\4\5":
        raise source.error("this is a pickle, which is never loaded: use numpy.save on the matrix")
    try:
        if data.startswith(b"\x93NUMPY"):
            return {"": _npy(source, data)}
        if data.startswith(b"MATLAB"):
            return _mat(source, data)
        return _npz(source, data) if data.startswith(b"PK\3\4") else None
    except InputError:
        raise
    except _DAMAGE:
        raise source.error("the file is damaged or cut off") from None


def _npy(source: Source, data: bytes) -> Any:
    stream = io.BytesIO(data)
    is_first = npy.read_magic(stream) == (1, 0)
    header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
    shape, by_columns, dtype = header(stream)
    if dtype.hasobject:
        raise source.error("it holds pickled objects, which are never loaded: save plain numbers")
    if dtype.kind not in "fciuU" or min(shape, default=0) < 0:
        return None
    if math.prod(max(1, length) for length in shape) > _MAX_ENTRIES:
        raise source.past_limit(_MAX_ENTRIES, "entries in an array")
    values = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return values.reshape(shape, order="F" if by_columns else "C").astype(str).tolist()


def _npz(source: Source, data: bytes) -> Arrays | None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not all(member.filename.endswith(".npy") for member in members):
            return None
        if sum(member.file_size for member in members) > limits.MAX_STATE_BYTES:
            raise source.past_limit(limits.MAX_STATE_BYTES, "bytes when unpacked")
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise source.error("the archive is not packed as numpy.savez packs it")
        return {m.filename[:-4]: _npy(source, archive.open(m).read(m.file_size)) for m in members}


def _mat(source: Source, data: bytes) -> Arrays:
    endian = {b"IM": "<", b"MI": ">"}[data[126:128]]
    arrays, room = {}, limits.MAX_STATE_BYTES
    for kind, body in _elements(data[128:], endian):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            body = unpacker.decompress(body, room + 1)
            if (room := room - len(body)) < 0:
                raise source.past_limit(limits.MAX_STATE_BYTES, "bytes when unpacked")
            if not unpacker.eof:
                raise EOFError
            kind, body = next(_elements(body, endian), (0, b""))
        if kind == _MATRIX:
            name, value = _variable(body, endian, nested=False)
            arrays[name] = value
    return arrays


def _elements(data: bytes, endian: str) -> Iterator[tuple[int, bytes]]:
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(endian + "II", data, start)
        if kind >> 16:  # Up to four bytes share the tag with their size.
            yield kind & 0xFFFF, data[start + 4 : start + 4 + (kind >> 16)]
            size = 0
        elif start + 8 + size > len(data):
            raise EOFError
        else:
            yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _variable(body: bytes, endian: str, nested: bool) -> tuple[str, Any]:
    (_, flags), (_, dims), (_, title), *parts = _elements(body, endian)
    (bits,), name = struct.unpack_from(endian + "I", flags), title.decode("latin-1")
    sort = bits & 0xFF
    if sort == _CELL and not nested:
        return name, [_variable(part, endian, nested=True)[1] for _, part in parts]
    if sort != _CHAR and sort not in _NUMERIC:
        return name, None
    shape = np.frombuffer(dims, endian + "u4").tolist()
    if math.prod(max(1, length) for length in shape) > _MAX_ENTRIES:
        return name, None
    values, *imag = (
        np.frombuffer(part, endian + _TYPES[kind]).reshape(shape, order="F") for kind, part in parts
    )
    if sort == _CHAR:
        return name, " ".join("".join(map(chr, row)) for row in values.tolist())
    if len(imag) != bool(bits & _IS_COMPLEX):
        raise ValueError
    texts = values.astype(str)
    if imag:
        signs = np.where(np.signbit(imag[0]), "", "+")
        texts = texts + signs + imag[0].astype(str) + "j"
    return name, texts.tolist()
