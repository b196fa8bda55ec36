"""Upper bounds on the cut sum Z = Σ_{K≠∅} Π_{e∈K} t_e, for couplings 0 ≤ t_e ≤ 1.

Floats appear here only in sums, products and quotients of numbers that are not negative. Each such
operation errs by a factor within 1 ± 2⁻⁵³, and every result is moved outward by more than all of
them together. Logarithms and exponentials are taken in ball arithmetic.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from math import isfinite

import numpy as np
from flint import arb, fmpq

from ..fields import Json, TooLarge, Work, field, only_keys, require, typed
from ..state import State
from .elimination import FLOOR, eliminate, places

MAX_WINDOW = 16
MAX_MESH = 4000
MAX_WEIGHT = 50
ROUNDING = 2.0**-52


def cut_sum_bound(state: State, couplings: Sequence[fmpq], plan: Json, work: Work) -> fmpq:
    by = field(plan, "by", str)
    require(by in _WAYS, f"'by' must be one of {', '.join(_WAYS)}")
    total = _WAYS[by](state, couplings, plan, work)  # With the empty cut.
    if isinstance(total, fmpq):
        return total - 1
    require(total < 4, "the bound on the cut sum is far above 1")
    mantissa, exponent = total.upper().man_exp()
    return mantissa * fmpq(2) ** int(exponent) - 1


def _exactly(state: State, couplings: Sequence[fmpq], plan: Json, work: Work) -> fmpq:
    only_keys(plan, "by", "order")
    factors = [np.array([t.q, t.p], dtype=object) for t in couplings]
    bits = len(state.parties) + sum(t.height_bits() for t in couplings)
    total = fmpq(eliminate(state, plan, factors, bits, work))
    for t in couplings:
        total /= t.q
    return total


def _rounded(state: State, couplings: Sequence[fmpq], plan: Json, work: Work) -> arb:
    only_keys(plan, "by", "order")
    with np.errstate(over="ignore"):
        total = eliminate(state, plan, [np.array([1.0, _above(t)]) for t in couplings], 0, work)
    # Each term of the sum has met one rounding for each link, and two for each party.
    return arb(float(total)) * (1 + arb(ROUNDING) * (len(couplings) + 2 * len(state.parties)))


def _complete(state: State, couplings: Sequence[fmpq], plan: Json, work: Work) -> arb:
    only_keys(plan, "by")
    n, t = len(state.parties), arb(_above(max(couplings)))
    pairs = {frozenset((link.u, link.v)) for link in state.links}
    require(2 * len(pairs) == n * (n - 1), "the network is not complete")
    work.spend(1000 * n, "summing over cuts")
    return sum((arb.bin_uiui(n, k) * t ** (k * (n - k)) for k in range(n + 1)), arb(0)) / 2


def _windows(state: State, couplings: Sequence[fmpq], plan: Json, work: Work) -> arb:
    """1 + Z ≤ Π_v (1 + the odds, within its window, that v leaves the parties before it)."""
    only_keys(plan, "by", "windows")
    windows = [typed(window, list, "a window") for window in field(plan, "windows", list)]
    require(
        all(1 <= len(w) <= MAX_WINDOW for w in windows), f"a window has 1 to {MAX_WINDOW} names"
    )
    work.spend(sum(500 * len(w) + 2 ** len(w) for w in windows), "summing over windows")
    place = places(state, [window[0] for window in windows])
    between: list[dict[int, float]] = [defaultdict(lambda: 1.0) for _ in windows]
    for link, t in zip(state.links, couplings, strict=True):
        u, v = place[link.u], place[link.v]
        between[u][v] = between[v][u] = _raised(between[u][v] * _above(t))
    to_earlier = [1.0] * len(windows)
    total = arb(1)
    for i, window in enumerate(windows):
        members = [place.get(typed(name, str, "a party"), -1) for name in window]
        require(
            min(members) == i and len(set(members)) == len(members),
            "a window may hold only its own party and later ones, each once",
        )
        weights = np.ones(1)  # One for each subset of the members so far; the first is bit 0.
        for j, party in enumerate(members):
            stays = np.ones(1)
            for other in members[:j]:
                stays = np.concatenate([stays, stays * between[party].get(other, 1.0)])
            weights = np.concatenate([weights * stays, weights * stays[::-1] * to_earlier[party]])
        if i:  # The denominator is at least 1, so FLOOR covers all underflow.
            odds = weights[1::2].sum() / weights[::2].sum()
            total *= 1 + arb(float(odds)) * (1 + arb(ROUNDING) * (len(weights) + 400)) + FLOOR
        for other, coupling in between[i].items():
            to_earlier[other] = _raised(to_earlier[other] * coupling)
    return total


def _star_mesh(state: State, couplings: Sequence[fmpq], plan: Json, work: Work) -> arb:
    """1 + Z ≤ Π_v (1 + e^(−W_v)), where v hands its weights w = −ln t on to its neighbours."""
    only_keys(plan, "by", "order")
    place = places(state, field(plan, "order", list))
    n = len(place)
    if n > MAX_MESH:
        raise TooLarge(f"the star-mesh bound is checked for up to {MAX_MESH:,} parties")
    work.spend(n**3 // 200 + 2000 * n + 100 * len(couplings), "the star-mesh bound")
    weight = cache(lambda t: min(MAX_WEIGHT, _lowered(float((-arb(t).log()).lower()))))
    w = np.zeros((n, n))
    for link, t in zip(state.links, couplings, strict=True):
        u, v = sorted((place[link.u], place[link.v]))
        w[u, v] = _lowered(w[u, v] + weight(_above(t)))
    damping, total = np.zeros(n), arb(1)
    for v in range(n - 1):
        row = w[v, v + 1 :]
        row += (damping[:v] * w[:v, v]) @ w[:v, v + 1 :]
        row *= 1 - (n + 4) * ROUNDING
        row[row < 1e-100] = 0
        degree = arb(float(row.sum())) * arb(1, n * ROUNDING)
        require(degree > 0, "the star-mesh bound on the cut sum is not below 1")
        damping[v] = _lowered(float(((degree / 2).tanh() / degree).lower()))
        total *= 1 + (-degree).exp()
    return total


def _above(t: fmpq) -> float:
    """A float from ``FLOOR`` to 1 that is at least t. Python rounds a quotient correctly."""
    return _raised(int(t.p) / int(t.q))


def _raised(value: float) -> float:
    return min(1.0, max(FLOOR, value * (1 + 2 * ROUNDING)))


def _lowered(value: float) -> float:
    return value * (1 - 2 * ROUNDING) if isfinite(value) and value > FLOOR else 0.0


_WAYS: dict[str, Callable[[State, Sequence[fmpq], Json, Work], fmpq | arb]] = {
    "exact elimination": _exactly,
    "elimination": _rounded,
    "complete": _complete,
    "windows": _windows,
    "star-mesh": _star_mesh,
}
