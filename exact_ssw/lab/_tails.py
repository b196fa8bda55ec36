"""Tail bounds, in ball arithmetic. Each returns the logarithm of an upper bound."""

from fractions import Fraction

from flint import arb, fmpq

from exact_ssw._base.numbers import shorten, to_fraction
from exact_ssw.lab._balls import top

SMALLEST_P_VALUE = Fraction(1, 10**300)


def divergence(x: fmpq, y: fmpq) -> arb:
    """D(x‖y), the relative entropy of two coins, for 0 < y < 1."""
    total = arb(0)
    for share, expected in ((x, y), (1 - x, 1 - y)):
        if share:
            total += arb(share) * arb(share / expected).log()
    return total


def hoeffding(rounds: int, mean: fmpq, low: fmpq, high: fmpq) -> arb:
    """For a mean of at most ``mean``, if each round lies in [low, high] and expects at least 0.

    This is Theorem 1 of Hoeffding (1963), in its strong form exp(−n·D). It is never above the
    familiar exp(−2n·mean²/(high − low)²), and its proof needs only conditional expectations.
    """
    if mean >= 0:
        return arb(0)
    # A range that stays below 0 is no witness's, and a mean below the range is rounding.
    assert low < 0 < high
    span = high - low
    return -rounds * divergence((max(mean, low) - low) / span, -low / span)


def binomial_peak(passes: fmpq, trials: int) -> arb:
    """log P(X = passes) for a binomial X whose mean is ``passes``, which need not be whole."""
    total = arb(trials + 1).lgamma()
    for count in (passes, trials - passes):
        if count:
            total += arb(count) * arb(count / trials).log() - arb(count + 1).lgamma()
    return total


def binomial(passes: fmpq, trials: int, chance: fmpq) -> arb:
    """For at least ``passes`` passes, if each trial passes with this ``chance``.

    From ``passes`` on, each term of the tail is at most r times the one before, so the tail is at
    most its first term over 1 − r.
    """
    if chance >= passes / trials:
        return arb(0)
    ratio = (trials - passes) / (passes + 1) * chance / (1 - chance)
    first = binomial_peak(passes, trials) - trials * divergence(passes / trials, chance)
    return first - arb(1 - ratio).log()


def chernoff(passes: fmpq, trials: int, chance: fmpq) -> arb:
    """For at least ``passes`` passes, if the trials' chances may differ but have this mean."""
    return arb(0) if chance >= passes / trials else -trials * divergence(passes / trials, chance)


def as_p_value(logarithm: arb) -> Fraction:
    """Rounded up to six digits, between ``SMALLEST_P_VALUE`` and 1."""
    if not logarithm < 0:
        return Fraction(1)
    if logarithm < -700:
        return SMALLEST_P_VALUE
    rounded = to_fraction(shorten(top(logarithm.exp()), "up", 6))
    return min(Fraction(1), max(rounded, SMALLEST_P_VALUE))
