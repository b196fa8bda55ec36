from fractions import Fraction
from math import comb, exp

import pytest
from flint import arb, fmpq

from exact_ssw.lab import _tails
from exact_ssw.lab._balls import bottom, precise, top


def exact_tail(passes, trials, chance):
    terms = range(passes, trials + 1)
    return sum((comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in terms), fmpq(0))


@pytest.mark.parametrize("trials", [1, 2, 7, 60])
@pytest.mark.parametrize("chance", [fmpq(1, 100), fmpq(1, 2), fmpq(9, 10)])
def test_binomial_bound_is_above_the_exact_tail_and_close_to_a_small_one(trials, chance):
    with precise():
        for passes in range(trials + 1):
            bound = _tails.binomial(fmpq(passes), trials, chance).exp()
            exact = exact_tail(passes, trials, chance)
            assert top(bound) >= exact
            assert exact > fmpq(1, 100) or bottom(bound) < exact * fmpq(6, 5)


def test_hoeffding_bound_lies_between_the_worst_case_and_the_familiar_form():
    # Of all rounds in [−1, 2] with mean 0, these spread most: −1 with chance 2/3, or else 2.
    with precise():
        for lows in range(41):
            mean = fmpq(-lows + 2 * (40 - lows), 40)
            bound = _tails.hoeffding(40, mean, fmpq(-1), fmpq(2)).exp()
            assert top(bound) >= exact_tail(lows, 40, fmpq(2, 3))
            assert float(bound) <= exp(-2 * 40 * min(float(mean), 0) ** 2 / 9)


def test_p_values_are_rounded_up_and_never_zero():
    with precise():
        assert _tails.as_p_value(arb(fmpq(1, 3)).log()) == Fraction("0.333334")
        assert _tails.as_p_value(arb(-(10**15))) == Fraction(1, 10**300)
        assert _tails.as_p_value(arb(-695)) == Fraction(1, 10**300)
        assert _tails.as_p_value(arb(0, 1e-9)) == _tails.as_p_value(arb("nan")) == 1
