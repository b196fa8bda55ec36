"""How many rounds the local witness needs. This is a forecast, and is made in floating point.

The chance that T = t is taken as the sum of the chances of the sets with t_J = t. That counts a
round once for each of its low sets, so the forecast errs on the safe side.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_ssw._methods.lower.cover import Links
from exact_ssw._network import Network
from exact_ssw._network.states import fidelities
from exact_ssw.lab._local import BETS, Local, factor
from exact_ssw.lab._records import MAX_COUNT
from exact_ssw.lab._settings import pass_chance

Floats = NDArray[np.float64]

_TILTS = 2.0 ** (-np.arange(-4, 13) / 2)


@dataclass(frozen=True)
class Forecast:
    """After ``rounds`` the expected logarithms of the stakes reach the p-value. After ``ample``
    rounds, the chance of falling short is at most the p-value. ``mean`` bounds that of T − 1."""

    mean: float
    highest: fmpq
    rounds: int | None = None
    ample: int | None = None


@dataclass(frozen=True)
class _Bet:
    """A round adds ``gain`` to the stake's logarithm, less ``losses`` with their ``chances``."""

    cover: Forecast
    share: float
    gain: float
    losses: Floats
    chances: Floats

    @property
    def growth(self) -> float:
        return self.gain - float(self.chances @ self.losses)

    def ample(self, nats: float) -> float:
        """By Chernoff's bound, at the best of a few tilts."""
        rates = _TILTS * self.gain - np.log1p(
            np.expm1(np.outer(_TILTS, self.losses)) @ self.chances
        )
        needed = nats + _TILTS * (nats - math.log(self.share))
        return float(min(needed[rates > 0] / rates[rates > 0], default=math.inf))


def forecast(witness: Local, measurement: str, level: float) -> Forecast:
    all_low = _chance_of_sets(witness.network, measurement)
    bets = []
    for levels in witness.levels(measurement):
        chances, highest = np.array([all_low(sets) for sets in levels.values()]), max(levels)
        cover = Forecast(float(chances @ [float(t) for t in levels]) - 1, highest)
        for bet, share in BETS.items():
            best = factor(fmpq(0), highest, bet)
            losses = np.array(
                [math.log1p(float(best / factor(t, highest, bet) - 1)) for t in levels]
            )
            gain = math.log1p(float(best - 1))
            bets.append(_Bet(cover, float(share) / len(witness.covers), gain, losses, chances))
    nats, growing = -math.log(level), [bet for bet in bets if bet.growth > 0]
    starts, growth = np.log([bet.share for bet in growing]), np.array([b.growth for b in growing])
    short, enough = 0, MAX_COUNT
    if np.logaddexp.reduce(starts + enough * growth) < nats:
        return min((bet.cover for bet in bets), key=lambda cover: cover.mean)
    while enough - short > 1:
        middle = (short + enough) // 2
        reached = np.logaddexp.reduce(starts + middle * growth) >= nats
        short, enough = (short, middle) if reached else (middle, enough)
    cover = growing[int(np.argmax(starts + enough * growth))].cover
    ample = min(bet.ample(nats) for bet in growing)
    return Forecast(
        cover.mean, cover.highest, enough, math.ceil(ample) if ample < math.inf else None
    )


def _chance_of_sets(network: Network, measurement: str) -> Callable[[list[Links]], float]:
    """The sum, over some sets, of the chance that all links of the set are low, for white noise."""
    dims = [link.dim for link in network.links]
    seen = {d: float(1 - pass_chance(d, fmpq(0), measurement)) for d in set(dims)}
    if network.outcomes is None:
        low = [seen[d] * float(1 - f) for d, f in zip(dims, fidelities(network), strict=True)]
        return lambda sets: sum(math.prod([low[e] for e in links]) for links in sets)
    weights = np.array([float(p) for _, p in network.outcomes])
    failed = np.array([[digit == "1" for digit in pattern] for pattern, _ in network.outcomes]).T
    return lambda sets: sum(
        math.prod([seen[dims[e]] for e in links]) * weights[failed[list(links)].all(axis=0)].sum()
        for links in sets
    )
