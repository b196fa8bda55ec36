import random

import numpy as np
import pytest
from flint import fmpq, fmpq_mat, fmpz_mat

from exact_ssw._base.work import Budget
from exact_ssw._simplex.lifting import IllConditioned, Lifting
from exact_ssw._simplex.lu import SparseLU
from exact_ssw._simplex.matrix import Matrix, objects


def sparse(table):
    dense = np.array(table, dtype=object)
    i, j = np.nonzero(dense)
    return Matrix(dense.shape, i, j, dense[i, j])


def lifting(matrix, budget):
    unscaled = np.zeros(matrix.shape[0], dtype=np.intp)
    return Lifting(matrix, unscaled, unscaled, budget)


@pytest.mark.parametrize("method", [SparseLU, lifting])
@pytest.mark.parametrize("largest", [3, 10**25])
def test_both_solvers_agree_with_flints_dense_one(method, largest):
    rng = random.Random(largest)
    table = [
        [rng.randint(-largest, largest) * (rng.random() < 0.3) for _ in range(30)]
        for _ in range(30)
    ]
    right = [fmpq(rng.randint(-9, 9), 7 ** rng.randint(0, 90)) for _ in range(30)]
    solver, dense, column = method(sparse(table), Budget()), fmpq_mat(table), fmpq_mat(30, 1, right)
    assert list(solver.solve(objects(right))) == dense.solve(column).entries()
    assert (
        list(solver.solve_transposed(objects(right))) == dense.transpose().solve(column).entries()
    )


SINGULAR = [[1, 3, 7], [5, 11, 13], [6, 14, 20]]


def test_elimination_finds_the_rank():
    assert len(SparseLU(sparse(SINGULAR), Budget()).pivots) == fmpz_mat(SINGULAR).rank() == 2


@pytest.mark.parametrize("table", [SINGULAR, [[10**30, 10**30 + 1], [10**30 - 1, 10**30]]])
def test_lifting_gives_up_where_floating_point_sees_no_inverse(table):
    with pytest.raises(IllConditioned):
        lifting(sparse(table), Budget()).probe()
