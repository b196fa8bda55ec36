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


class OutOfTime(Exhausted):
    """The time limit was reached."""


class TooLittleTime(OutOfTime):
    """The method could not have finished in time, so it has left its time unused."""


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

    def require(self, work: float) -> None:
        """Give up, with nothing spent, unless so much work is left."""
        self.check()
        if work > self.left:
            raise OutOfWork("it needs more effort")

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
            raise OutOfTime("the time limit was reached")

    @classmethod
    def after(cls, seconds: float) -> Self:
        return cls(time.monotonic() + seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - _now())

    def within(self, seconds: float) -> "Budget":
        return Budget(min(self.deadline, time.monotonic() + seconds), whole=self)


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
