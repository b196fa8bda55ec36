"""The one loop that gives the methods their turns, for every question.

First each cheap method gets a glance. Then come rounds of tenfold growing effort, which the methods
that are still at work share by their weights. One that runs out starts afresh in the next round,
so a round is left out unless it is small beside all that remains. The clock only cuts this short.
"""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, Protocol, Self, TypeVar

from exact_ssw._base.errors import OptionError
from exact_ssw._base.wording import option
from exact_ssw._base.work import SECOND, Budget, Exhausted, GaveUp, OutOfReach, OutOfTime, OutOfWork
from exact_ssw._checker import TooLarge
from exact_ssw._methods.lookup import searches_of
from exact_ssw._methods.search import Problem, Search, Searches, leaving
from exact_ssw._methods.table import DEFAULT_EFFORT, SHORT_EFFORT, Method, methods_for
from exact_ssw._methods.views import Lender

Result = TypeVar("Result")
Taken = TypeVar("Taken", contravariant=True)

_GLANCE = 0.4 * SECOND
_GRACE = 0.8
"""Seconds that the glances get under any time limit."""
_GROWTH = 10
_WORK_A_LINK = 5
"""What every turn costs, for reading the network."""


class Goal(Protocol[Taken]):
    """Where the results of one question are collected."""

    @property
    def closed(self) -> bool:
        """The two ends have met."""

    @property
    def decided(self) -> bool:
        """The verdict is known, so that more work can only narrow the answer."""

    @property
    def checking(self) -> float:
        """About the work of checking the answer as it stands."""

    def add(self, method: Method, result: Taken, checking: float) -> None: ...

    def still_wants(self, method: Method) -> bool:
        """Whether a method that is quick, or is running, can add to an answer that would do."""


@dataclass(frozen=True)
class Plan:
    """A known verdict ends the search once ``enough`` is spent, or at once if ``verdict_only``.

    After the glances, only the methods of these ``sides`` and the linear program go on. A method
    that is to run ``alone`` gets no glance, and all of the rounds.
    """

    budget: Budget
    enough: float = math.inf
    sides: tuple[str, ...] = ("lower", "upper")
    verdict_only: bool = False
    alone: Method | None = None

    @classmethod
    def of(
        cls,
        effort: float | None,
        time_limit: float | None,
        searching: float,
        short: float = SHORT_EFFORT,
    ) -> Self:
        """The user's limits. Of the time, the fraction ``searching`` is not kept for the check."""
        require_limits(time_limit, effort)
        if effort is None and time_limit is None:
            return cls(Budget(work=DEFAULT_EFFORT * SECOND), short * SECOND)
        budget = Budget() if time_limit is None else Budget.after(searching * float(time_limit))
        return cls(budget if effort is None else budget.part(float(effort) * SECOND))

    @property
    def patient(self) -> bool:
        return self.enough == math.inf

    def share(self, fraction: float, *sides: str) -> Self:
        return replace(self, budget=self.budget.share(fraction), sides=sides)


def require_limits(time_limit: object, effort: object = None) -> None:
    for name, unit, value in (("time limit", " of seconds", time_limit), ("effort", "", effort)):
        if value is None:
            continue
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise OptionError(f"the {name} must be a number, not {type(value).__name__}")
        if not value > 0:  # type: ignore[operator]
            raise OptionError(f"the {name} must be a positive number{unit}, not {value}")
    if isinstance(effort, numbers.Real) and not effort <= 10**9:
        raise OptionError("the effort must be at most 1,000,000,000")


def shown_effort(effort: float | None, plan: Plan) -> float | None:
    """The effort as given, or the one that the default came to. A time limit alone has none."""
    if effort is not None:
        return int(effort) if effort == int(effort) else float(effort)
    if plan.patient:
        return None
    return min(DEFAULT_EFFORT, math.ceil(max(plan.enough, plan.budget.spent - SECOND / 4) / SECOND))


@dataclass
class _Job(Generic[Result]):
    method: Method
    search: Search[Result]
    offered: float = 0


class Loop(Generic[Result]):
    """The methods that apply to a problem. ``obstacles`` tells why some gave up, by their names."""

    def __init__(
        self,
        problem: Problem,
        goal: Goal[Result],
        question: Callable[[Searches], Search[Result] | None],
    ) -> None:
        self.problem, self.goal = problem, goal
        self.obstacles: dict[str, GaveUp] = {}
        self._waiting: list[_Job[Result]] = []
        self._allowed = 0.0
        """What methods have spent of their allowances."""
        lender = Lender(problem)
        for method in methods_for(problem.asked):
            search = question(searches := searches_of(method.name))
            offers = () if search is None else lender.offers(method, search, searches.kinds)
            self._waiting += [_Job(*offer) for offer in offers if offer[1].applies(problem)]

    def glance(self, plan: Plan) -> None:
        if plan.alone is not None:
            # The cut stays, to close the interval if the entangled links fall apart.
            self._waiting = [j for j in self._waiting if j.method.name in ("cut", plan.alone.name)]
        deadline = max(plan.budget.deadline, Budget.after(_GRACE).deadline)
        for job in list(self._waiting):
            if job.method == plan.alone:
                continue
            if job.search.cost(self.problem) <= _GLANCE and self._is_wanted(job, plan, quick=True):
                self._turn(job, plan, Budget(deadline, _GLANCE, whole=plan.budget))

    def rounds(self, plan: Plan) -> None:
        """Go on from the glances, until the plan is met, the budget is spent or all have ended."""
        effort, going = SHORT_EFFORT * SECOND, True
        while going:
            last = (_GROWTH - 2) * effort > self._room(plan, plan.budget).affordable
            budget = plan.budget if last else plan.budget.part(effort)
            waiting = [job for job in self._waiting if job.method.side in (*plan.sides, "both")]
            jobs = [job for job in waiting if last or job.search.cost(self.problem) <= effort]
            going = not last and any(self._is_wanted(job, plan) for job in waiting)
            for place, job in enumerate(jobs):
                if not self._is_wanted(job, plan):
                    continue
                if job.method.allowance and not (job.offered or plan.patient or plan.verdict_only):
                    own = plan.budget.part(job.method.allowance * SECOND)
                    going |= self._turn(job, replace(plan, enough=math.inf), own)
                    self._allowed += own.spent
                else:
                    fraction = job.search.weight / sum(j.search.weight for j in jobs[place:])
                    going |= self._turn(job, plan, self._room(plan, budget).share(fraction))
            effort *= _GROWTH

    def advice(self, plan: Plan, gap: str) -> list[str]:
        """What to do about an answer that is not closed, if more work might help."""
        late = any(isinstance(reason, OutOfTime) for reason in self.obstacles.values())
        if late or (self._waiting and plan.budget.left == math.inf > plan.budget.deadline):
            longer = f"A longer {option('time_limit')} may narrow the {gap}."
            return [f"The time limit was reached. {longer}"]
        if not self._waiting:
            return []
        return [f"The search stopped early. A larger {option('effort')} may narrow the {gap}."]

    def _is_wanted(self, job: _Job[Result], plan: Plan, *, quick: bool = False) -> bool:
        sufficient = plan.verdict_only or plan.budget.spent >= plan.enough + self._allowed
        if self.goal.closed or (self.goal.decided and sufficient):
            return quick and self.goal.still_wants(job.method)
        return True

    def _room(self, plan: Plan, budget: Budget) -> Budget:
        """What may be spent of this budget, given what is known and must still be checked."""
        budget = leaving(budget, self.goal.checking)
        rest = plan.enough + self._allowed - plan.budget.spent
        return budget.part(rest) if self.goal.decided else budget

    def _turn(self, job: _Job[Result], plan: Plan, budget: Budget) -> bool:
        """Run a method, unless it would get little further than before. Tells whether it ran."""
        name, search = job.method.name, job.search
        if plan.budget.affordable and (lead := search.lead(self.problem, plan.budget)):
            plan = replace(plan, enough=max(plan.enough, lead))
            budget = self._room(plan, plan.budget)
        if budget.affordable <= 1.5 * job.offered and (job.offered or not search.always):
            late = budget.seconds_left * SECOND <= budget.left
            self.obstacles.setdefault(name, OutOfTime() if late else OutOfWork())
            return False
        job.offered = max(1, budget.affordable)
        self.obstacles.pop(name, None)
        try:
            for result in search.run(self.problem, budget):
                self.goal.add(job.method, result, search.checking * budget.spent)
                if not self._is_wanted(job, plan, quick=True):
                    break
        except GaveUp as obstacle:
            self.obstacles[name] = obstacle.with_traceback(None)
        except TooLarge as refusal:
            self.obstacles[name] = OutOfReach(str(refusal))
        except MemoryError:
            self.obstacles[name] = OutOfReach("the memory ran out")
        plan.budget.charge(_WORK_A_LINK * len(self.problem.network.links))
        if not isinstance(self.obstacles.get(name), Exhausted):
            self._waiting.remove(job)
        return True
