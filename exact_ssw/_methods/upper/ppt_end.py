"""The highest common visibility at which a network is proven a PPT mixture."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import fmpq

from exact_ssw import _program
from exact_ssw._base.bound import Bound
from exact_ssw._base.numbers import shorten
from exact_ssw._base.work import SECOND, Budget, Exhausted, GaveUp, OutOfReach
from exact_ssw._checker import TooLarge
from exact_ssw._checker.borrowed import UNIT, Work, witness_bound
from exact_ssw._methods.upper.bundles import Bundled
from exact_ssw._methods.upper.chain import Chain, parts
from exact_ssw._methods.upper.merge import Reduction, reductions
from exact_ssw._methods.upper.pieces import THOROUGH_EFFORT, Layout, Roles, narrowed
from exact_ssw._methods.upper.splits import Splits
from exact_ssw._network import Network
from exact_ssw._program.zero import zero_bound

End = tuple[fmpq, Bound]

_FEW_BLOCKS = 20
_LEAST_STRIDE = 0.002
_MAX_STALLS = 3
_EXACT_SIZE = 1200
_DEAR_SIZE = 50_000
_LARGEST_SIZE = 1_000_000
_UNHURRIED_SIZE = 5000
"""A larger program is tried only if the one before it has raised the end."""


def ppt_mixture_end(topology: Network, budget: Budget, *, thorough: bool = True) -> End:
    """A visibility, and a bound of 0 for the network with that visibility on every link.

    Unless ``thorough``, only closed forms are tried. Running out of budget gives the best so far.
    """
    start = Chain.start(topology)
    start = Chain(replace(start.state, outcomes=None))
    best = _separable_end(start)
    if best[0] == 1:
        return best
    searches = (_block_ends, _split_ends, _program_ends) if thorough else (_block_ends,)
    for search in searches:
        with suppress(GaveUp, TooLarge):
            for end in search(start, best[0], budget):
                best = end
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


def _block_ends(start: Chain, known: fmpq, budget: Budget) -> Iterator[End]:
    """The end from bridges and blocks alone. It is the threshold itself on a tree."""
    # These closed forms get about a second under any budget.
    own = Budget(max(budget.deadline, time.monotonic() + 1), max(budget.left, SECOND))
    layout = Layout.of(_at(start, known), 0, own)
    guess = _above(known, 1)
    # Where there are many blocks, their order is worth choosing again at the end just found.
    for _ in range(1 + (len(layout.candidates) > _FEW_BLOCKS)):
        if end := _highest(layout, layout.blocks_only(_noise(layout, guess)), known):
            known = guess = end[0]
            yield end
    budget.charge(own.spent)


def _split_ends(start: Chain, known: fmpq, budget: Budget) -> Iterator[End]:
    """Ever higher ends. The best roles depend on the visibility, so the two are found in turn."""
    if len(start.state.links) < len(start.state.parties):
        return
    found = narrowed(Layout.of(_at(start, _above(known)), THOROUGH_EFFORT, budget))
    if found is None:
        return
    layout, splits = found[0], Splits(found[0])
    for search in (splits.plain, splits.rough, splits.finer, splits.finer):
        before, better = known, None
        with suppress(Exhausted):
            part = budget.part(min(4 * SECOND, budget.affordable / 3))
            for roles in search(_noise(layout, _above(known)), part):
                better = roles
        if better and (end := _highest(layout, better, known)):
            known = end[0]
            yield end
        if search == splits.finer and known < _above(before, 0.001):
            return


def _above(visibility: fmpq, step: float = 0.03) -> fmpq:
    """Higher by a step in the log of the odds. There the residues of rival roles differ."""
    return _visibility(_odds(visibility) + step)


def _noise(layout: Layout, visibility: fmpq) -> list[fmpq]:
    """t = (d + 1)(1 − p) / (1 + (d² − 1) p), rounded as the checker does."""
    dims = [link.dim for link in layout.chain.state.links]
    exact = {d: (d + 1) * (1 - visibility) / (1 + (d**2 - 1) * visibility) for d in set(dims)}
    rounded = {d: fmpq(min(UNIT, int((t * UNIT).floor())), UNIT) for d, t in exact.items()}
    return [rounded[d] for d in dims]


def _highest(layout: Layout, roles: Roles, known: fmpq) -> End | None:
    """The highest visibility for these roles, if it is above the known one."""

    def surplus(odds: float) -> float:
        layout.budget.spend(2 * len(layout.chain.state.links))
        return -float(layout.residue(roles, _noise(layout, _visibility(odds))))

    odds = _last_nonnegative(surplus, _odds(known), 1e-6 if roles.minors else 1e-11)
    if odds is None or (visibility := _visibility(odds)) <= known:
        return None
    bound = replace(layout, chain=_at(layout.chain, visibility)).bound(roles, separable=False)
    return (visibility, bound) if bound.value == 0 else None


def _odds(visibility: fmpq) -> float:
    """Roots are sought in the log of the odds, which resolves visibilities near 0 and near 1."""
    return math.log(float(visibility / (1 - visibility)))


def _visibility(odds: float) -> fmpq:
    return shorten(fmpq(*(1 / (1 + math.exp(-odds))).as_integer_ratio()), "down", 13)


def _last_nonnegative(falling: Callable[[float], float], low: float, width: float) -> float | None:
    """Nearly the last point from ``low`` on where a function is not negative (Illinois method)."""
    at_low, stride = falling(low), 0.25
    if at_low < 0:
        return None
    while (at_high := falling(high := low + stride)) >= 0:
        low, at_low, stride = high, at_high, 2 * stride
    moved = 0
    for _ in range(60):
        # Blocks stop at a residue of 0. Where the function is flat, halving has to do.
        if high - low < (width if at_low else 1e-4):
            break
        part = at_low / (at_low - at_high) if at_low else 0.5
        middle = min(max(low + part * (high - low), low + width / 3), high - width / 3)
        if (value := falling(middle)) >= 0:
            low, at_low, at_high, moved = middle, value, at_high / (2 if moved > 0 else 1), 1
        else:
            high, at_high, at_low, moved = middle, value, at_low / (2 if moved < 0 else 1), -1
    return low


def _program_ends(start: Chain, known: fmpq, budget: Budget) -> Iterator[End]:
    """Ever higher ends from ever larger programs, for as long as they help."""
    if len(start.state.links) < len(start.state.parties):
        return
    gain = 0.0
    # At one visibility the links of one dimension are equal, so the steps are merges alone.
    for reduction in reductions(_at(start, _above(known)), _LARGEST_SIZE, budget, bundling=True):
        if reduction.size > _UNHURRIED_SIZE and not gain:
            return
        before = known
        search = _exact_root if reduction.size <= _EXACT_SIZE else partial(_approached_root, gain)
        with suppress(OutOfReach):
            for end in search(reduction, known, budget):
                known = end[0]
                yield end
        gain = _odds(known) - _odds(before)


def _reduced(reduction: Reduction, visibility: fmpq) -> Bundled:
    chain = _at(reduction.chain, visibility)
    return Bundled.of(chain) if reduction.bundled else Bundled(chain, chain.state)


def _exact_root(reduction: Reduction, low: fmpq, budget: Budget) -> Iterator[End]:
    """The last zero of N, to six digits. Where N > 0, the root of the witness is the next trial."""
    stride, above = 0.1, False
    trial = _short(_above(low, stride))
    while trial > low:
        reduced = _reduced(reduction, trial)
        bounds = _program.program_bounds(Chain(reduced.state).network(), budget)
        bound = next((b for b in bounds if (b.side == "upper") == (b.value <= 0)), None)
        if bound is None:
            return
        if bound.side == "lower":
            trial = min(_short(_above(trial, -1e-9)), _witness_root(reduction, bound, low, budget))
            above = True
            continue
        yield trial, reduced.back(bound)
        low, stride = trial, 2 * stride
        trial = low if above else _short(_above(low, stride))


def _approached_root(gain: float, reduction: Reduction, low: fmpq, budget: Budget) -> Iterator[End]:
    """Steps up while N is proven 0, halved once it is not. The search slows near the root.

    A trial on a large program is dear, so it expects no more than the ``gain`` of the one before.
    """
    large = reduction.size > _DEAR_SIZE
    stride, above, stalls = max(0.02, large * gain / 2), large and gain > 0.04, 0
    while stride > _LEAST_STRIDE and stalls < _MAX_STALLS:
        trial, bound = _short(_above(low, stride)), None
        patience = min(budget.affordable / 20, 60 * SECOND)
        part = budget.part(max(2 * SECOND + 3 * _program.least_work(reduction.size), patience))
        reduced = _reduced(reduction, trial)
        try:
            bound = zero_bound(Chain(reduced.state).network(), part)
        except Exhausted:
            budget.require(_program.least_work(reduction.size))
            stalls += 1
        if bound is not None and trial > low:
            low = trial
            yield low, reduced.back(bound)
        else:
            above = True
        stride = stride / (2 + large) if above else 2 * stride


def _short(visibility: fmpq) -> fmpq:
    return shorten(visibility, "down", 6)


def _witness_root(reduction: Reduction, witness: Bound, low: fmpq, budget: Budget) -> fmpq:
    """Just below the visibility, from ``low`` on, at which the witness starts to fire."""

    def expectation(odds: float) -> float:
        budget.spend(1000 + 3 * reduction.size + 3000 * reduction.bundled)
        state = _reduced(reduction, _visibility(odds)).state
        return -float(witness_bound(state, witness.proof[-1], Work()))

    odds = _last_nonnegative(expectation, _odds(low), 1e-7)
    return low if odds is None else _short(_visibility(odds))
