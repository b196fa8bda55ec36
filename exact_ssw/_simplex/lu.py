"""Sparse LU factorisation over the rationals."""

import heapq

from flint import fmpq

from exact_ssw._base.work import Budget
from exact_ssw._simplex.matrix import ZERO, Matrix, Objects, arithmetic_work, objects

Sparse = dict[int, fmpq]


class SparseLU:
    """Gaussian elimination that pivots in the shortest column, on its shortest row.

    Exact arithmetic needs no thought for stability, so sparsity alone picks the pivots. For a
    singular matrix ``pivots`` is a largest regular part, and a solution heeds only that part.
    """

    def __init__(self, matrix: Matrix, budget: Budget) -> None:
        (self.size, self._width), self._budget = matrix.shape, budget
        budget.spend(10 * self.size + len(matrix.values))
        rows: list[Sparse] = [{} for _ in range(self.size)]
        columns: list[set[int]] = [set() for _ in range(matrix.shape[1])]
        entries = zip(matrix.rows.tolist(), matrix.columns.tolist(), matrix.values, strict=True)
        for i, j, value in entries:
            rows[i][j] = fmpq(value)
            columns[j].add(i)
        self.pivots: list[tuple[int, int]] = []
        # For each pivot: its value, the multiples of its row taken from others, and its row.
        self._steps: list[tuple[int, int, fmpq, Sparse, Sparse]] = []
        queue = [(len(column), j) for j, column in enumerate(columns)]
        heapq.heapify(queue)
        while queue:
            length, j = heapq.heappop(queue)
            if length and length == len(columns[j]):
                i = min(columns[j], key=lambda i: len(rows[i]))
                self._eliminate(i, j, rows, columns)
                for k in rows[i]:
                    heapq.heappush(queue, (len(columns[k]), k))

    def _eliminate(self, i: int, j: int, rows: list[Sparse], columns: list[set[int]]) -> None:
        pivot_row = rows[i]
        pivot = pivot_row.pop(j)
        multiples = {other: rows[other].pop(j) / pivot for other in columns[j] - {i}}
        columns[j] = set()
        for k in pivot_row:
            columns[k].discard(i)
        row_work = 2 + 2 * len(pivot_row) * arithmetic_work([pivot, *pivot_row.values()])
        for other, multiple in multiples.items():
            self._budget.spend(row_work)
            row = rows[other]
            for k, entry in pivot_row.items():
                if value := row.get(k, ZERO) - multiple * entry:
                    row[k] = value
                    columns[k].add(other)
                else:
                    del row[k]
                    columns[k].discard(other)
        self.pivots.append((i, j))
        self._steps.append((i, j, pivot, multiples, pivot_row))

    def solve(self, right: Objects) -> Objects:
        b, x = right.tolist(), [ZERO] * self._width
        for i, _, _, multiples, _ in self._steps:
            if b[i]:
                for other, multiple in multiples.items():
                    b[other] -= multiple * b[i]
        for i, j, pivot, _, row in reversed(self._steps):
            x[j] = (b[i] - sum((entry * x[k] for k, entry in row.items() if x[k]), ZERO)) / pivot
        return self._paid_for(x)

    def solve_transposed(self, right: Objects) -> Objects:
        c, y = right.tolist(), [ZERO] * self.size
        for i, j, pivot, _, row in self._steps:
            if c[j]:
                y[i] = c[j] / pivot
                for k, entry in row.items():
                    c[k] -= entry * y[i]
        for i, _, _, multiples, _ in reversed(self._steps):
            y[i] -= sum((m * y[other] for other, m in multiples.items() if y[other]), ZERO)
        return self._paid_for(y)

    def _paid_for(self, result: list[fmpq]) -> Objects:
        entries = sum(2 + len(multiples) + len(row) for *_, multiples, row in self._steps)
        self._budget.spend(entries * arithmetic_work(result))
        return objects(result)
