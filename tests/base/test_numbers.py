from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ssw import InputError
from exact_ssw._base.numbers import decimal_text, rational, rational_text, shorten, to_fraction


@pytest.mark.parametrize(
    "value",
    ["0.85", " 17 / 20 ", "8.5e-1", 0.85, Decimal("0.850"), np.float64(0.85), np.float32(0.85)],
)
def test_a_decimal_is_the_rational_that_it_spells(value):
    assert rational(value) == Fraction(17, 20)


@pytest.mark.parametrize(
    "value",
    ["", "1/0", "0x1", "1_0", "٣", float("nan"), float("inf"), True, None, "1e99999", "9" * 5000],
)
def test_anything_else_is_bad_input(value):
    with pytest.raises(InputError):
        rational(value)


@settings(max_examples=300)
@given(st.fractions(), st.integers(-3000, 3000), st.integers(1, 20))
def test_shortening_stays_on_its_side_and_close(mantissa, exponent, digits):
    value = mantissa * Fraction(10) ** exponent
    down, up = (to_fraction(shorten(value, side, digits)) for side in ("down", "up"))
    assert down <= value <= up
    assert up - down <= abs(value) * Fraction(10) ** (1 - digits)
    assert Fraction(Decimal(decimal_text(value, digits, "down"))) == down


def test_rounding_sees_a_difference_far_beyond_its_digits():
    assert decimal_text(1 + Fraction(1, 10**90), 3, "up") == "1.01"
    assert decimal_text(1 - Fraction(1, 10**90), 3, "down") == "0.999"


def test_numbers_past_pythons_digit_limit_print():
    assert rational_text(Fraction(1, 10**5000)) == "1/1" + "0" * 5000
