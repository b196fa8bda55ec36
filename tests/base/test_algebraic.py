import pickle
from fractions import Fraction

import pytest
import sympy
from flint import fmpq_poly, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from exact_ssw._base.algebraic import Root, real_roots
from exact_ssw._checker import Invalid, algebraic
from exact_ssw._checker.fields import Work

POLYNOMIALS = st.lists(st.integers(-9, 9), min_size=2, max_size=7).filter(lambda c: c[-1])
X = fmpz_poly([0, 1])


@given(POLYNOMIALS, POLYNOMIALS)
def test_roots_and_signs_agree_with_sympy_in_the_search_and_in_the_checker(first, second):
    x = sympy.Symbol("x")
    expected = sorted({r.n(40) for r in sympy.Poly(first[::-1], x).real_roots() if abs(r) <= 3})
    roots = real_roots(fmpz_poly(first) ** 2, -3, 3)
    assert len(roots) == len(expected)
    for root, value in zip(roots, expected, strict=True):
        assert abs(root.to_sympy().n(40) - value) < 1e-30
        at_root = sympy.Poly(second[::-1], x).as_expr().subs(x, value)
        sign = 0 if abs(at_root) < 1e-25 else int(sympy.sign(at_root))
        assert root.sign_of(fmpz_poly(second)) == sign
        read = algebraic.read_root(root.to_json(), Work())
        assert algebraic.sign_at(fmpq_poly(second), read, Work()) == sign


def test_rounding_goes_to_the_side_that_is_asked():
    (root,) = real_roots(X**2 - 2, 0, 2)
    rounded = [root.rounded(side, 5) for side in ("down", "nearest", "up")]
    assert rounded == [Fraction("1.4142"), Fraction("1.4142"), Fraction("1.4143")]
    assert Root.of(Fraction(1, 2)).rounded("up") == Fraction(1, 2)


def test_numbers_are_ordered_however_close_and_whatever_their_intervals():
    (root,) = real_roots(X**2 - 2, 0, 2)
    (above,) = real_roots(10**80 * X**2 - 2 * 10**80 - 1, 0, 2)
    assert (root.compare(above), above.compare(root)) == (-1, 1)
    assert root.compare(pickle.loads(pickle.dumps(root.narrowed(Fraction(1, 1000))))) == 0


@pytest.mark.parametrize(
    ("polynomial", "interval", "message"),
    [
        ("1 0 -4", "1 3", "not irreducible"),
        ("2 0 -4", "1 2", "not irreducible"),
        ("1 0 -4 0 4", "1 2", "not irreducible"),
        ("-1 0 2", "1 2", "begin above 0"),
        ("1 0 -1/2", "0 1", "whole coefficients"),
        ("1 0 -2", "-2 2", "does not isolate"),
        ("1 0 -2", "2 3", "does not isolate"),
        ("1 0 -2", "2 1", "does not isolate"),
        ("2 -1", "0 1", "rational root"),
    ],
)
def test_the_checker_refuses_what_is_no_algebraic_number(polynomial, interval, message):
    number = {"minimal_polynomial": polynomial.split(), "interval": interval.split()}
    with pytest.raises(Invalid, match=message):
        algebraic.read_root(number, Work())
