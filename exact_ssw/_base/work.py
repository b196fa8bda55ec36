"""Budgets of work, time limits and Ctrl-C.

Every long loop pays for its steps. A unit of work is about a microsecond of an ordinary core, but
it is counted from sizes and never measured, so a search ends at the same step on every run.
"""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

SECOND = 1_000_000
"""About the work that one core does in a second."""

_this_thread = threading.local()


class GaveUp(Exception):
    """A method could not tell. The message says why; it is never evidence for a "no"."""


class Exhausted(GaveUp):
    """The budget has run out. With a larger one, the method might tell."""


class OutOfWork(Exhausted):
    """The next step costs more work than is left."""

    def __init__(self, message: str = "it needs more effort") -> None:
        super().__init__(message)


class OutOfTime(Exhausted):
    """The time limit was reached."""

    def __init__(self, message: str = "the time limit was reached") -> None:
        super().__init__(message)


class OutOfReach(GaveUp):
    """The problem is too large for this method, as found before spending memory on it."""


@dataclass
class Budget:
    """So much ``work``, to be done before a ``deadline`` on the monotonic clock.

    ``Budget()`` never runs out. What a part of a budget spends, the whole has spent too.
    """

    deadline: float = math.inf
    work: float = math.inf
    spent: float = 0
    whole: "Budget | None" = None

    @property
    def left(self) -> float:
        own = max(0.0, self.work - self.spent)
        return own if self.whole is None else min(own, self.whole.left)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - _now())

    @property
    def affordable(self) -> float:
        """About the work that can still be done. With no deadline it is exactly ``left``."""
        return min(self.left, self.seconds_left * SECOND)

    def part(self, work: float) -> "Budget":
        return Budget(self.deadline, work, whole=self)

    def share(self, fraction: float) -> "Budget":
        """A part with this fraction of the work, and of the time, that is left."""
        deadline = min(self.deadline, _now() + fraction * self.seconds_left)
        return Budget(deadline, fraction * self.left, whole=self)

    def require(self, work: float) -> None:
        """Give up, with nothing spent, unless so much work is left."""
        self.check()
        if work > self.left:
            raise OutOfWork

    def spend(self, work: float) -> None:
        """Pay for a step before taking it."""
        self.require(work)
        self.charge(work)

    def charge(self, work: float) -> None:
        """Pay for a step that has been taken, or that must be."""
        self.spent += work
        if self.whole is not None:
            self.whole.charge(work)

    def check(self) -> None:
        if _now() >= self.deadline:
            raise OutOfTime

    @classmethod
    def after(cls, seconds: float) -> Self:
        """For the user's own time limit. Nothing else may depend on the clock."""
        return cls(time.monotonic() + seconds)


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
