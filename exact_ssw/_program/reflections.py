"""The tables that the compiled kernels read, and the sharing of their work between two cores."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from exact_ssw._program import kernels
from exact_ssw._program.layout import Layout, orthogonal
from exact_ssw._simplex.matrix import Floats

_BATCH = 1024
_TWO_THREADS_FROM = 100_000


class Reflections:
    def __init__(self, layout: Layout, p: Floats, floor: Floats, helper: Executor) -> None:
        self._layout, self._p, self._floor, self._helper = layout, p, floor, helper
        entries = len(layout.patterns)
        self._parts = 2 if entries >= _TWO_THREADS_FROM else 1

        self._entries = np.argsort(layout.patterns, kind="stable").astype(np.uint32)
        first = np.searchsorted(layout.patterns[self._entries], np.arange(len(p) + 1))
        self._first = first.astype(np.uint64)
        self._of_entry = layout.patterns.astype(np.uint32)
        self._a = layout.scales[0][self._entries]
        self._patterns = self._share(np.arange(len(p), dtype=np.uint64), first[:-1])

        distinct = dict.fromkeys(factor for group in layout.groups for factor in group.factors)
        matrices = [orthogonal(*factor).ravel() for factor in distinct]
        place = dict(zip(distinct, np.cumsum([0, *map(len, matrices)]).tolist(), strict=False))
        factors: list[tuple[int, int]] = []
        batches, order = [], []
        for group in layout.groups:
            positions = group.view(np.arange(entries))
            rows = max(1, _BATCH // group.length)
            for batch in np.split(positions, range(rows, len(positions), rows)):
                batches.append(
                    (batch[0, 0], batch.size, len(factors), len(factors) + len(group.factors))
                )
                order.append(batch.T.ravel())
            factors += [(kind.extent(k), place[kind, k]) for kind, k in group.factors]
        table = np.array(batches, dtype=np.uint64)
        self._batches = self._share(table, table[:, 0])
        self._factors, self._matrices = np.array(factors, dtype=np.uint64), np.concatenate(matrices)
        self._transposed = np.concatenate(order)
        self._buffers = np.zeros((self._parts, 2, max(table[:, 1].max(), np.diff(first).max()) + 8))

    def set_steps(self, tau: Floats, margin: Floats) -> None:
        """``tau`` holds the step of each entry's block."""
        self._pace = tau * self._layout.scales[0]
        self._shift, pace = self._pace * margin, self._pace[self._entries]
        self._sorted = 1 / pace, margin[self._entries], pace * self._a
        self._cap = (tau * self._layout.scales[1])[self._transposed]

    def project(self, x: Floats, w: Floats) -> None:
        tables = self._first, self._entries, *self._sorted, self._p, self._floor
        self._run(lambda k: kernels.project(self._patterns[k], *tables, x, w, self._buffers[k, 0]))

    def projection(self, x: Floats, w: Floats) -> Floats:
        """u, for the w that ``project`` has found."""
        return np.maximum(x + self._shift - self._pace * w[self._layout.patterns], 0)

    def reflect(self, anchor: Floats, pull: float, w: Floats, x: Floats) -> None:
        tables = self._factors, self._matrices, self._cap, anchor, pull, self._of_entry
        steps = self._pace, self._shift, w
        self._run(
            lambda k: kernels.reflect(self._batches[k], *tables, *steps, x, *self._buffers[k])
        )

    def _share(self, rows: Any, first_entries: Any) -> list[Any]:
        middle = np.searchsorted(first_entries, len(self._entries) // 2)
        return np.split(rows, [middle] * (self._parts - 1))

    def _run(self, part: Callable[[int], None]) -> None:
        other = self._helper.submit(part, 1) if self._parts > 1 else None
        part(0)
        if other is not None:
            other.result()
