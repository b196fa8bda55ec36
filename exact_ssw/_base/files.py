"""Writing files so that a failure leaves the old content in place."""

import os
import secrets
from pathlib import Path

from exact_ssw._base.errors import FileError

StrPath = str | os.PathLike[str]


def require_writable(path: StrPath) -> None:
    """Refuse a hopeless destination before any work is spent on what should go there."""
    if not isinstance(path, str | os.PathLike):
        raise FileError(f"expected the path of a file to write, not {type(path).__name__}")
    if not os.fspath(path):
        raise FileError("the name of a file to write is empty")
    target = Path(os.path.realpath(path))
    if os.path.isdir(target) or not os.path.basename(path):
        raise FileError(f"{os.fspath(path)}: cannot write: it is a folder")
    if not os.path.isdir(target.parent):
        raise FileError(f"{os.fspath(path)}: cannot write: its folder does not exist")
    if not os.access(target if os.path.exists(target) else target.parent, os.W_OK):
        raise FileError(f"{os.fspath(path)}: cannot write: permission denied")


def write_atomically(path: StrPath, content: bytes | str) -> None:
    """Replace the file at ``path`` in one step. Text is written as UTF-8."""
    require_writable(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # A pipe or device must not be renamed over.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise FileError(f"{os.fspath(path)}: cannot write: {error.strerror}") from error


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
