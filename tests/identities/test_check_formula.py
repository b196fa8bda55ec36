import pickle
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy.abc import d, n, p, x, y

import exact_ssw as ssw
from exact_ssw import check_formula

NU = (d - 1) * (1 - p) / (1 + (d - 1) * p)


def test_another_form_of_a_derived_formula_is_equal():
    assert check_formula(NU, "tree-value:nu")
    assert check_formula(((2 - 2 / (d + 1)) ** (1 / n) - 1) / (d - 1), "tree-threshold:gamma_0")
    assert check_formula(2 / (3 + sp.sqrt(12 * d**2 - 3)), "triangle-threshold:gamma_0")


def test_symbols_are_matched_by_name():
    mine = sp.Symbol("d", positive=True)
    assert check_formula(NU.subs(d, mine), "tree-value:nu")
    assert check_formula(mine + 1, d + 1)


@pytest.mark.parametrize("name", ["tree-negativity", "triangle-threshold", "survival-size"])
def test_each_derived_formula_equals_itself_and_not_its_double(name):
    for key, formula in ssw.prove(name)[0].formulas.items():
        assert check_formula(formula, f"{name}:{key}").verdict == "equal"
        assert check_formula(2 * formula, f"{name}:{key}").verdict == "differs"


def test_a_counterexample_lies_in_the_papers_range_and_separates_the_two():
    wrong = NU + (d - 2) * (d - 3) * p
    result = check_formula(wrong, "tree-value:nu")
    point = result.counterexample
    assert not result
    assert point["d"] == 4
    assert 0 < point["p"] <= 1
    assert result.values == (wrong.subs(point), NU.subs(point))
    assert result.to_dict() == {"verdict": "differs", "counterexample": {"d": "4", "p": "1/2"}}
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_difference_far_below_floating_point_is_found():
    tiny = sp.Rational(1, 10**200)
    assert check_formula(sp.sqrt(x**2 + 2) + tiny, sp.sqrt(x**2 + 2)).verdict == "differs"


def test_what_cannot_be_told_is_neither_yes_nor_no():
    result = check_formula(sp.sin(x) ** 2 + sp.cos(x) ** 2, sp.S.One)
    assert (result.verdict, result.counterexample) == ("undecided", None)
    with pytest.raises(TypeError, match="undecided"):
        bool(result)


def test_ranges_decide_what_is_equal():
    assert check_formula(sp.sqrt(x**2), x).counterexample["x"] < 0
    assert check_formula(sp.sqrt(x**2), x, where={"x": (0, None)})
    assert check_formula((1 - p) / (1 + p), "tree-value:nu", where={"d": (2, 2)})
    assert check_formula(x, x**2, where={x: (3, "7/2")}).counterexample == {"x": Fraction(13, 4)}


def test_a_decimal_is_the_rational_that_it_spells():
    assert check_formula(0.1 * x, x / 10)
    assert check_formula(0.3333333333333333, sp.Rational(1, 3)).counterexample == {}


def test_a_pole_is_no_counterexample():
    assert check_formula(1 / (2 * x - 1), 2 / (2 * x - 1)).counterexample != {"x": Fraction(1, 2)}
    assert check_formula(sp.nan, sp.nan).verdict == "undecided"


def test_algebraic_numbers_are_compared_exactly():
    root = sp.CRootOf(x**5 - x - 1, 0)
    assert check_formula(root**5, root + 1)
    assert check_formula(1.1673039782614187, root).verdict == "differs"


POLYNOMIALS = st.lists(st.integers(-2, 2), min_size=4, max_size=4).map(
    lambda c: c[0] + c[1] * x + c[2] * y + c[3] * x * y
)


@given(POLYNOMIALS, POLYNOMIALS, POLYNOMIALS)
def test_polynomials_are_always_decided(a, b, c):
    assert check_formula(a * b, sp.expand(a * b)).verdict == "equal"
    assert bool(check_formula(a * b, c)) == (sp.expand(a * b - c) == 0)


@pytest.mark.parametrize(
    ("candidate", "derived", "where", "cause"),
    [
        ("d + 1", d, None, "sympy expression, not str"),
        (sp.eye(2), d, None, "scalar"),
        (sp.Eq(x, 1), d, None, "scalar"),
        (float("nan"), d, None, "not a number"),
        (d, "tree", None, "no identity 'tree'"),
        (d, "tree-value", None, "Known: value, nu"),
        (d, d, {"q": (0, 1)}, "no symbol 'q'"),
        (d, d, {"d": (1, 0)}, "empty"),
        (d, d, {"d": 3}, "pair"),
        (d, d, [1], "must map"),
        (d, "tree-value:nu", {"d": (0, 1)}, "outside"),
        (sp.Symbol("x", positive=True), sp.Symbol("x", negative=True), None, "conflict"),
    ],
)
def test_bad_input_is_refused_with_the_cause(candidate, derived, where, cause):
    with pytest.raises(ssw.InputError, match=cause):
        check_formula(candidate, derived, where=where)


f, t, gamma, nu, gamma_0 = sp.symbols("f t gamma nu gamma_0")
GAMMA = (1 - p) / (1 + (d**2 - 1) * p)
FIDELITY = (1 + (d**2 - 1) * p) / d**2
TRIANGLE = (d**2 * f**3 + (1 - f) ** 3 - 1) / 2


@pytest.mark.parametrize(
    ("candidate", "derived"),
    [
        (sp.Max(0, TRIANGLE.subs(f, FIDELITY)), "triangle-negativity:negativity"),
        (TRIANGLE, "triangle-negativity:upper_bound"),
        ((d + 1) * gamma, "survival-limit:t"),
        ((d + 1) * sp.Symbol("γ"), "survival-limit:t"),
        (1 / (1 + (d - 1) * t), "white-noise:fidelity"),
        (d * f**n - (d + 1) / 2 * (1 - nu / d) ** -n * f**n, "tree-value:value"),
        ((1 - gamma_0) / (1 + (d**2 - 1) * gamma_0), "triangle-threshold:p_0"),
        (-(f**n), "cut-space-value:first_term"),
        ((d + 1) * GAMMA, (d + 1) * gamma),
    ],
)
def test_symbols_that_the_paper_relates_are_not_varied_apart(candidate, derived):
    assert check_formula(candidate, derived).verdict == "equal"
    assert check_formula(2 * candidate, derived).verdict == "differs"


def test_every_derived_formula_is_equal_to_itself_in_the_other_measure_of_noise():
    swaps = {gamma: GAMMA, p: GAMMA.subs(p, gamma)}
    for identity in ssw.prove("white-noise", "tree-value", "triangle-eigenvalues"):
        for key, formula in identity.formulas.items():
            assert check_formula(formula.xreplace(swaps), f"{identity.name}:{key}"), key


def test_a_counterexample_keeps_the_relation_and_the_ranges():
    result = check_formula(p, "triangle-eigenvalues:lambda_3", where={"p": ("0.8", "0.9")})
    point = result.counterexample
    assert Fraction(4, 5) <= point["p"] <= Fraction(9, 10)
    assert GAMMA.subs({"p": point["p"], "d": point["d"]}) == point["gamma"]


def test_a_symbol_that_cannot_be_matched_is_named_and_is_no_ground_for_differs():
    result = check_formula(NU.subs(p, x), "tree-value:nu")
    assert (result.verdict, result.unmatched) == ("undecided", ("x",))
    assert "matches x" in str(result)
    assert result.to_dict()["unmatched"] == ["x"]
    assert check_formula(NU * n, "tree-value:nu").unmatched == ("n",)
    assert check_formula(NU * x, "tree-value:nu", where={"x": (0, 1)}).verdict == "differs"
    assert check_formula(NU * (x + 1) - NU * x, "tree-value:nu")


def test_a_piece_of_one_dimension_needs_that_dimension_to_be_matched_with_a_fidelity():
    piece = ssw.formula("triangle").pieces[1].polynomial
    assert check_formula(TRIANGLE, piece).unmatched == ("d",)
    assert check_formula(TRIANGLE, piece, where={"d": (2, 2)})
    assert not check_formula(TRIANGLE, piece, where={"d": (3, 3)})


def test_a_formula_in_p_is_not_refuted_outside_the_visibilities():
    whole = ssw.formula("bilocal").expression
    assert check_formula(sp.Max(0, (3 * p**2 - 1) / 4), whole).verdict != "differs"


def test_in_the_bound_on_the_cut_sum_f_is_no_fidelity():
    k, c = sp.symbols("k c")
    f_k = (2 * k + 1) * t ** ((2 * c - 1) * k)
    assert check_formula(f_k * (1 - f_k**k) / (1 - f_k), "survival-bound:bound")
