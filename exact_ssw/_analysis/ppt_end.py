"""The highest common visibility at which a network is proven a PPT mixture."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from exact_ssw import _program
from exact_ssw._analysis.upper_chain import Chain, parts
from exact_ssw._analysis.upper_merge import reductions
from exact_ssw._analysis.upper_pieces import (
    THOROUGH_EFFORT,
    Layout,
    Roles,
    finer_splits,
    narrowed,
    rough_splits,
)
from exact_ssw._bound import Bound
from exact_ssw._checker import TooLarge
from exact_ssw._checker.upper_mixture import UNIT
from exact_ssw._clock import Clock, GaveUp
from exact_ssw._network import Network
from exact_ssw._numbers import shorten

End = tuple[fmpq, Bound]

_PROGRAM_DIGITS = 6
_PROGRAM_STEPS = 20
_UNHURRIED_SIZE = 5000
"""A larger program is tried only if a smaller one has beaten the closed forms."""


def ppt_mixture_end(topology: Network, clock: Clock, *, thorough: bool = True) -> End:
    """A visibility, and a bound of 0 for the network with that visibility on every link.

    Unless ``thorough``, only closed forms are tried. Running out of time gives the best so far.
    """
    start = Chain.start(topology)
    start = Chain(replace(start.state, outcomes=None))
    best = _separable_end(start)
    if best[0] == 1:
        return best
    with suppress(GaveUp, TooLarge):
        for best in _piece_ends(start, best[0], clock, thorough):  # noqa: B007, B020
            pass
    if thorough:
        with suppress(GaveUp, TooLarge):
            for best in _program_ends(start, best[0], clock):  # noqa: B007, B020
                pass
    return best


def _at(chain: Chain, visibility: fmpq) -> Chain:
    fidelity = {d: (1 + (d**2 - 1) * visibility) / d**2 for d in {k.dim for k in chain.state.links}}
    links = tuple(type(k)(k.u, k.v, k.dim, fidelity[k.dim]) for k in chain.state.links)
    return Chain(replace(chain.state, links=links), chain.steps)


def _separable_end(start: Chain) -> End:
    """A link is separable up to the visibility 1 / (d + 1), and so is a cut of such links."""
    state = start.state
    pieces = parts(state, state.links)
    visibility = fmpq(1)
    for d in sorted({link.dim for link in state.links}):
        if len(pieces) == 1:
            pieces = parts(state, (link for link in state.links if link.dim > d))
            visibility = fmpq(1, d + 1)
    step = {"rule": "cut", "sides": [min(pieces, key=len)]}
    return visibility, Bound("upper", fmpq(0), "cut", (step,))


def _piece_ends(start: Chain, known: fmpq, clock: Clock, thorough: bool) -> Iterator[End]:
    """Ever higher ends. The best roles depend on the visibility, so the two are found in turn."""
    layout = Layout.of(_at(start, known), 0)
    roles = layout.cancelling_only(_noise(layout, (known + 1) / 2))
    for end in _highest(layout, roles, known, clock if thorough else Clock()):
        known = end[0]
        yield end
    if not thorough or not any(layout.labels):
        return
    found = narrowed(Layout.of(_at(start, known + (1 - known) / 100), THOROUGH_EFFORT), clock)
    if found is None:
        return
    layout = found[0]
    for finer in (False, False, True, True):
        t = _noise(layout, known)
        splits = finer_splits(layout, roles, t, clock) if finer else rough_splits(layout, t, clock)
        tried: list[tuple[fmpq, Roles]] = []
        # Part of the time is kept back to turn the best roles into a visibility.
        with suppress(GaveUp):
            for split in splits:
                tried.append(split)
                if clock.remaining < 1:
                    break
        if not tried:
            return
        roles = max(tried, key=lambda split: split[0])[1]
        for end in _highest(layout, roles, known, clock):
            known = end[0]
            yield end


def _noise(layout: Layout, visibility: fmpq) -> list[fmpq]:
    """t = (d + 1)(1 − p) / (1 + (d² − 1) p), rounded as the checker does."""
    dims = [link.dim for link in layout.chain.state.links]
    exact = {d: (d + 1) * (1 - visibility) / (1 + (d**2 - 1) * visibility) for d in set(dims)}
    rounded = {d: fmpq(min(UNIT, (t * UNIT).floor()), UNIT) for d, t in exact.items()}
    return [rounded[d] for d in dims]


def _highest(layout: Layout, roles: Roles, known: fmpq, clock: Clock) -> Iterator[End]:
    """The highest visibility for these roles, if it is above the known one."""

    def visibility(odds: float) -> fmpq:
        return shorten(fmpq(*(1 / (1 + math.exp(-odds))).as_integer_ratio()), "down", 13)

    def log_margin(odds: float) -> float:
        clock.check()
        return math.log(max(1e-300, float(layout.margin(roles, _noise(layout, visibility(odds))))))

    odds = _last_nonnegative(log_margin, math.log(float(known / (1 - known))))
    if odds is not None and visibility(odds) > known:
        there = replace(layout, chain=_at(layout.chain, visibility(odds)))
        bound = there.bound(roles, separable=False)
        if bound.value == 0:
            yield visibility(odds), bound


def _last_nonnegative(falling: Callable[[float], float], low: float) -> float | None:
    """Nearly the last point from ``low`` on where a function is not negative (Illinois method)."""
    at_low, stride = falling(low), 0.25
    if at_low < 0:
        return None
    while (at_high := falling(high := low + stride)) >= 0:
        low, at_low, stride = high, at_high, 2 * stride
    moved = 0
    for _ in range(60):
        if high - low < 1e-11:
            break
        # A share is capped at 1, so the function may be flat at 0.
        part = at_low / (at_low - at_high) if at_low else 0.5
        middle = min(max(low + part * (high - low), low + 4e-12), high - 4e-12)
        if (value := falling(middle)) >= 0:
            low, at_low, at_high, moved = middle, value, at_high / (2 if moved > 0 else 1), 1
        else:
            high, at_high, at_low, moved = middle, value, at_low / (2 if moved < 0 else 1), -1
    return low


def _program_ends(start: Chain, known: fmpq, clock: Clock) -> Iterator[End]:
    """Ever higher ends from ever larger programs, for as long as they help."""
    if len(start.state.links) < len(start.state.parties):
        return
    # The merges are chosen at equal visibility, where no fidelity needs raising.
    helped = False
    for reduction in reductions(_at(start, known + (1 - known) / 20), _program.EXACT_REACH, clock):
        if reduction.size > _UNHURRIED_SIZE and not helped:
            return
        for end in _program_root(reduction.chain, known, clock):
            known, helped = end[0], True
            yield end


def _program_root(chain: Chain, low: fmpq, clock: Clock) -> Iterator[End]:
    """Close in on the last zero of N: secants from above, which tend not to pass it."""
    grain = fmpq(1, 10**_PROGRAM_DIGITS)
    positive: list[tuple[fmpq, fmpq]] = []
    trial, stride = low + grain, (1 - low) / 32
    for _ in range(_PROGRAM_STEPS):
        trial = (trial / grain).floor() * grain
        if trial <= low or (positive and trial >= positive[-1][0]):
            return
        *_, bound = (
            b
            for b in _program.program_bounds(_at(chain, trial).network(), clock)
            if b.side == "upper"
        )
        if bound.value == 0:
            low = trial
            yield low, bound.after(*chain.steps)
        else:
            positive.append((trial, bound.value))
        if not positive:
            trial, stride = min(low + stride, (low + 1) / 2), 2 * stride
            continue
        high, value = positive[-1]
        trial = (low + high) / 2
        if len(positive) > 1 and positive[-2][1] > value:
            root = high - value * (positive[-2][0] - high) / (positive[-2][1] - value)
            if root > low - grain:
                trial = max(root, low + grain)
