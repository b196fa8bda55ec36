"""Two proven ends around the threshold, for a program that is too large to solve exactly."""

from contextlib import suppress

from flint import fmpq

from exact_ssw._base.bound import Bound
from exact_ssw._base.numbers import shorten, to_fraction
from exact_ssw._base.work import SECOND, Budget, GaveUp
from exact_ssw._network import Network
from exact_ssw._program import least_work, program_bounds, program_size

End = tuple[fmpq, Bound]
"""A visibility, and a bound for the network at that visibility."""

_NARROW_ENOUGH = fmpq(1, 10**4)


def bracket(topology: Network, high: fmpq, budget: Budget) -> tuple[End | None, End | None]:
    """Where N is proven positive and where zero, by bisection below a known end ``high``.

    The search cannot tell close to the threshold. After such a trial it goes on at a distance,
    in whichever is wider of the stretches below and above the untold ones.
    """
    gme: End | None = None
    ppt: End | None = None
    untold: list[fmpq] = []
    step = min(high, 1 - high) / 16
    least = least_work(program_size(topology.with_values(visibility=1)) or 0)
    while budget.affordable >= least:
        marks = sorted(p for p in untold if p < high and (ppt is None or p > ppt[0]))
        if ppt is None:
            top = min([high, *marks])
            a, b, step = max(top - 2 * step, fmpq(0)), top, 2 * step
        else:
            stretches = (ppt[0], min([high, *marks])), (max([ppt[0], *marks]), high)
            a, b = max(stretches, key=lambda ends: ends[1] - ends[0])
            if b - a <= _NARROW_ENOUGH * high:
                break
        p = shorten((a + b) / 2, "down", 7)
        trial = budget.part(max(budget.affordable / 3, 2 * SECOND, least))
        if (bound := _sign(topology, p, trial)) is None:
            budget.charge(max(0, least - trial.spent))  # So that trials which cannot start end too.
            untold.append(p)
        elif bound.side == "lower":
            gme, high = (p, bound), p
        else:
            ppt = p, bound
    return gme, ppt


def _sign(topology: Network, p: fmpq, budget: Budget) -> Bound | None:
    """The first bound that shows N to be positive or zero."""
    with suppress(GaveUp):
        for bound in program_bounds(topology.with_values(visibility=to_fraction(p)), budget):
            if (bound.value > 0) == (bound.side == "lower"):
                return bound
    return None
