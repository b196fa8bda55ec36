"""Time limits. Every long loop calls ``clock.check()``."""

import math
import time
from dataclasses import dataclass
from typing import Self


class GaveUp(Exception):
    """A method could not tell. The message says why; it is never evidence for a "no"."""


class OutOfTime(GaveUp):
    """The time limit was reached."""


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
        return max(0.0, self.deadline - time.monotonic())

    def within(self, seconds: float) -> Self:
        """This deadline, or so many seconds from now if that is sooner."""
        return type(self)(min(self.deadline, time.monotonic() + seconds))

    def check(self) -> None:
        if time.monotonic() >= self.deadline:
            raise OutOfTime("the time limit was reached")
