"""Advice in the caller's own terms: arguments in Python, and flags on the command line.

The choice is made as a message is written, so no finished text is rewritten. Call these functions
where the message is made, not at the top of a module.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_FLAGS = ContextVar("flags", default=False)


@contextmanager
def naming_flags(flags: bool = True) -> Iterator[None]:
    """Word the messages that are made inside the block for the command line."""
    token = _FLAGS.set(flags)
    try:
        yield
    finally:
        _FLAGS.reset(token)


def names_flags() -> bool:
    return _FLAGS.get()


def worded(python: str, command: str) -> str:
    """One of two wordings, for what has no argument of the same name as its flag."""
    return command if names_flags() else python


def option(name: str, value: str | int | None = None) -> str:
    """A keyword argument, or the flag of the same name.

    >>> option("time_limit"), option("method", "auto"), option("relabel", True)
    ('time_limit=', 'method="auto"', 'relabel=True')
    >>> with naming_flags():
    ...     option("time_limit"), option("method", "auto"), option("relabel", True)
    ('--time-limit', '--method auto', '--relabel')
    """
    flag = "--" + name.replace("_", "-")
    if value is None or value is True:
        return worded(f"{name}={value or ''}", flag)
    return worded(
        f'{name}="{value}"' if isinstance(value, str) else f"{name}={value}", f"{flag} {value}"
    )
