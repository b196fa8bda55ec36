from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw import InputError
from exact_ssw._readers.values import measurement, number, whole


@pytest.mark.parametrize(
    "text",
    [
        "0.85",
        ".85",
        "+0.850",
        "0,85",
        "17/20",
        "17 / 20",
        "85%",
        "85\xa0%",
        "8.5e-1",
        "8,5E−01",
        "０.８５",
    ],
)
def test_every_spelling_gives_the_same_rational(text):
    assert measurement(text, "fidelity") == (Fraction(17, 20), None)
    assert number(text, "value") == Fraction(17, 20)


@pytest.mark.parametrize(
    "text",
    [
        *("0.750 ± 0.012", "0,75±0,012", "0.75 +/- 0.012", "0.75+-1.2e-2", "3/4 ± 0.012"),
        *("0.750(12)", "0,750 (12)", "7.50(12)e-1", "0.75(0.012)"),
        *("75.0(1.2)%", "75.0(12) %", "(75 ± 1.2)%", "75 ± 1.2%", "75% ± 1.2%"),
    ],
)
def test_every_spelling_of_an_error_bar_gives_the_same_pair(text):
    assert measurement(text, "fidelity") == (Fraction(3, 4), Fraction(3, 250))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("85", "if it is a percentage"),
        ("1.0001", "outside"),
        ("-0.1", "outside"),
        ("101%", "outside"),
        ("0.85 ± 3%", "one number or to both"),
        ("85% ± 0.03", "one number or to both"),
        ("0.85 ± 3", "sigma 3 is outside"),
        ("0.85 ± -0.1", "outside"),
        ("1/0", "divides by zero"),
        ("2026-03-04 00:00:00", "is a date"),
        ("10²", "not a number"),
        ("0.8 5", "not a number"),
        ("0,8,5", "not a number"),
        ("0.1+0.2", "not a number"),
        ("__import__('os')", "not a number"),
        ("1e-1001", "exponent"),
        ("0." + "1" * 1000, "limit is 1,000"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        measurement(text, "fidelity")


def test_a_fraction_of_one_under_a_percent_heading_is_refused():
    with pytest.raises(InputError, match="heading that says %"):
        measurement("0.85", "fidelity", percent=True)
    assert measurement("0.85%", "fidelity", percent=True)[0] == Fraction(85, 10_000)


@pytest.mark.parametrize(
    ("reader", "text"), [(number, "1,234"), (whole, "1,234"), (whole, "1.000")]
)
def test_a_mark_that_may_group_thousands_is_refused(reader, text):
    with pytest.raises(InputError, match="two readings"):
        reader(text, "count")


@given(st.integers(0, 10**40))
def test_no_digit_is_lost_to_a_float(digits):
    text = f"{digits // 10**40}.{digits % 10**40:040}"
    assert measurement(text, "fidelity")[0] == Fraction(digits, 10**40)
