import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from sympy.parsing.sympy_parser import (
    convert_xor,
    implicit_multiplication,
    parse_expr,
    standard_transformations,
)

from exact_ssw._identities.engine import operators as op
from exact_ssw._identities.engine.algebra import vanishes
from exact_ssw._identities.engine.matrices import matrix
from exact_ssw._identities.engine.notation import tex
from exact_ssw._identities.engine.pairings import expansion, trace
from exact_ssw._identities.engine.signs import is_nonnegative
from exact_ssw._identities.engine.symbols import ANY_D, Range, d, n, p

x, y = sp.symbols("x y", real=True)


def dense(operator, dim):
    qudits = operator.qudits
    entries = np.zeros((dim,) * (2 * qudits))
    for index, value in matrix(operator, dim).items():
        entries[index[::2] + index[1::2]] = float(value)
    return entries.reshape(dim**qudits, -1)


def from_pairings(operator):
    return op.total(
        *(
            weight * op.Deltas(operator.qudits, tuple((i, j) for i, j in enumerate(a) if i < j))
            for a, weight in expansion(operator).items()
        )
    )


ONE_LINK = st.sampled_from([op.ONE, op.SWAP, op.PHI, op.REST, op.SYMMETRIC, op.ANTISYMMETRIC])
TWO_LINKS = st.recursive(
    st.builds(op.tensor, ONE_LINK, ONE_LINK)
    | st.sampled_from([op.bell_pairs((0, 3), (1, 2)), op.bell_pairs((0, 2), (1, 3))]),
    lambda inner: (
        st.builds(lambda a, b: a @ b, inner, inner)
        | st.builds(lambda a, b: d * a - b, inner, inner)
        | st.builds(lambda a, link: a.transposed(link), inner, st.integers(0, 1))
    ),
    max_leaves=5,
)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_explicit_matrices_are_the_textbook_ones(dim):
    ket = np.eye(dim).ravel() / np.sqrt(dim)
    phi = np.outer(ket, ket)
    units = [np.outer(a, b) for a in np.eye(dim) for b in np.eye(dim)]
    swap = sum(np.kron(unit, unit.T) for unit in units)
    assert np.allclose(dense(op.PHI, dim), phi)
    assert np.allclose(dense(op.SWAP, dim), swap)
    assert np.allclose(dense((op.PHI & op.SWAP).transposed(1), dim), np.kron(phi, dim * phi))


@given(TWO_LINKS, TWO_LINKS, st.sampled_from([2, 3]))
def test_pairings_multiply_and_trace_as_matrices_do(a, b, dim):
    product = dense(a, dim) @ dense(b, dim)
    assert matrix(from_pairings(a @ b), dim) == matrix(a @ b, dim)
    assert np.allclose(dense(a @ b, dim), product)
    assert float(trace(a @ b).subs(d, dim)) == pytest.approx(np.trace(product))


def test_operators_print_with_the_brackets_that_they_need():
    shown = tex((op.ONE - d * op.PHI).transposed() & op.SYMMETRIC.transposed())
    assert shown == r"\bigl[\mathbb{I} - d\,\Phi\bigr]^{\Gamma} \otimes (P^{+})^{\Gamma}"


@given(st.lists(st.integers(-3, 3), min_size=6, max_size=6), st.integers(1, 3))
def test_a_printed_formula_reads_back_as_itself(coefficients, denominator):
    monomials = (1, d, p, d * p, d**2 * p, d * p**2)
    polynomial = sum(c * m for c, m in zip(coefficients, monomials, strict=True)) / sp.S(
        denominator
    )
    for value in (polynomial, 5 - d * polynomial**3, polynomial / (d + 1)):
        plain = tex(value).replace(r"\left", "").replace(r"\right", "").replace(r"\frac", "")
        plain = plain.replace("}{", ")/(").translate(str.maketrans("{}", "()"))
        read = parse_expr(
            plain,
            {"d": d, "p": p},
            (*standard_transformations, convert_xor, implicit_multiplication),
        )
        assert sp.cancel(read - value) == 0


@pytest.mark.parametrize(
    "zero",
    [
        (d**2 - 1) ** n - (d - 1) ** n * (d + 1) ** n,
        6**n - 2**n * 3**n,
        (sp.sqrt(d + 1) - 1) * (sp.sqrt(d + 1) + 1) - d,
        sp.sqrt(12 * d**2 - 3) - sp.sqrt(3) * sp.sqrt(4 * d**2 - 1),
        sp.log(2 * d / (d + 1)) - sp.log(2) - sp.log(d) + sp.log(d + 1),
        sp.Max(0, x * (x + 1)) - sp.Max(x**2 + x, 0),
        sp.CRootOf(x**5 - x - 1, 0) ** 5 - sp.CRootOf(x**5 - x - 1, 0) - 1,
    ],
    ids=str,
)
def test_identities_with_powers_and_roots_are_proven(zero):
    assert vanishes(zero)


@pytest.mark.parametrize(
    "trap",
    [
        sp.sqrt(x * y) - sp.sqrt(x) * sp.sqrt(y),
        sp.sqrt(x**2 + 2 * x + 1) - (x + 1),
        sp.sqrt(1 - x) - sp.I * sp.sqrt(x - 1),
        (x**2) ** y - x ** (2 * y),
        sp.log(x * y) - sp.log(x) - sp.log(y),
        sp.log(x**2) - 2 * sp.log(x),
        (-1) ** n + 1,
        ((x + 1) ** 2 - x**2 - 2 * x - 1) / ((y + 1) ** 2 - y**2 - 2 * y - 1),
        sp.Rational(1, 10**400) * x,
    ],
    ids=lambda trap: str(trap)[:50],
)
def test_what_holds_only_on_some_branch_is_not_proven(trap):
    assert not vanishes(trap)


@pytest.mark.parametrize(
    ("value", "ranges", "weak", "strict"),
    [
        (d - 2, [ANY_D], True, False),
        (d - 3, [ANY_D], False, False),
        (1 - x, [Range(x, 0, 1)], True, False),
        (1 - x, [Range(x, 0, 1, open_high=True)], True, True),
        (x, [Range(x, 0, 1, open_low=True)], True, True),
        (1 / x, [Range(x, 0, 1)], False, False),
        (1 / (1 - x), [Range(x, 0, 1)], False, False),
        (1 - d * x, [ANY_D, Range(x, 0, 1 / (d + 1))], True, True),
        ((x - 1) ** 2, [Range(x, 0)], True, False),
        ((x - 1) ** 2 - sp.Rational(1, 10**30), [Range(x, 0)], False, False),
        ((x - 1) ** 3, [Range(x, 0)], False, False),
        ((-d) ** n, [ANY_D, Range(n, 1)], False, False),
    ],
    ids=str,
)
def test_a_sign_is_proven_only_where_it_holds_on_the_whole_range(value, ranges, weak, strict):
    assert is_nonnegative(value, ranges) == weak
    assert is_nonnegative(value, ranges, strict=True) == strict


@given(st.lists(st.integers(-3, 6), min_size=4, max_size=4))
def test_a_cubic_that_is_proven_positive_has_no_root_in_its_range(coefficients):
    cubic = sp.Poly(coefficients, x)
    if is_nonnegative(cubic.as_expr(), [Range(x, -1, 2)], strict=True):
        assert cubic.count_roots(-1, 2) == 0
        assert cubic.eval(0) > 0
