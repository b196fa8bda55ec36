import time
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

from exact_ssw import Network
from exact_ssw._base.numbers import to_fmpq
from exact_ssw._base.work import SECOND, Budget, OutOfTime, OutOfWork
from exact_ssw._network.kinds import isotropic
from exact_ssw._program import (
    least_work,
    program_bounds,
    program_size,
    reflections,
    search,
    working,
)
from exact_ssw._program.exact import optimum, optimum_near
from exact_ssw._program.layout import lay_out, orthogonal
from exact_ssw._program.model import build_program
from exact_ssw._program.repair import decomposition_bound, witness_bound
from exact_ssw._program.splitting import Splitting
from exact_ssw._simplex import crossover
from tests.support import REFERENCE, checked, networks, reference_network

K4 = Network([(u, v, f"0.9{i}") for i, (u, v) in enumerate(nx.complete_graph(4).edges)])
RING = Network([(i, (i + 1) % 7, f"0.9{i}") for i in range(7)])


def laid_out(network):
    program = build_program(network, Budget())
    return lay_out(program, program.masses, Budget())


def iterate(layout, rounds, margins=False):
    splitting = Splitting(layout, margins=margins)
    return [splitting.advance(Budget()) for _ in range(rounds)][-1]


@pytest.mark.parametrize(("dim", "links"), [(2, 1), (3, 7), (2, 150), (1000, 4)])
def test_the_scaled_transposition_is_orthogonal(dim, links):
    matrix = orthogonal(isotropic(dim), links)
    assert np.allclose(matrix @ matrix.T, np.eye(links + 1), atol=1e-10)


@given(networks(), st.integers(0, 99))
def test_even_noise_is_repaired_into_true_bounds(network, seed):
    layout, rng = laid_out(network), np.random.default_rng(seed)
    noise = rng.uniform(-0.2, 1.2, len(layout.patterns))
    shares = np.abs(noise) / np.bincount(layout.patterns, np.abs(noise))[layout.patterns]
    lower, upper = witness_bound(layout, noise, 1e-6), decomposition_bound(layout, shares, 1e-6)
    exact = optimum(layout.program, Budget()).negativity
    assert lower.value <= checked(network, lower) <= exact <= checked(network, upper) <= upper.value


@pytest.mark.parametrize("margins", [False, True])
def test_the_search_closes_in_on_the_exact_value(margins):
    layout = laid_out(K4)
    last, exact = iterate(layout, 30, margins), optimum(layout.program, Budget()).negativity
    assert 0 <= float(exact - checked(K4, witness_bound(layout, last.r, 1e-10))) < 1e-6
    assert 0 <= float(checked(K4, decomposition_bound(layout, last.shares, 1e-10)) - exact) < 1e-6


def test_two_threads_take_the_same_steps_as_one(monkeypatch):
    alone = iterate(laid_out(K4), 3)
    monkeypatch.setattr(reflections, "_TWO_THREADS_FROM", 0)
    assert np.array_equal(iterate(laid_out(K4), 3).r, alone.r)


@given(networks())
def test_the_simplex_finishes_from_the_search(network):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "SIMPLEX_ALONE_UP_TO", 0)
        *_, lower, upper = program_bounds(network, Budget())
    exact = optimum(build_program(network, Budget()), Budget()).negativity
    assert checked(network, lower) == checked(network, upper) == exact


def test_the_crossover_in_a_child_process_gives_the_same_basis(monkeypatch):
    layout, bases = laid_out(K4), []
    monkeypatch.setattr(
        "exact_ssw._program.exact._finish", lambda restricted, basis, *_: bases.append(basis)
    )
    last = iterate(layout, 20)
    for limit in (10**9, 0):
        monkeypatch.setattr(crossover, "_CHILD_FROM_NONZEROS", limit)
        optimum_near(layout, last, Budget())
    assert bases[0] is not None
    assert np.array_equal(*bases)


def test_the_search_alone_proves_a_ppt_mixture(monkeypatch):
    monkeypatch.delattr(search, "optimum_near")
    links = enumerate(nx.complete_graph(5).edges)
    network = Network([(u, v, f"0.55{i}") for i, (u, v) in links])
    *_, upper = program_bounds(network, Budget())
    assert upper.side == "upper"
    assert checked(network, upper) == 0


@pytest.mark.parametrize("case", REFERENCE["negativity_to_8_digits"], ids=lambda case: case["name"])
def test_larger_networks_are_exact_and_match_their_known_digits(case):
    network = reference_network(case)
    *_, lower, upper = program_bounds(network, Budget())
    assert checked(network, lower) == checked(network, upper)
    assert abs(float(lower.value - to_fmpq(Fraction(case["negativity"])))) < 1e-7


def test_no_search_begins_whose_repair_would_outlast_the_clock(monkeypatch):
    monkeypatch.setattr(working, "repair_work", lambda layout: 2000 * SECOND)
    with pytest.raises(OutOfTime, match="too short"):
        next(program_bounds(RING, Budget(time.monotonic() + 600)))


def until_out_of_work(bounds):
    found = []
    with pytest.raises(OutOfWork):
        found.extend(bounds)
    return found


def test_a_search_that_runs_out_of_work_hands_over_its_bounds_first():
    budget = Budget(work=2 * least_work(program_size(RING)))
    lower, upper = until_out_of_work(program_bounds(RING, budget))
    assert 0 < lower.value <= checked(RING, lower) < checked(RING, upper) <= upper.value
    assert budget.work / 2 < budget.spent <= budget.work


def test_a_search_that_runs_out_of_time_hands_over_its_bounds_first(monkeypatch):
    def advance(self, budget):
        if self.steps:
            budget.deadline = 0
        return real(self, budget)

    real, found = Splitting.advance, []
    monkeypatch.setattr(Splitting, "advance", advance)
    with pytest.raises(OutOfTime):
        found.extend(program_bounds(RING, Budget()))
    assert [bound.side for bound in found] == ["lower", "upper"]


def test_bounds_and_work_do_not_depend_on_the_threads_of_blas():
    network = Network([(u, v, f"0.9{i}") for i, (u, v) in enumerate(nx.wheel_graph(5).edges)])

    def run(threads):
        budget = Budget(work=2 * least_work(program_size(network)))
        with threadpool_limits(threads):
            return until_out_of_work(program_bounds(network, budget)), budget.spent

    alone = run(1)
    assert alone[0]
    assert run(3) == alone
