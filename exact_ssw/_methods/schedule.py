"""Which method runs when, and for how long.

Closed forms that take no time come first. If they leave a gap and the linear program is within
reach, it gets all the time. Otherwise the other methods take turns: for as long as the user's
time limit allows, or else for a short round, and a long one only if the verdict is still open.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from exact_ssw import _program
from exact_ssw._base.bound import Bound
from exact_ssw._base.errors import LimitError
from exact_ssw._base.work import Budget, OutOfReach, OutOfTime, TooLittleTime
from exact_ssw._methods import checking_time
from exact_ssw._methods.interval import Interval, Side
from exact_ssw._methods.lower.bounds import lower_bounds
from exact_ssw._methods.lower.reduced_program import Reductions, tree_bounds
from exact_ssw._methods.lower.weaken import Weakened, entangled_part
from exact_ssw._methods.upper.bounds import as_biseparable, upper_bounds
from exact_ssw._network import Network

METHODS = ("auto", "lp", "cut-space", "edge", "fidelity")

INSTANT = 0.4
"""Seconds that the closed forms get under any time limit."""
SHORT_ROUND = 4.0
"""Seconds for all methods past the linear program, unless the user waits for more."""
UNHURRIED = 7.0
"""Seconds, with its check, for a program too large for an exact value, if there is no limit."""

_FEW_LINKS = 10
_QUICK_LINKS = 7
_LOADING_SECONDS = 1.5
_MOST_CHECKING = 6.0
_PROGRAM = "lp"
# These witnesses take longest, and are the ones that fire on large networks.
_CUT_SUM_WEIGHTS = {"cut-space": 12, "bond": 3}


@dataclass(frozen=True)
class Plan:
    """``patient`` users set the time limit. Of the ``sides``, only these are worth much time."""

    method: str
    budget: Budget
    patient: bool
    sides: tuple[Side, ...] = ("lower", "upper")
    verdict_only: bool = False

    def share(self, fraction: float, *sides: Side) -> "Plan":
        budget = self.budget.within(fraction * self.budget.remaining)
        return replace(self, budget=budget, sides=sides)

    def is_met(self, interval: Interval) -> bool:
        return interval.decided if self.verdict_only else interval.closed


@dataclass(frozen=True)
class _Turn:
    name: str
    side: Side
    weight: float
    bounds: Callable[[Budget], Iterable[Bound]]


def begin(interval: Interval, plan: Plan) -> None:
    """The closed forms that take no time, under any limit. They leave an upper bound."""
    network = interval.network
    is_tree = len(network.links) < len(network.parties)
    fast = _Turn("fast", "upper", 1, partial(upper_bounds, network, thorough=False))
    _take(interval, plan, fast, Budget() if is_tree else Budget.after(INSTANT))
    if not interval.ranked["upper"]:
        raise LimitError("the network is past the checker's limit of work, even for one cut")
    methods = ["edge"] if plan.method in ("auto", "lp", "edge") else []
    if plan.method == "auto" and len(network.links) == len(network.parties) == 3:
        methods.append("triangle")
    for method in methods:
        _take(interval, plan, _witness(Weakened.whole(network), method), Budget())
    interval.keep_at_any_cost()


def narrow(interval: Interval, plan: Plan) -> None:
    """Go on from ``begin``, until the plan is met, the time is up or no method is left."""
    if plan.is_met(interval):
        return
    network = interval.network
    upper = _Turn("upper", "upper", 2, partial(upper_bounds, network, thorough=False))
    others = [upper] if interval.timed_out("fast") else []
    interval.obstacles.pop("fast", None)
    if plan.method not in ("auto", "lp"):
        named = [] if plan.method == "edge" else [_witness(Weakened.whole(network), plan.method)]
        _take_turns(interval, plan, _first_look(interval, plan, named), others)
        return

    core = entangled_part(network)
    witnesses = [_Turn("tree", "lower", 1, partial(tree_bounds, core))]
    witnesses += [_witness(core, name) for name in ("scaled-edge", "cut-space", "fidelity", "bond")]
    if len(core.origin) > _FEW_LINKS or plan.budget.remaining < SHORT_ROUND:
        witnesses = _first_look(interval, plan, witnesses)
    if plan.is_met(interval) or not plan.budget.remaining:
        return
    if len(core.origin) > _QUICK_LINKS and plan.budget.remaining < _loading_seconds():
        interval.obstacles[_PROGRAM] = TooLittleTime("the time limit is too short")
        _take_turns(interval, plan, witnesses, others)
        return
    size = _program.program_size(core.network)
    checking = 0 if size is None else checking_time.for_program(core.network, size)
    # The lower bound is checked first and is kept, so time for half the check is worth a try.
    reserve = min(checking, 1 + 0.6 * plan.budget.remaining)
    program = _Turn(_PROGRAM, "lower", 8, partial(_program_bounds, core, reserve))
    last_resort = []
    if size is None:
        interval.obstacles[_PROGRAM] = OutOfReach("it is too large to build")
    elif reserve < checking / 2:
        interval.obstacles[_PROGRAM] = TooLittleTime("the time limit is too short")
    elif plan.method == "auto" and size > _program.SEARCH_REACH // (1 if plan.patient else 3):
        interval.obstacles[_PROGRAM] = OutOfReach(f"it has about {size:,} variables")
        last_resort = [program]
    else:
        hopeless = size > 2 * _program.EXACT_REACH and plan.method == "auto"
        _solve(interval, plan, program, hurried=hopeless and not plan.patient)
        if _PROGRAM not in interval.obstacles or interval.timed_out(_PROGRAM):
            witnesses = _first_look(interval, plan, witnesses)
            if not isinstance(interval.obstacles.get(_PROGRAM), TooLittleTime):
                return
    if plan.method == "auto":
        others = [
            replace(upper, bounds=partial(_thorough_upper_bounds, network)),
            _Turn("reduced", "lower", 3, Reductions(core).bounds),
        ]
    _take_turns(interval, plan, witnesses, others, last_resort)


def obstacles(interval: Interval, plan: Plan) -> list[str]:
    """Why the interval did not close, and what would help."""
    reasons = []
    if plan.method not in ("auto", "lp"):
        obstacle = interval.obstacles.get(plan.method)
        if obstacle is not None and not interval.lower.value:
            reasons.append(f"The {plan.method} witness gave up: {obstacle}.")
        reasons.append(f"Only the {plan.method} witness was tried; --method auto may prove more.")
        return reasons
    obstacle = interval.obstacles.get(_PROGRAM)
    if obstacle is not None and not isinstance(obstacle, OutOfTime):
        reasons.append(f"The linear program that gives N exactly is out of reach: {obstacle}.")
    unfinished = any(map(interval.timed_out, interval.obstacles))
    if not plan.budget.remaining or (plan.patient and (unfinished or obstacle is None)):
        reasons.append("The time limit was reached. A longer --time-limit may narrow the interval.")
    elif unfinished or obstacle is None:
        reasons.append("The search stopped early. With --time-limit S it goes on for S seconds.")
    if not interval.decided:
        reasons.append("Better links or fewer parties would help to prove GME.")
    return reasons


def _loading_seconds() -> float:
    """No clock can stop the import of the libraries that the linear program needs."""
    return 0 if "galois" in sys.modules else _LOADING_SECONDS


def _program_bounds(core: Weakened, checking: float, budget: Budget) -> Iterator[Bound]:
    """Separable links make no difference to N, so the program is solved without them."""
    for bound in _program.program_bounds(core.network, checking_time.leaving(budget, checking)):
        if bound.side == "lower":
            yield bound.after(*core.steps)
            continue
        upper = bound if bound.value else as_biseparable(core.network, bound)
        yield upper.after({"rule": "omit-separable"}) if core.steps else upper


def _thorough_upper_bounds(network: Network, budget: Budget) -> Iterator[Bound]:
    checking = min(budget.remaining / 3, _MOST_CHECKING)
    return upper_bounds(network, checking_time.leaving(budget, checking), thorough=True)


def _witness(kept: Weakened, method: str) -> _Turn:
    def bounds(budget: Budget) -> Iterator[Bound]:
        return (bound.after(*kept.steps) for bound in lower_bounds(kept.network, method, budget))

    return _Turn(method, "lower", _CUT_SUM_WEIGHTS.get(method, 1), bounds)


def _first_look(interval: Interval, plan: Plan, turns: list[_Turn]) -> list[_Turn]:
    """An instant for these, under any limit. Returns those that need longer."""
    _round(interval, plan, turns, Budget.after(INSTANT))
    return [turn for turn in turns if interval.timed_out(turn.name)]


def _solve(interval: Interval, plan: Plan, program: _Turn, *, hurried: bool) -> None:
    """In a hurry, the program gets more than a few seconds only while the verdict is open."""
    patience = plan.budget.within(UNHURRIED) if hurried else plan.budget
    bounds = partial(program.bounds, patience if interval.decided else plan.budget)

    def enough() -> bool:
        return plan.is_met(interval) or (interval.decided and not patience.remaining)

    if not plan.is_met(interval):
        interval.take(program.name, bounds, enough)


def _take_turns(
    interval: Interval,
    plan: Plan,
    witnesses: list[_Turn],
    others: list[_Turn],
    last_resort: Iterable[_Turn] = (),
) -> None:
    others = [turn for turn in others if turn.side in plan.sides]
    short = plan.budget.within(SHORT_ROUND)
    _round(interval, plan, witnesses, plan.budget if plan.patient else short)
    if not plan.patient:
        _round(interval, plan, others, short)
        others = [turn for turn in others if interval.timed_out(turn.name)]
        plan = replace(plan, verdict_only=True)
    unfinished = [t for t in witnesses if interval.timed_out(t.name) and t.side in plan.sides]
    turns = [*unfinished, *others, *last_resort]
    while turns and not plan.is_met(interval):
        given = _round(interval, plan, turns, plan.budget)
        # A method starts afresh, so it gets another turn only if that would be longer.
        turns = [
            turn
            for turn, seconds in zip(turns, given, strict=True)
            if interval.timed_out(turn.name) and 0 < 1.5 * seconds < plan.budget.remaining
        ][:1]


def _round(interval: Interval, plan: Plan, turns: list[_Turn], budget: Budget) -> list[float]:
    """Each in turn gets its share of the time that the earlier ones left. Returns the shares."""
    given = []
    for place, turn in enumerate(turns):
        left = budget.remaining
        if (checking := interval.checking_time()) > checking_time.OVERTIME:
            left = min(left, checking_time.leaving(plan.budget, checking).remaining)
        given.append(left * turn.weight / sum(later.weight for later in turns[place:]))
        if given[-1]:
            _take(interval, plan, turn, budget.within(given[-1]))
        elif not plan.is_met(interval):
            interval.obstacles[turn.name] = OutOfTime("the time limit was reached")
    return given


def _take(interval: Interval, plan: Plan, turn: _Turn, budget: Budget) -> None:
    def enough() -> bool:
        # After a PPT mixture, the upper bounds may go on to prove biseparability.
        hopeful = turn.side == "upper" and not interval.upper.value
        return plan.is_met(interval) and not hopeful

    if not plan.is_met(interval):
        interval.take(turn.name, partial(turn.bounds, budget), enough)
        if not budget.remaining:  # Some methods end in silence when their time is up.
            interval.obstacles.setdefault(turn.name, OutOfTime("the time limit was reached"))
