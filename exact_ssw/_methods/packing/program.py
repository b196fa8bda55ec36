"""The least Σ q_e x_e with x(K) ≥ 1, by adding light cuts: in floating point, and then exactly."""

from collections.abc import Iterable, Iterator

import numpy as np
from flint import fmpq
from scipy.sparse import csr_array

from exact_ssw._base.work import Budget
from exact_ssw._methods.packing.bounds import Cut, Packing
from exact_ssw._methods.packing.separation import clusters, exactly_light_cut, light_cuts
from exact_ssw._simplex import AT_LOWER, BASIC, LinearProgram, solve
from exact_ssw._simplex.highs import DUAL_SIMPLEX, FloatProgram, run_simplex

_GRID = 2**40
_PATIENCE = 8
"""The rounds for which a cut may be slack before it is dropped."""


class _Rows:
    """The cuts of the program so far, with a basis."""

    def __init__(self, packing: Packing) -> None:
        self.packing, self.width = packing, len(packing.ends)
        self.idle: dict[Cut, int] = {}
        self.dropped: set[Cut] = set()
        self.basis = np.full(self.width, AT_LOWER, dtype=np.int8)
        # A perfect link costs nothing, so it has the price 1 from the start.
        self.floor = [int(not q) for q in packing.capacities]

    def add(self, cuts: Iterable[Cut]) -> int:
        new = {cut: 0 for cut in cuts if cut not in self.idle}
        self.idle |= new
        self.basis = np.concatenate([self.basis, np.full(len(new), BASIC, dtype=np.int8)])
        return len(new)

    def drop_slack(self, patience: int) -> None:
        """A cut that has come back stays, unless ``patience`` is 0. So the rounds end."""
        kept, places = {}, list(range(self.width))
        for i, (cut, rounds) in enumerate(self.idle.items(), self.width):
            rounds = rounds + 1 if self.basis[i] == BASIC else 0
            if rounds > patience and not (patience and cut in self.dropped):
                self.dropped.add(cut)
            else:
                kept[cut] = rounds
                places.append(i)
        self.idle, self.basis = kept, self.basis[places]

    def in_floats(self, cost: np.ndarray) -> FloatProgram:
        starts = np.cumsum([0, *map(len, self.idle)])
        links = np.fromiter((e for cut in self.idle for e in cut), np.int32, starts[-1])
        matrix = csr_array((np.ones(len(links)), links, starts), (len(self.idle), self.width))
        lower = np.concatenate([self.floor, np.ones(len(self.idle))])
        return FloatProgram(matrix.tocsc(), cost, lower, np.full(len(lower), np.inf))

    def exactly(self) -> LinearProgram:
        rows = [(dict.fromkeys(sorted(cut), 1), (1, None)) for cut in self.idle]
        return LinearProgram.from_rows(
            self.packing.capacities, [(floor, None) for floor in self.floor], rows
        )


def narrow(packing: Packing, budget: Budget) -> Iterator[None]:
    """Improve the packing until it is exact, with a pause after each step."""
    rows = _Rows(packing)
    q = [float(capacity) for capacity in packing.capacities]
    budget.spend(20 * len(q))
    rows.add([*packing.stars, *clusters(packing, [-c for c in q], rows.floor)])
    yield from _in_floats(rows, budget)
    rows.drop_slack(0)
    while True:
        budget.spend(3 * sum(map(len, rows.idle)))
        solution = solve(rows.exactly(), budget, rows.basis)
        rows.basis = solution.basis
        packing.offer_cuts(zip(rows.idle, solution.dual, strict=True))
        yield
        prices = {e: min(x, fmpq(1)) for e, x in enumerate(solution.primal) if x}
        if (cut := exactly_light_cut(packing, prices, budget)) is None:
            return packing.offer_prices(prices)
        x = [float(price) for price in solution.primal]
        rows.add([cut, *light_cuts(packing, x, budget)])


def _in_floats(rows: _Rows, budget: Budget) -> Iterator[None]:
    packing = rows.packing
    # No link that costs more than a whole tree gets a price.
    top = max(packing.capacities[e] for e in packing.cheapest_tree())
    cost = np.array([float(min(q / top, fmpq(len(packing.stars)))) for q in packing.capacities])
    best = 0.0
    while guess := run_simplex(rows.in_floats(cost), rows.basis, DUAL_SIMPLEX, budget):
        rows.basis, weights = guess.basis, guess.reduced_costs[rows.width :]
        if weights.sum() > 1.001 * best:
            best = weights.sum()
            wishes = [(k, y) for k, y in zip(rows.idle, weights.tolist(), strict=True) if y > 0]
            budget.spend(sum(5 + len(cut) for cut, _ in wishes))
            packing.offer_cuts((cut, top * fmpq(round(y * _GRID), _GRID)) for cut, y in wishes)
            yield
        found = light_cuts(packing, guess.values.tolist(), budget)
        rows.drop_slack(_PATIENCE)
        if not rows.add(found):
            return
        budget.spend(sum(map(len, rows.idle)) / 5)
