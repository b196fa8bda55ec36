"""Independent links: confidence bounds on all fidelities at once, then a witness at the bounds.

Give each of the m links a lower bound that is wrong with a chance of at most α/m. If a witness is
negative on white-noise links with these bounds as fidelities, then that state is GME, and so is any
product of better links, since local operations make a link worse. So a false claim needs a wrong
bound, whichever witness is used and however it was found. The witness need not be monotone.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np
from flint import arb, fmpq, fmpz
from scipy.special import xlog1py

from exact_ssw._base.errors import LimitError
from exact_ssw._network import Network
from exact_ssw.lab import _tails
from exact_ssw.lab._choice import MAX_OPTIMAL_LINKS, Witness, optimal
from exact_ssw.lab._edge import Edge
from exact_ssw.lab._local import Local
from exact_ssw.lab._observables import CutSpace, with_fidelities

GRID = 10**12
IMPROVEMENTS = 3

Tally = tuple[fmpq, int]


@cache
def _best_impostor(dim: int, measurement: str) -> fmpq:
    """β: the highest chance that a state orthogonal to Φ passes a trial.

    The Bell state with the shifts (a, b) passes d·gcd(a, b, d) − 1 of the d² − 1 settings.
    """
    if measurement == "bell":
        return fmpq(0)
    least_prime = min(prime for prime, _ in fmpz(dim).factor())
    return fmpq(dim**2 // least_prime - 1, dim**2 - 1)


@dataclass(frozen=True)
class Confidence:
    """Lower bounds on the fidelities, and the logarithm of the chance that any is wrong."""

    fidelities: tuple[fmpq, ...]
    logarithm: arb


def confidence(
    dims: Sequence[int],
    tallies: Sequence[Tally],
    measurement: str,
    logarithm: float,
    bases: Sequence[int] = (),
) -> Confidence:
    """Clopper–Pearson bounds for about this ``logarithm``, with the one that they really have.

    With fixed settings, ``bases`` counts those of each link, and the bounds are Chernoff's.
    """
    distinct = list(dict.fromkeys(tallies))
    guesses = _guess_chances(distinct, logarithm - math.log(len(dims)), is_binomial=not bases)
    chances = {t: fmpq(int(guess * GRID), GRID) for t, guess in zip(distinct, guesses, strict=True)}
    # A bound of 0 is never wrong.
    bound = _tails.chernoff if bases else _tails.binomial
    worst = [bound(*tally, chance) for tally, chance in chances.items() if chance]
    level = max((tail.upper() for tail in worst), default=arb(0)) + arb(len(dims)).log()

    def fidelity(beta: fmpq, chance: fmpq) -> fmpq:
        return fmpq(max(0, int(((chance - beta) / (1 - beta) * GRID).floor())), GRID)

    # Each other Bell state passes in one basis of the three.
    betas = [fmpq(1, count) for count in bases] or [_best_impostor(d, measurement) for d in dims]
    bounds = (fidelity(beta, chances[tally]) for beta, tally in zip(betas, tallies, strict=True))
    return Confidence(tuple(bounds), level)


def _guess_chances(tallies: Sequence[Tally], logarithm: float, is_binomial: bool) -> list[float]:
    """Where the bound on the tail equals ``logarithm``, by bisection in floating point."""
    passes = np.array([float(k) for k, _ in tallies])
    failures = np.array([float(n - k) for k, n in tallies])
    peaks = np.array([float(_tails.binomial_peak(*tally)) for tally in tallies])
    rate, miss = passes / (passes + failures), failures / (passes + failures)
    low, high = np.zeros(len(tallies)), rate
    with np.errstate(all="ignore"):
        for _ in range(48):
            chance = (low + high) / 2
            tail = xlog1py(passes, (chance - rate) / rate)
            tail += xlog1py(failures, (rate - chance) / miss)
            if is_binomial:
                tail += peaks - np.log1p(-failures / (passes + 1) * chance / (1 - chance))
            below = tail <= logarithm
            low, high = np.where(below, chance, low), np.where(below, high, chance)
    return [float(chance) for chance in low]


def hardest(
    network: Network,
    witness: Witness | None,
    bounds_at: Callable[[int], Confidence],
    easy: int,
    hard: int,
) -> tuple[int, Witness] | None:
    """The whole number nearest to ``hard`` at whose bounds a witness is negative, if any.

    With no ``witness``, the named ones go first, and then the optimal one at the best bounds so
    far, a few times over. The search may miss the best number, but what it returns is proven.
    """

    @cache
    def fidelities_at(number: int) -> list[fmpq]:
        # A separable link of fidelity 1/d can be made locally, so every link is worth that much.
        pairs = zip(bounds_at(number).fidelities, network.links, strict=True)
        return [max(bound, fmpq(1, link.dim)) for bound, link in pairs]

    best: tuple[int, Witness] | None = None

    def improves(candidate: Witness) -> bool:
        nonlocal best

        def detects(number: int) -> bool:
            return candidate.detects(fidelities_at(number))

        start = easy if best is None else best[0] + (1 if hard > easy else -1)
        if (best and best[0] == hard) or not detects(start):
            return False
        best = _bisect(detects, start, hard), candidate
        return True

    if witness is not None:
        improves(witness)
        return best
    improves(Edge(network))
    if len(network.links) >= len(network.parties):  # On a tree the E witness is optimal.
        improves(CutSpace(network))
        if len(network.links) > MAX_OPTIMAL_LINKS:
            with suppress(LimitError):
                improves(Local(network))
        for _ in range(IMPROVEMENTS):
            if best and best[0] == hard:
                break
            bounds = fidelities_at(easy if best is None else best[0])
            found = optimal(with_fidelities(network, bounds), if_cheap=True)
            if found is None or not improves(found):
                break
    return best


def _bisect(holds: Callable[[int], bool], good: int, aim: int) -> int:
    """From a positive number where ``holds`` is true, as far towards ``aim`` as bisection gets."""
    if holds(aim):
        return aim
    while abs(good - aim) > 1:
        between = max(math.isqrt(good * aim), min(good, aim) + 1)
        good, aim = (between, aim) if holds(between) else (good, between)
    return good
