"""Time limits and Ctrl-C. Every long loop calls ``clock.check()``."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

_this_thread = threading.local()


class GaveUp(Exception):
    """A method could not tell. The message says why; it is never evidence for a "no"."""


class OutOfTime(GaveUp):
    """The time limit was reached."""


class TooLittleTime(OutOfTime):
    """The method could not have finished in time, so it has left its time unused."""


class OutOfReach(GaveUp):
    """The problem is too large for this method, as found before spending memory on it."""


@dataclass(frozen=True)
class Clock:
    """A deadline on the monotonic clock. ``Clock()`` never runs out."""

    deadline: float = math.inf

    @classmethod
    def after(cls, seconds: float) -> Self:
        return cls(time.monotonic() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - _now())

    def within(self, seconds: float) -> Self:
        """This deadline, or so many seconds from now if that is sooner."""
        return type(self)(min(self.deadline, time.monotonic() + seconds))

    def check(self) -> None:
        if _now() >= self.deadline:
            raise OutOfTime("the time limit was reached")


@contextmanager
def interrupts_at_the_clock() -> Iterator[None]:
    """Hold Ctrl-C back until a clock is next read. A second one is not held back.

    A search goes on to check and report what it has. An interrupt at just any point could leave a
    library half imported or a kernel half compiled, or be swallowed there.
    """
    ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not ours or threading.current_thread() is not threading.main_thread():
        yield
        return

    def hold(*_: object) -> None:
        _this_thread.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
        _now()
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _this_thread.interrupted = False


def _now() -> float:
    if getattr(_this_thread, "interrupted", False):
        _this_thread.interrupted = False
        raise KeyboardInterrupt
    return time.monotonic()
