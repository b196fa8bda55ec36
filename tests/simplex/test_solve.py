"""Every answer is held against its own proof, recomputed here with fractions."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact_ssw._base.numbers import to_fraction
from exact_ssw._base.work import Budget, OutOfTime, OutOfWork
from exact_ssw._simplex import LinearProgram, pivoting, solve

FREE, POSITIVE = (None, None), (0, None)
both_starts = pytest.mark.parametrize("warm", [True, False])


def assert_proven(cost, bounds, rows, solution):
    ranges, n = [*bounds, *(limits for _, limits in rows)], len(cost)
    values = [to_fraction(v) for v in solution.values]

    def satisfies_rows(v):
        return v[n:] == [sum(a * v[j] for j, a in row.items()) for row, _ in rows]

    def combination(multipliers):
        columns = [
            sum(m * row.get(j, 0) for m, (row, _) in zip(multipliers, rows, strict=True))
            for j in range(n)
        ]
        return columns + [-m for m in multipliers]

    def least(weights):  # A missing bound makes this fail, as it should.
        return sum(w * r[w < 0] for w, r in zip(weights, ranges, strict=True) if w)

    if solution.status == "infeasible":
        ray = [to_fraction(v) for v in solution.ray]
        assert ray == combination([-m for m in ray[n:]])
        assert least(ray) > 0
        return
    assert satisfies_rows(values)
    for v, (low, high) in zip(values, ranges, strict=True):
        assert low is None or v >= low
        assert high is None or v <= high
    if solution.status == "unbounded":
        ray = [to_fraction(v) for v in solution.ray]
        assert satisfies_rows(ray)
        assert all(r[d > 0] is None for d, r in zip(ray, ranges, strict=True) if d)
        assert sum(c * d for c, d in zip(cost, ray, strict=False)) < 0
        return
    assert solution.status == "optimal"
    priced = combination([to_fraction(m) for m in solution.dual])
    reduced = [c - a for c, a in zip([*cost, *[0] * len(rows)], priced, strict=True)]
    assert least(reduced) == to_fraction(solution.objective)


def solved(cost, bounds, rows, **options):
    solution = solve(LinearProgram.from_rows(cost, bounds, rows), Budget(), **options)
    assert_proven(cost, bounds, rows, solution)
    return solution


@st.composite
def programs(draw):
    small = st.sampled_from([0, 0, 1, -1, 2, -3, Fraction(1, 3), Fraction(1, 10**30)])

    def limits():
        low, high = sorted([draw(small), draw(small)])
        return draw(st.sampled_from([(low, high), (low, None), (None, high), (low, low), FREE]))

    n = draw(st.integers(1, 6))
    rows = [
        ({j: draw(st.integers(-3, 3)) for j in range(n)}, limits())
        for _ in range(draw(st.integers(0, 5)))
    ]
    return [draw(small) for _ in range(n)], [limits() for _ in range(n)], rows


@settings(max_examples=300)
@given(programs(), st.randoms(use_true_random=False))
def test_warm_cold_and_arbitrary_starts_agree(program, rng):
    places = len(program[0]) + len(program[2])
    arbitrary = np.array([rng.randrange(3) for _ in range(places)], dtype=np.int8)
    cold = solved(*program, warm=False)
    for other in solved(*program), solved(*program, start=arbitrary, warm=False):
        assert other.status == cold.status
        assert cold.status != "optimal" or other.objective == cold.objective


@both_starts
def test_contradictory_rows_are_infeasible(warm):
    rows = [({0: 1, 1: 1}, (None, 1)), ({0: 1, 1: 1}, (1 + Fraction(1, 10**40), None))]
    assert solved([1, 1], [FREE, FREE], rows, warm=warm).status == "infeasible"


@both_starts
def test_a_cost_that_falls_for_ever_is_unbounded_however_slowly(warm):
    cost, rows = [1, -1 - Fraction(1, 10**40)], [({0: 1, 1: -1}, (0, None))]
    assert solved(cost, [POSITIVE] * 2, rows, warm=warm).status == "unbounded"


@pytest.mark.parametrize("patience", [0, 50])
def test_beales_degenerate_program_does_not_cycle(patience, monkeypatch):
    monkeypatch.setattr(pivoting, "_BLAND_AFTER", patience)
    rows = [
        ({0: 1, 1: -32, 2: -4, 3: 36}, (None, 0)),
        ({0: 1, 1: -24, 2: -1, 3: 6}, (None, 0)),
        ({2: 1}, (None, 1)),
    ]
    cost = [Fraction(-3, 4), 20, Fraction(-1, 2), 6]
    assert to_fraction(solved(cost, [POSITIVE] * 4, rows, warm=False).objective) == Fraction(-5, 4)


@both_starts
def test_costs_far_below_floating_point_still_decide(warm):
    cost = [-1, *(-Fraction(1, 10 ** (200 * k)) for k in (1, 2, 3))]
    solution = solved(cost, [(0, 1)] * 4, [(dict.fromkeys(range(4), 2), (None, 5))], warm=warm)
    assert [to_fraction(x) for x in solution.primal] == [1, 1, Fraction(1, 2), 0]


def test_a_program_that_needs_many_pivots_comes_out_the_same_cold():
    rng = random.Random(1)
    rows = [
        ({j: rng.randint(-5, 9) for j in rng.sample(range(60), 8)}, (None, rng.randint(0, 20)))
        for _ in range(40)
    ]
    program = [-rng.randint(1, 9) for _ in range(60)], [(0, 7)] * 60, rows
    assert solved(*program, warm=False).objective == solved(*program).objective


@both_starts
def test_a_spent_clock_stops_the_solver(warm):
    program = LinearProgram.from_rows([1], [POSITIVE], [({0: 1}, (1, None))])
    with pytest.raises(OutOfTime):
        solve(program, Budget(deadline=0), warm=warm)


@both_starts
def test_a_budget_decides_whether_the_solver_ends_but_not_where(warm):
    rng = random.Random(3)
    rows = [({j: rng.randint(1, 9) for j in range(20)}, (None, 50)) for _ in range(20)]
    program = LinearProgram.from_rows([-1] * 20, [POSITIVE] * 20, rows)
    basis = solve(program, whole := Budget(), warm=warm).basis
    assert np.array_equal(solve(program, Budget(work=whole.spent + 1), warm=warm).basis, basis)
    for share in np.linspace(0, 0.99, 40):
        with pytest.raises(OutOfWork):
            solve(program, short := Budget(work=share * whole.spent), warm=warm)
        assert short.spent <= short.work
