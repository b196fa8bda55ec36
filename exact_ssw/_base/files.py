"""Writing files so that a failure leaves the old content in place."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from exact_ssw._base.errors import FileError

StrPath = str | os.PathLike[str]

_MAX_SYMLINKS = 40
_USES: ContextVar[dict[str, str] | None] = ContextVar("uses", default=None)


@contextmanager
def keeping_inputs() -> Iterator[None]:
    """Inside the block, no file may be both claimed as an input and written."""
    token = _USES.set({})
    try:
        yield
    finally:
        _USES.reset(token)


def claim(path: StrPath, use: str) -> None:
    """Record a file as an "input" or an "output". Which of the two comes first does not matter."""
    uses, real = _USES.get(), os.path.realpath(path)
    if uses is not None and uses.setdefault(real, use) != use:
        uses[real] = "input"
        raise FileError(f"{os.fspath(path)}: this run would both read and write that file")


def require_writable(path: StrPath) -> None:
    """Refuse a hopeless destination before any work is spent on what should go there."""
    if not isinstance(path, str | os.PathLike):
        raise FileError(f"expected the path of a file to write, not {type(path).__name__}")
    if not os.fspath(path):
        raise FileError("the name of a file to write is empty")
    if (descriptor := _descriptor(path)) is not None:
        with suppress(OSError, OverflowError):
            os.write(descriptor, b"")
            return
        raise FileError(f"{os.fspath(path)}: cannot write: it is not open for writing")
    claim(path, "output")
    target = Path(os.path.realpath(path))
    if os.path.isdir(target) or not os.path.basename(path):
        raise FileError(f"{os.fspath(path)}: cannot write: it is a folder")
    if not os.path.isdir(target.parent):
        raise FileError(f"{os.fspath(path)}: cannot write: its folder does not exist")
    if not os.access(target if os.path.exists(target) else target.parent, os.W_OK):
        raise FileError(f"{os.fspath(path)}: cannot write: permission denied")


def write_atomically(path: StrPath, content: bytes | str) -> None:
    """Replace the file at ``path`` in one step. A stream is added to. Text becomes UTF-8."""
    require_writable(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        if is_stream(path):
            # Opening /dev/stdout by its name would empty the file behind it.
            descriptor = _descriptor(path)
            for printed in filter(None, (sys.__stdout__, sys.__stderr__)):
                with suppress(OSError, ValueError):
                    printed.flush()
            with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
                stream.write(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise FileError(f"{os.fspath(path)}: cannot write: {error.strerror}") from error


def is_stream(path: StrPath) -> bool:
    """A pipe, a device or an open descriptor, which must not be renamed over."""
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


def _descriptor(path: StrPath) -> int | None:
    """The descriptor that a name such as /dev/stdout, /dev/fd/3 or a link to one stands for."""
    folders = {os.path.realpath(f) for f in ("/dev/fd", "/proc/self/fd", "/proc/thread-self/fd")}
    name = os.fspath(path)
    for _ in range(_MAX_SYMLINKS):
        folder, last = os.path.split(name)
        if last.isdecimal() and len(last) < 20 and os.path.realpath(folder) in folders:
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".exact-ssw-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
