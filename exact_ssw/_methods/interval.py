"""The best bounds that a search has found so far, with the runners-up to fall back on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.work import SECOND
from exact_ssw._methods.loop import Loop, Plan
from exact_ssw._methods.search import Problem
from exact_ssw._methods.table import Method
from exact_ssw._methods.upper.proofs import as_biseparable, is_biseparable_proof
from exact_ssw._network import Network

Side = Literal["lower", "upper"]

NO_WITNESS = Bound("lower", fmpq(0), "none", ())

_CHECKING_A_LINK = 50
_MOST_CHECKING = 4 * SECOND


@dataclass(frozen=True)
class Found:
    """A bound, a generous guess at the work of checking it, and the method that found it."""

    bound: Bound
    checking: float
    finder: Method | None = None

    @property
    def strength(self) -> tuple[fmpq, bool]:
        if self.bound.side == "lower":
            return self.bound.value, False
        return -self.bound.value, is_biseparable_proof(self.bound)


@dataclass
class Interval:
    """Collects the bounds on one network. It is whole at any moment that Ctrl-C may come.

    ``ranked`` lists each side from weakest to strongest. The weakest is the first that was found.
    It counts as closed once its relative width is within the ``tolerance``.
    """

    network: Network
    on_change: Callable[[], None] = lambda: None
    ranked: dict[Side, list[Found]] = field(
        default_factory=lambda: {"lower": [Found(NO_WITNESS, 0)], "upper": []}
    )
    tolerance: fmpq | int = 0

    @property
    def lower(self) -> Bound:
        return self.ranked["lower"][-1].bound

    @property
    def upper(self) -> Bound:
        return self.ranked["upper"][-1].bound

    @property
    def closed(self) -> bool:
        reach = self.lower.value * (1 + self.tolerance) if self.tolerance else self.lower.value
        return bool(self.ranked["upper"]) and reach >= self.upper.value

    @property
    def decided(self) -> bool:
        return self.lower.value > 0 or self.closed

    @property
    def checking(self) -> float:
        best = (ranked[-1].checking for ranked in self.ranked.values() if ranked)
        proofs = sum(min(work, _MOST_CHECKING) for work in best)
        return proofs + _CHECKING_A_LINK * len(self.network.links)

    def begin(self, asked: str, plan: Plan) -> Loop[Bound]:
        """The loop that narrows this interval, after its glances."""
        loop = Loop(Problem(self.network, asked, plan.patient), self, lambda found: found.bounds)
        loop.glance(plan)
        return loop

    def still_wants(self, method: Method) -> bool:
        """After a PPT mixture, an upper bound may go on to prove biseparability."""
        is_mixture = self.closed and not self.upper.value
        return method.side == "upper" and is_mixture and not is_biseparable_proof(self.upper)

    def add(self, method: Method, bound: Bound, checking: float) -> None:
        found = Found(as_biseparable(self.network, bound), checking, method)
        known = self.ranked[bound.side]
        if known and found.strength <= known[0].strength:
            return
        # The sort is stable, so of two equal bounds the earlier and cheaper one ranks higher.
        ranked = sorted([found, *known], key=lambda other: other.strength)
        # Proofs can be large: of each method keep the weakest, which is cheap, and the best two.
        spare = [other for other in ranked if other.bound.method == bound.method][1:-2]
        self.ranked[bound.side] = [other for other in ranked if all(other is not s for s in spare)]
        self.on_change()

    def discard(self, side: Side) -> bool:
        """Give up the best bound of a side, unless it is the last."""
        if len(self.ranked[side]) < 2:
            return False
        self.ranked[side].pop()
        return True
