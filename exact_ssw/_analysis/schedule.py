"""Which method runs when, and for how long.

Closed forms that take no time come first. If they leave a gap and the linear program is within
reach, it gets all the time. Otherwise the other methods take turns: a short round for all, and
a long one if the user set a time limit or the verdict is still open.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from exact_ssw import _program
from exact_ssw._analysis.interval import Interval, Side
from exact_ssw._analysis.reductions import Reductions, tree_bounds
from exact_ssw._analysis.upper import as_biseparable, upper_bounds
from exact_ssw._analysis.weaken import Weakened, entangled_part
from exact_ssw._bound import Bound
from exact_ssw._clock import Clock, OutOfReach, OutOfTime
from exact_ssw._witnesses import lower_bounds

METHODS = ("auto", "lp", "cut-space", "edge", "fidelity")

GRACE_SECONDS = 1.0
"""The closed forms get this long under any time limit."""
SHORT_ROUND = 4.0
"""Seconds for all methods past the linear program, unless the user waits for more."""
UNHURRIED = 6.0
"""Seconds for a program too large for an exact value, unless the user waits for more."""

_PROGRAM = "lp"


@dataclass(frozen=True)
class Plan:
    """``patient`` users set the time limit. Of the ``sides``, only these are worth much time."""

    method: str
    clock: Clock
    patient: bool
    sides: tuple[Side, ...] = ("lower", "upper")
    verdict_only: bool = False

    def share(self, fraction: float, side: Side) -> "Plan":
        clock = self.clock.within(fraction * self.clock.remaining)
        return replace(self, clock=clock, sides=(side,))

    def is_met(self, interval: Interval) -> bool:
        return interval.decided if self.verdict_only else interval.closed


@dataclass(frozen=True)
class _Turn:
    name: str
    side: Side
    weight: float
    bounds: Callable[[Clock], Iterable[Bound]]


def begin(interval: Interval, plan: Plan) -> None:
    """The closed forms that take no time. Afterwards the interval has an upper bound."""
    network = interval.network
    clock = Clock(max(plan.clock.deadline, Clock.after(GRACE_SECONDS).deadline))
    fast = partial(upper_bounds, network, clock.within(clock.remaining / 2), thorough=False)
    interval.take("upper", fast, lambda: False)
    if interval.closed or plan.method not in ("auto", "lp", "edge"):
        return
    met = partial(plan.is_met, interval)
    interval.take("edge", partial(lower_bounds, network, "edge", clock), met)
    if not met() and plan.method == "auto" and len(network.links) == len(network.parties) == 3:
        interval.take("triangle", partial(lower_bounds, network, "triangle", clock), met)


def narrow(interval: Interval, plan: Plan) -> None:
    """Go on from ``begin``, until the plan is met, the time is up or no method is left."""
    if plan.is_met(interval):
        return
    if plan.method not in ("auto", "lp"):
        named = partial(lower_bounds, interval.network, plan.method)
        _take_turns(interval, plan, [_Turn(plan.method, "lower", 1, named)])
        return
    core = entangled_part(interval.network)
    size = _program.program_size(core.network)
    program = _Turn(_PROGRAM, plan.sides[0], 8, partial(_program_bounds, core))
    turns, long_only = _witness_turns(core), []
    if size is None:
        interval.obstacles[_PROGRAM] = OutOfReach("it is too large to build")
    elif size > _program.SEARCH_REACH and plan.method == "auto":
        interval.obstacles[_PROGRAM] = OutOfReach(f"it has {size:,} variables")
        long_only = [program]
    else:
        if size > _program.EXACT_REACH // 4 or plan.clock.remaining < SHORT_ROUND:
            # Something to show, should the program not get far.
            _round(interval, plan, turns, plan.clock.within(GRACE_SECONDS / 4))
        hopeless = size > 2 * _program.EXACT_REACH and plan.method == "auto"
        _solve(interval, plan, program, hurried=hopeless and not plan.patient)
        if _PROGRAM not in interval.obstacles or interval.timed_out(_PROGRAM):
            return
    if plan.method == "auto":
        turns += [
            _Turn("upper", "upper", 2, partial(upper_bounds, interval.network, thorough=True)),
            _Turn("reduced", "lower", 3, Reductions(core).bounds),
        ]
    _take_turns(interval, plan, turns, long_only)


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
    if not plan.clock.remaining or (plan.patient and (unfinished or obstacle is None)):
        reasons.append("The time limit was reached. A longer --time-limit may narrow the interval.")
    elif unfinished or obstacle is None:
        reasons.append("The search stopped early. With --time-limit S it goes on for S seconds.")
    if not interval.decided:
        reasons.append("Better links or fewer parties would help to prove GME.")
    return reasons


def _program_bounds(core: Weakened, clock: Clock) -> Iterator[Bound]:
    """Separable links make no difference to N, so the program is solved without them."""
    for bound in _program.program_bounds(core.network, clock):
        if bound.side == "lower":
            yield bound.after(*core.steps)
            continue
        upper = bound if bound.value else as_biseparable(core.network, bound)
        yield upper.after({"rule": "omit-separable"}) if core.steps else upper


def _witness_turns(core: Weakened) -> list[_Turn]:
    def bounds(method: str, clock: Clock) -> Iterator[Bound]:
        return (bound.after(*core.steps) for bound in lower_bounds(core.network, method, clock))

    weights = {"scaled-edge": 1, "fidelity": 1, "cut-space": 8}
    named = [_Turn(name, "lower", weights[name], partial(bounds, name)) for name in weights]
    return [_Turn("tree", "lower", 1, partial(tree_bounds, core)), *named]


def _solve(interval: Interval, plan: Plan, program: _Turn, *, hurried: bool) -> None:
    """In a hurry, the program gets more than a few seconds only while the verdict is open."""
    if not hurried:
        _run(interval, plan, program, plan.clock)
        return
    patience = plan.clock.within(UNHURRIED)
    bounds = partial(program.bounds, patience if interval.decided else plan.clock)

    def enough() -> bool:
        return plan.is_met(interval) or (interval.decided and not patience.remaining)

    interval.take(program.name, bounds, enough)


def _take_turns(
    interval: Interval, plan: Plan, turns: list[_Turn], long_only: Iterable[_Turn] = ()
) -> None:
    turns = [turn for turn in turns if turn.side in plan.sides]
    _round(interval, plan, turns, plan.clock.within(SHORT_ROUND))
    if not plan.patient:
        plan = replace(plan, verdict_only=True)
    turns = [*(turn for turn in turns if interval.timed_out(turn.name)), *long_only]
    while turns and not plan.is_met(interval) and plan.clock.remaining > GRACE_SECONDS:
        given = _round(interval, plan, turns, plan.clock)
        # A method starts afresh, so it gets another turn only if that would be longer.
        turns = [
            turn
            for turn, seconds in zip(turns, given, strict=True)
            if interval.timed_out(turn.name) and seconds < plan.clock.remaining
        ][:1]


def _round(interval: Interval, plan: Plan, turns: list[_Turn], clock: Clock) -> list[float]:
    """Each in turn gets its share of the time that the earlier ones left. Returns the shares."""
    given = []
    for place, turn in enumerate(turns):
        given.append(clock.remaining * turn.weight / sum(later.weight for later in turns[place:]))
        _run(interval, plan, turn, clock.within(given[-1]))
    return given


def _run(interval: Interval, plan: Plan, turn: _Turn, clock: Clock) -> None:
    def enough() -> bool:
        # After a PPT mixture, the upper bounds may go on to prove biseparability.
        return plan.is_met(interval) and (turn.name != "upper" or interval.upper.value > 0)

    if not plan.is_met(interval):
        interval.take(turn.name, partial(turn.bounds, clock), enough)
        if not clock.remaining:  # Some methods end in silence when their time is up.
            interval.obstacles.setdefault(turn.name, OutOfTime("the time limit was reached"))
