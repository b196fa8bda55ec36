"""The cells of a condition, held against deciding it at every d."""

import random

import pytest

from exact_ssw._checker import Invalid, TooLarge, Work
from exact_ssw._checker.dimension.conditions import Condition, Plane, doubtful
from exact_ssw._checker.dimension.polynomials import ONE, RING, Curve, D, T, read_polynomial


def random_polynomial(chance):
    terms = {(k, j): chance.randint(-3, 3) * 12 ** (2 - j) for k in range(3) for j in range(3)}
    return RING.from_dict({key: c for key, c in terms.items() if chance.random() < 0.6})


@pytest.mark.parametrize("ends", [1, 2])
def test_a_condition_is_the_same_throughout_each_cell(ends):
    chance, plane, changes = random.Random(ends), Plane(Work()), 0
    for _ in range(100):
        curves = [Curve(random_polynomial(chance), chance.choice([0, 0, 1])) for _ in range(ends)]
        curves[0] = chance.choice([curves[0], Curve(T)]) if ends == 2 else curves[0]
        poly = random_polynomial(chance) * chance.choice([ONE, ONE, curves[-1].polynomial, D - 9])
        condition = Condition("", poly, tuple(curves), strict=chance.random() < 0.3)
        starts = plane.cells(condition, 2, None)
        truth = [plane.holds(condition, d) for d in range(2, 40)]
        moves = {d for d in range(3, 40) if truth[d - 2] != truth[d - 3]}
        assert moves <= set(starts)
        assert plane.holds(condition, starts[-1]) == plane.holds(condition, starts[-1] * 10**9)
        changes += len(moves)
    assert changes > 20


@pytest.mark.parametrize(
    ("condition", "d"),
    [
        (Condition("", (D - 10**12) ** 2, strict=True), 10**12),
        (Condition("", (D - 10**30) * (D - 10**31)), 10**30 + 1),
        (Condition("", (2 * D - 1999) * (2 * D - 2001)), 1000),
        (Condition("", 10**6 * (2 * T - 1) ** 2 + (D - 77) ** 2 - 1, (Curve(T), Curve(T - 1))), 77),
        (Condition("", ONE, (Curve(T * D - 1), Curve(500 * T - 1))), 2),
        (Condition("", ONE, (Curve(500 * T - 1), Curve(T * D - 1))), 500),
        (Condition("", ONE, (Curve(T**2 - 2 * T * 30 + D),)), 901),
        (Condition("", ONE, (Curve((40 - D) * T - 1),)), 40),
        (Condition("", ONE, (Curve((D - 40) * (T - 1)),)), 40),
    ],
)
def test_a_failure_at_one_far_dimension_is_found(condition, d):
    with pytest.raises(Invalid, match=f"fails at d = {d}$"):
        Plane(Work()).require(condition, 2, None)


def test_factors_that_degenerate_at_whole_dimensions_begin_a_cell():
    chance, changes = random.Random(0), 0

    def product():
        k = chance.randint(2, 9)
        factors = [T, D - k, (D - k) * T - 1, T * T - D + k, (T - 1) ** 2 + (D - k) ** 2, T - 1]
        factors += [k * (T - 1) ** 2 - (D - k) ** 2, (D - k) * T * T + T - 1, k * T - D + 3]
        return chance.choice([1, -1]) * chance.choice(factors) * chance.choice([ONE, *factors])

    for _ in range(150):
        ends = [Curve(product(), chance.choice([0, 0, 1])) for _ in range(chance.choice([1, 2]))]
        condition, plane = (
            Condition("", product(), tuple(ends), chance.random() < 0.3),
            Plane(Work()),
        )
        truth = {d: plane.holds(condition, d) for d in range(2, 16)}
        moves = {d for d in range(3, 16) if truth[d] != truth[d - 1]}
        assert moves <= set(plane.cells(condition, 2, None))
        changes += len(moves)
    assert changes > 50


def test_a_dip_between_two_whole_numbers_is_no_failure():
    condition = Condition("", (3 * D - 22) * (3 * D - 23), strict=True)
    plane = Plane(Work())
    assert all(plane.holds(condition, d) for d in plane.cells(condition, 2, None))


def test_only_what_is_plainly_not_negative_is_skipped():
    listed = [Condition("", x) for x in ((D - 2) * T, D - 3, D - 3, 1 - T)]
    kept = doubtful([*listed, Condition("", D - 2, strict=True)], Work())
    assert [x.polynomial for x in kept] == [D - 3, 1 - T, D - 2]


def test_polynomials_are_read_strictly():
    assert read_polynomial("-2*t^2*d+t-3+d^10", Work(), in_t=True) == -2 * T**2 * D + T - 3 + D**10
    assert not read_polynomial("0", Work())
    for text in ["", "+d", "d+d", "2d", "d*t", "d^-1", "1/2", "d ", "2*", "t", "d^", "--1", "1\n"]:
        with pytest.raises(Invalid):
            read_polynomial(text, Work())
    with pytest.raises(TooLarge, match="degree above"):
        read_polynomial("d^401", Work())
