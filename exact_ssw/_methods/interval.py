"""The best bounds that a search has found so far, with the runners-up to fall back on."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import GaveUp, OutOfTime
from exact_ssw._methods.checking_time import SECONDS_A_LINK
from exact_ssw._methods.upper.bounds import is_biseparable_proof
from exact_ssw._network import Network

Side = Literal["lower", "upper"]

NO_WITNESS = Bound("lower", fmpq(0), "none", ())

_MOST_FOR_A_PROGRAM = 4.0


@dataclass(frozen=True)
class Found:
    """A bound, and the seconds for which its method had run. Checking takes no longer."""

    bound: Bound
    seconds: float

    @property
    def strength(self) -> tuple[fmpq, bool]:
        if self.bound.side == "lower":
            return self.bound.value, False
        return -self.bound.value, self.bound.value == 0 and is_biseparable_proof(self.bound)


@dataclass
class Interval:
    """Collects the bounds on one network. It is whole at any moment that Ctrl-C may come.

    ``ranked`` lists each side from weakest to strongest. ``obstacles`` tells why methods gave up.
    """

    network: Network
    on_change: Callable[[], None] = lambda: None
    ranked: dict[Side, list[Found]] = field(
        default_factory=lambda: {"lower": [Found(NO_WITNESS, 0)], "upper": []}
    )
    obstacles: dict[str, GaveUp] = field(default_factory=dict)

    @property
    def lower(self) -> Bound:
        return self.ranked["lower"][-1].bound

    @property
    def upper(self) -> Bound:
        return self.ranked["upper"][-1].bound

    @property
    def closed(self) -> bool:
        return bool(self.ranked["upper"]) and self.lower.value >= self.upper.value

    @property
    def decided(self) -> bool:
        return self.lower.value > 0 or self.closed

    def checking_time(self) -> float:
        """A generous guess at the seconds that the checker needs for the best bounds."""
        best = [ranked[-1] for ranked in self.ranked.values() if ranked]
        proofs = sum(
            min(found.seconds / 4, _MOST_FOR_A_PROGRAM)
            if "lp" in found.bound.method
            else found.seconds
            for found in best
        )
        return proofs + SECONDS_A_LINK * len(self.network.links)

    def keep_at_any_cost(self) -> None:
        """Count the bounds so far as free, so that no time limit stops their check."""
        self.ranked = {
            side: [Found(found.bound, 0) for found in ranked]
            for side, ranked in self.ranked.items()
        }

    def timed_out(self, name: str) -> bool:
        return isinstance(self.obstacles.get(name), OutOfTime)

    def take(
        self, name: str, bounds: Callable[[], Iterable[Bound]], until: Callable[[], bool]
    ) -> None:
        """Run a method until it ends, gives up, or has brought about ``until``."""
        start = time.monotonic()
        self.obstacles.pop(name, None)
        try:
            for bound in bounds():
                self.add(Found(bound, time.monotonic() - start))
                if until():
                    return
        except GaveUp as obstacle:
            self.obstacles[name] = obstacle.with_traceback(None)
        except MemoryError:
            self.obstacles[name] = GaveUp("the memory ran out")

    def add(self, found: Found) -> None:
        side, method = found.bound.side, found.bound.method
        if side == "lower" and found.bound.value <= 0:
            return
        # The sort is stable, so of two equal bounds the earlier and cheaper one ranks higher.
        ranked = sorted([found, *self.ranked[side]], key=lambda other: other.strength)
        # Proofs can be large: of each method keep the weakest, which is cheap, and the best two.
        spare = [other for other in ranked if other.bound.method == method][1:-2]
        self.ranked[side] = [other for other in ranked if all(other is not s for s in spare)]
        self.on_change()

    def discard(self, side: Side) -> bool:
        """Give up the best bound of a side, unless it is the last."""
        if len(self.ranked[side]) < 2:
            return False
        self.ranked[side].pop()
        return True
