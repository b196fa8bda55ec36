"""The verdict alone, for searches that need it on many networks."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from exact_ssw import _program
from exact_ssw._base.work import SECOND, Budget, Exhausted
from exact_ssw._methods.interval import Interval
from exact_ssw._methods.lookup import searches_of
from exact_ssw._methods.loop import Loop, Plan
from exact_ssw._methods.parts.stand_ins import StandIn, has_outcomes, resolved
from exact_ssw._methods.search import Problem
from exact_ssw._methods.table import AUTO, METHODS, PROGRAM, SHORT_EFFORT
from exact_ssw._network import Network

_WORK = 1000
_WORK_A_LINK = 40
_QUICK, _QUICK_A_LINK = 30_000, 1000
_PAST_THE_PROGRAM = 1.5 * SECOND


def quick_verdict(network: Network, budget: Budget, *, brief: bool = True) -> Interval:
    """A glance with each witness, or less if ``brief``. It can prove GME, but never the opposite.

    Raises ``Exhausted`` if nothing is left to begin with.
    """
    budget.spend(_WORK + _WORK_A_LINK * len(network.links))
    if not has_outcomes(network):
        plain = StandIn.with_outcomes(network, budget)
        return _carried_back(network, plain, quick_verdict(plain.network, budget, brief=brief))
    interval, problem = Interval(network), Problem(network)
    if len(problem.core.network.components()) == 1:
        # A method with an allowance is slow, and is there for the value rather than the sign.
        quick = (m for m in METHODS.values() if m.side == "lower" and not m.allowance)
        witnesses = [searches_of(method.name) for method in quick]
        loop = Loop(problem, interval, lambda s: s.bounds if s in witnesses else None)
        allowed = max(_QUICK + _QUICK_A_LINK * len(network.links), budget.affordable / 100)
        loop.glance(_plan(budget.part(allowed) if brief else budget))
    return interval


def verdict(network: Network, budget: Budget, *, patient: bool = False) -> Interval:
    """Every method, until one decides. Past the linear program's reach, more work seldom does, so
    only a ``patient`` search goes on for long."""
    if not has_outcomes(network):
        return _by_stand_ins(network, budget, patient)
    if (interval := quick_verdict(network, budget)).decided:
        return interval
    loop = interval.begin(AUTO, _plan(budget))
    if not interval.decided:
        size = loop.problem.size
        in_reach = patient or (size is not None and size <= 2 * _program.EXACT_REACH)
        loop.rounds(_plan(budget if in_reach else budget.part(_PAST_THE_PROGRAM)))
    return interval


def is_gme(interval: Interval) -> bool:
    return bool(interval.lower.value > 0)


def is_ppt_mixture(interval: Interval) -> bool:
    return interval.closed and not interval.upper.value


def first_that_holds(low: int, high: int, holds: Callable[[int], bool]) -> int:
    """By bisection between a number that fails and one that holds. Neither is asked about."""
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _by_stand_ins(network: Network, budget: Budget, patient: bool) -> Interval:
    """The network can be a PPT mixture only if what its parties can make of it is one."""
    plain = StandIn.with_outcomes(network, budget)
    interval = _carried_back(
        network, plain, found := verdict(plain.network, budget, patient=patient)
    )
    if is_ppt_mixture(found):
        with suppress(Exhausted):
            interval.ranked["upper"] = from_above(network, budget, patient=patient).ranked["upper"]
    return interval


def from_above(network: Network, budget: Budget, *, patient: bool) -> Interval:
    """Seek a PPT mixture for links that have no outcomes. Only the upper bound is the network's."""
    if has_outcomes(named := resolved(network, upper=True)):
        return verdict(named, budget, patient=patient)
    interval = Interval(named)
    loop = interval.begin(AUTO, _plan(budget))
    if not interval.decided:
        plan = _plan(budget if patient else budget.part(_PAST_THE_PROGRAM))
        loop.rounds(replace(plan, sides=("upper",)))
    return interval


def _carried_back(network: Network, plain: StandIn, found: Interval) -> Interval:
    """Only the sign of this interval's lower bound holds for the network."""
    interval = Interval(network)
    if is_gme(found):
        interval.add(METHODS[PROGRAM], found.lower.after(*plain.steps), found.checking)
    return interval


def _plan(budget: Budget) -> Plan:
    return Plan(budget, SHORT_EFFORT * SECOND, verdict_only=True)
