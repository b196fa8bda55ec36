"""What a method is given, what it tells the loop about itself, and what it hands back."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

from flint import fmpq

from exact_ssw import _program
from exact_ssw._base.algebraic import Root
from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._checker.borrowed import Work, cycle_labels
from exact_ssw._methods.lower.weaken import Weakened, entangled_part
from exact_ssw._methods.table import AUTO, PROGRAM
from exact_ssw._methods.upper.chain import Chain
from exact_ssw._network import Network

Result = TypeVar("Result", covariant=True)
Coefficient = Callable[[str], fmpq]

AFTER_THE_GLANCE = SECOND
"""The cost of a search that waits until the quick ones have had their try."""

_OVERTIME = 0.8
"""Seconds of checking that may fall past a time limit."""


@dataclass(frozen=True)
class Problem:
    """A network, and the method that was ``asked`` for. A ``patient`` user has set a limit."""

    network: Network
    asked: str = AUTO
    patient: bool = False

    @property
    def is_tree(self) -> bool:
        return len(self.network.links) < len(self.network.parties)

    @property
    def is_auto(self) -> bool:
        return self.asked == AUTO

    @cached_property
    def core(self) -> Weakened:
        """Where lower bounds start: without separable links, unless one witness was asked for."""
        if self.asked in (AUTO, PROGRAM):
            return entangled_part(self.network)
        return Weakened.whole(self.network)

    @cached_property
    def size(self) -> int | None:
        """The variables of the core's linear program, or None if it is too large to build."""
        return _program.program_size(self.core.network, most=_program.MAX_WITH_LIGHT)

    @cached_property
    def chain(self) -> Chain:
        """Where upper bounds start."""
        chain = Chain.start(self.network)
        return chain if self.network.outcomes is not None else chain.without_separable()

    @cached_property
    def labels(self) -> list[int]:
        """For the chain's links: 0 for a bridge, and equal for links in series."""
        return cycle_labels(self.chain.state, Work())


@dataclass(frozen=True)
class GmeEnd:
    """GME above this ``visibility``, and above ``root`` if that is known."""

    visibility: fmpq
    root: Root | None
    proof: Any = field(repr=False)


@dataclass(frozen=True)
class PptEnd:
    """A PPT mixture up to this ``visibility``. If it ``meets`` a method, that one is optimal."""

    visibility: fmpq
    proof: Any = field(repr=False)
    meets: str | None = None


End = GmeEnd | PptEnd


@dataclass(frozen=True)
class Search(Generic[Result]):
    """One method's search for one question. All amounts are work.

    ``run`` yields ever better results, and pays for its steps. If it ends, or gives up for any
    reason but ``Exhausted``, it is not run again.
    """

    run: Callable[[Problem, Budget], Iterable[Result]]
    applies: Callable[[Problem], bool] = lambda _: True
    cost: Callable[[Problem], float] = lambda _: 0
    """It joins the first round of so much effort, or else the last."""
    weight: float = 1
    """Its part in a round, beside the others that are still at work."""
    lead: Callable[[Problem, Budget], float] = lambda *_: 0
    """If not 0, it gets all that is left at once; by default, this much once GME is proven."""
    checking: float = 1
    """At most this fraction of its work is needed to check a result."""
    always: bool = False
    """It is started even with nothing left, as its first result is a plain formula."""


@dataclass(frozen=True)
class Searches:
    """All that a method can do, on networks whose links are of these ``kinds``.

    A method with a rule of its name gives the ``coefficients`` of the witness in such a step,
    scaled so that the step's bound is at most −Σ_F p_F w_F.
    """

    bounds: Search[Bound]
    threshold: Search[End] | None = None
    coefficients: Callable[[Network, Step], Coefficient] | None = None
    kinds: frozenset[str] = frozenset({"isotropic"})


def on_core(
    bounds: Callable[[Network, Budget], Iterable[Bound]],
) -> Callable[[Problem, Budget], Iterator[Bound]]:
    """A search for lower bounds, run on the problem's core."""

    def run(problem: Problem, budget: Budget) -> Iterator[Bound]:
        return (bound.after(*problem.core.steps) for bound in bounds(problem.core.network, budget))

    return run


def witness_threshold(
    ends: Callable[[Network, Budget], Iterable[GmeEnd]],
    applies: Callable[[Problem], bool] = lambda _: True,
    *,
    always: bool = False,
) -> Search[End]:
    """Each witness's threshold is part of the answer, so none is cut short for another's sake."""
    return Search(
        lambda problem, budget: ends(problem.network, budget),
        applies,
        cost=lambda problem: AFTER_THE_GLANCE if problem.asked == PROGRAM else 0,
        lead=lambda *_: math.inf,
        always=always,
    )


def leaving(budget: Budget, checking: float) -> Budget:
    """Under a time limit, a deadline after which so much work of checking still ends in time."""
    return Budget(budget.deadline - max(0.0, checking / SECOND - _OVERTIME), whole=budget)
