"""Local filters and rotations that bring a density matrix to its normal form.

Scaling the two systems in turn makes both marginals white (Verstraete, Dehaene and De Moor). For
qubits, the state is then Bell-diagonal up to rotations. Floats find the matrices, and the checker
recomputes what the rounded ones do.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from exact_ssw._base.numbers import shorten, to_fraction
from exact_ssw._network import Link
from exact_ssw._network.matrices import Complex, Matrix
from exact_ssw._network.pairs import link_state, partial_transpose
from exact_ssw._network.rotations import BELL_BASIS, bell_rotations, best_rotation
from exact_ssw._network.sources import exact_json

STRONG = Fraction(1, 4)
"""A filter is strong if it passes less than this share of the pairs."""
WORK_A_LINK = 6000

_WEAKEST = 1e-6
_STEPS = 300
_FIRST_STEPS = 2
_SQUARINGS = 20
_ADJUGATE = np.array([[0, 0, 0, 1], [0, -1, 0, 0], [0, 0, -1, 0], [1, 0, 0, 0]])
_DECIMALS = 10

Pair = tuple[Complex, Complex]


@dataclass(frozen=True)
class Filter:
    """What the two ends apply, and the link of ``weights`` that they get with this ``chance``."""

    u: Matrix
    v: Matrix
    chance: Fraction
    noise: Fraction
    weights: tuple[Fraction, ...]

    @property
    def dim(self) -> int:
        return len(self.u.real)

    @property
    def fidelity(self) -> Fraction:
        return max(self.weights) if self.dim == 2 else self.weights[0]

    @property
    def coupling(self) -> float:
        """Below 1 for an entangled link, and the less the better."""
        return float((1 - self.fidelity) / ((self.dim - 1) * self.fidelity))

    def entry(self, position: int) -> dict[str, Any]:
        return {"link": position, **exact_json(vars(self))}


class Filters(NamedTuple):
    """Rotations alone; a filter that is not strong; and the best of all."""

    none: Filter
    mild: Filter
    full: Filter


def filters_of(link: Link) -> Filters:
    return _filters(Link("u", "v", state=link.state))


@lru_cache(maxsize=4096)
def _filters(link: Link) -> Filters:
    state, unit = link_state(link), np.eye(link.dim, dtype=complex)
    none = _filter(state, (unit, unit))
    starts = [(unit, unit)] if link.dim == 2 else [(unit, unit), _onto_qubits(state)]
    mild, full = [none], [none]
    for start in starts:
        image = _applied(state, start)[0]
        if (pair := _within(state, start, squares := _whitening(image, _STEPS), _WEAKEST)) is None:
            continue
        full.append(_filter(state, pair))
        if full[-1].chance >= STRONG:  # The first steps gain the most, and cost the least.
            squares = _whitening(image, _FIRST_STEPS)
        if (pair := _within(state, start, squares, 1.001 * float(STRONG))) is not None:
            mild.append(_filter(state, pair))
    return Filters(none, _best(mild), _best(mild + full))


def _best(filters: list[Filter]) -> Filter:
    """The first, unless another makes a link that is entangled and better beyond rounding."""
    best = min(filters, key=lambda found: found.coupling)
    return best if best.coupling < min(1, filters[0].coupling - 1e-7) else filters[0]


def _applied(state: Complex, pair: Pair) -> tuple[Complex, float]:
    """The filtered state, and the chance of it."""
    both = np.kron(*pair)
    image = both @ state @ both.conj().T
    chance = float(np.trace(image).real)
    return image / max(chance, 1e-300), chance


def _onto_qubits(state: Complex) -> Pair:
    """The two levels of each system on which the transposed state is most negative."""
    d = math.isqrt(len(state))
    left, _, right = np.linalg.svd(np.linalg.eigh(partial_transpose(state))[1][:, 0].reshape(d, d))
    return left[:, :2].conj().T, right[:2]


def _whitening(state: Complex, steps: int) -> Pair:
    """A†A and B†B for filters that make both marginals white, or near that, in so many steps."""
    d = math.isqrt(len(state))
    # A trace of noise keeps the filters finite where the state has no normal form.
    tensor = (state + 1e-9 * np.eye(d * d)).reshape(d, d, d, d)
    to_first = tensor.transpose(0, 2, 3, 1).reshape(d * d, d * d)
    to_second = tensor.transpose(1, 3, 2, 0).reshape(d * d, d * d)
    first = second = np.eye(d, dtype=complex)
    if d == 2 and steps == _STEPS:
        # Up to a factor, the inverse of a 2×2 matrix is linear in it. So squaring takes 2^k steps.
        both = _ADJUGATE @ to_second @ _ADJUGATE @ to_first
        for _ in range(_SQUARINGS):
            both = both @ both
            both /= np.abs(both).max()
        second, steps = (both @ second.ravel()).reshape(d, d), 1
    for _ in range(steps):
        before, first = first, np.linalg.inv((to_first @ second.ravel()).reshape(d, d))
        first /= np.trace(first)
        second = np.linalg.inv((to_second @ first.ravel()).reshape(d, d))
        if np.abs(first - before).max() < 1e-9:
            break
    return first, second


def _within(state: Complex, start: Pair, squares: Pair, least: float) -> Pair | None:
    """After ``start``, as much of the filters as passes at least this share of the pairs."""
    spectra = [np.linalg.eigh((square + square.conj().T) / 2) for square in squares]

    def at(power: float) -> Pair:
        a, b = (
            (vectors * (values / values[-1]).clip(min=1e-30) ** (power / 2)).conj().T @ first
            for (values, vectors), first in zip(spectra, start, strict=True)
        )
        return a, b

    def passes(power: float) -> bool:
        return _applied(state, at(power))[1] >= least

    if passes(1):
        return at(1)
    low, high = 0.0, 1.0
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (middle, high) if passes(middle) else (low, middle)
    return at(low) if passes(low) else None


def _filter(state: Complex, pair: Pair) -> Filter:
    """Rotated and rounded. A little white noise lets the weights be short decimals."""
    image, d = _applied(state, pair)[0], len(pair[0])
    turns = bell_rotations(image) if d == 2 else (np.eye(d), best_rotation(image))
    u, v = (Matrix.contraction(turn @ own) for turn, own in zip(turns, pair, strict=True))
    image, chance = _applied(state, (np.asarray(u), np.asarray(v)))
    # Errors in floats grow as 1/chance. The last digit of a weight stays well above them.
    decimals = min(_DECIMALS, math.floor(13 + math.log10(chance)))
    noise = Fraction(4 * d * d, 10**decimals)
    if d == 2:
        own, white = np.diag(BELL_BASIS.T @ image @ BELL_BASIS).real.tolist(), Fraction(1, 4)
    else:
        own, white = [image[:: d + 1, :: d + 1].sum().real / d, 0.0], Fraction(1, d * d)
    weights = [round((1 - noise) * Fraction(x) + noise * white, decimals) for x in own[:-1]]
    stated = to_fraction(shorten(Fraction(chance - 1e-13), "down", _DECIMALS))
    return Filter(u, v, stated, noise, (*weights, 1 - sum(weights, Fraction(0))))
