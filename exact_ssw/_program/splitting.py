"""A matrix-free first-order search: Douglas–Rachford splitting with Halpern restarts.

Write y = a·u and M y = b·(U u), where a and b are the roots of the projectors' ranks and U is
orthogonal. The program is then the sum of two terms, each with a proximal map in closed form:

- Σ b·max(0, −U u), block by block: transform, clip, transform back;
- the constraint u ≥ 0, Σ a·u = p, pattern by pattern: a projection on a simplex, whose multiplier
  is the witness's coefficient w.

The search moves x = u + τq, where q = a·Mᵀr. Each block has its own step τ, since the blocks'
masses differ by many orders of magnitude. At a restart τ moves towards the ratio of the distances
that u and q have travelled, as the primal weight does in PDLP (Applegate et al., NeurIPS 2021).
Nothing here is trusted: ``repair`` turns an iterate into a proof.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from exact_ssw._base.work import Budget
from exact_ssw._program.costs import restart_work, step_work
from exact_ssw._program.layout import Layout
from exact_ssw._simplex.blas import one_blas_thread
from exact_ssw._simplex.matrix import Floats, objects, split

_SHORTEST_ROUND = 50
_SLOW_TO_SETTLE = 2000
_MOST_STEPS_TO_SETTLE = 25_000
_MOVES = np.array([1, 0.7, 0.4, 0.15, 0.03, 0])
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Iterate:
    """A witness ``r``, the ``shares`` of their pattern's mass that the entries take, and the bounds
    that floating point gives them. What the shares leave over goes to the pattern's free entry.
    The witness has the ``coefficients`` max Mᵀr, and the search is aiming for ``w``.

    ``settled`` tells that every entry with mass has Mᵀr = w, in the lightest blocks too: then the
    zeros of r and of the shares are probably those of an exact solution. ``error`` is how far it
    is from that, in the coordinates that make the blocks orthogonal.
    """

    r: Floats
    shares: Floats
    w: Floats
    coefficients: Floats
    lower: float
    upper: float
    settled: bool
    error: float
    steps: int

    @property
    def final(self) -> bool:
        """Whether more steps would hardly make this a better start for the simplex."""
        closed = self.upper - max(self.lower, 0) <= 1e-11 * max(self.upper, 1)
        return (closed and self.settled) or self.steps > _MOST_STEPS_TO_SETTLE


def float_masses(masses: Sequence[fmpq]) -> Floats:
    mantissas, exponents = split(objects(masses))
    return np.asarray(np.maximum(np.ldexp(mantissas, np.maximum(exponents, -400)), 2.0**-400))


class Splitting:
    """``low`` and ``high`` are the iterates with the best lower and the best upper bound so far.

    ``margins`` narrow the interval sooner, but keep the search from ever settling. A ``steady``
    search keeps its first steps τ. That suits N = 0, where q tends to 0 and tells nothing of them.
    """

    low: Iterate
    high: Iterate

    def __init__(
        self,
        layout: Layout,
        *,
        margins: bool,
        steady: bool = False,
        start: "Splitting | None" = None,
    ) -> None:
        """``start`` is a search on fewer blocks, from which this one goes on."""
        from exact_ssw._program.reflections import Reflections

        self.layout, self.margins, self.steps = layout, margins, 0
        self.steady = steady
        self.a, self.b = layout.scales
        self.p: Floats = float_masses(layout.masses) if start is None else start.p
        self.floor = np.where(layout.program.holds_cut, 0, -np.inf)
        self.x, self.u, self.q, self.margin = np.zeros((4, len(self.a)))
        self.best_r, self.best_q = np.zeros((2, len(self.a)))
        self.w = np.zeros_like(self.p)
        # A first step between those that would suit a block's lightest and its first entry.
        # A pattern of no mass counts as the lightest, or the step would be too short to recover.
        p = np.maximum(self.p, self.p[np.flatnonzero(objects(layout.masses))].min())
        density = np.log(p[layout.patterns]) - 2 * np.log(self.a)
        lightest = np.minimum.reduceat(density, layout.starts)
        # With a shorter step, a block would take many rounds to pick up even its lightest pattern.
        self.least_tau = np.exp(np.maximum(lightest, -570))
        self.tau = 30 * np.exp(np.maximum((lightest + density[layout.starts]) / 2, -500))
        if start is not None:
            self._take_over(start)
        # The thread starts when it is first needed, and ends when the search is dropped.
        self.reflections = Reflections(layout, self.p, self.floor, ThreadPoolExecutor(1))
        self.reflections.set_steps(np.repeat(self.tau, layout.lengths), self.margin)

    def _take_over(self, start: "Splitting") -> None:
        places = start.layout.places_in(self.layout)
        self.x[places], self.u[places], self.q[places] = start.x, start.u, start.q
        self.best_r[places], self.best_q[places] = start.best_r, start.best_q
        self.margin[places], self.w = start.margin * self.margins, start.w.copy()
        self.tau[np.searchsorted(self.layout.starts, places[start.layout.starts])] = start.tau

    @property
    def gap(self) -> float:
        return max(self.high.upper - max(self.low.lower, 0), 0)

    def advance(self, budget: Budget) -> Iterate:
        """The iterate at the next restart. Only the deadline cuts a round short."""
        first, anchor = not self.steps, self.x.copy()
        length = max(_SHORTEST_ROUND, self.steps // 10)
        budget.spend(
            length * step_work(self.layout) + (5 if first else 1) * restart_work(self.layout)
        )
        for k in range(length):
            self.reflections.project(self.x, self.w)
            self.reflections.reflect(anchor, 1 / (k + 2), self.w, self.x)
            self.steps += 1
            if not budget.seconds_left:
                break
        with one_blas_thread():
            current = self._restart()
        if first or current.lower >= self.low.lower:
            self.low = current
        if first or current.upper <= self.high.upper:
            self.high = current
        return current

    def _restart(self) -> Iterate:
        layout, at, a, b = self.layout, self.layout.patterns, self.a, self.b
        self.reflections.project(self.x, self.w)
        u = self.reflections.projection(self.x, self.w)
        cap = np.repeat(self.tau, layout.lengths) * b
        r = np.clip(-layout.rotate(2 * u - self.x), 0, cap) / cap
        q = layout.rotate(b * r, adjoint=True)
        w = self._coefficients(q)
        excess = q / a - self.w[at]
        settled = bool(np.abs(excess[u > 0]).max(initial=0) <= 1e-8 * max(1, abs(w[0])))
        error = float(np.where(u > 0, np.abs(a * excess), a * excess).max())

        if self.margins:
            loss = float(self.p @ np.abs(w - self.w))
            self._adapt_margins(excess, a * np.maximum(u, self.u), loss)
        if self.margins or (self.steps > _SLOW_TO_SETTLE and not settled):
            r, w = self._best_blocks(r, q)
        if not self.steady:
            self._adapt_steps(u, q)
        tau = np.repeat(self.tau, layout.lengths)
        self.reflections.set_steps(tau, self.margin)
        self.u, self.q, self.x = u, q, u + tau * q

        placed = np.bincount(at, a * u, len(self.p))
        whole = np.where(self.w > self.floor, placed, np.maximum(placed, self.p))
        shares = a * u / np.maximum(whole, _TINY)[at]
        upper = b @ np.maximum(-layout.rotate(shares * self.p[at] / a), 0)
        bounds = float(-self.p @ w), float(upper)
        return Iterate(r, shares, self.w.copy(), w, *bounds, settled, error, self.steps)

    def _coefficients(self, q: Floats) -> Floats:
        w = self.floor.copy()
        np.maximum.at(w, self.layout.patterns, q / self.a)
        return w

    def _best_blocks(self, r: Floats, q: Floats) -> tuple[Floats, Floats]:
        """The multipliers w settle long before every block stays below them at the same time.
        So each block moves from its best r towards the new one as far as that lowers the excess."""
        layout, p, w = self.layout, self.p[self.layout.patterns], self.w[self.layout.patterns]
        old, change = p * (self.best_q / self.a - w), p * (q - self.best_q) / self.a
        costs = [np.add.reduceat(np.maximum(old + t * change, 0), layout.starts) for t in _MOVES]
        move = np.repeat(_MOVES[np.argmin(costs, axis=0)], layout.lengths)
        self.best_r = (1 - move) * self.best_r + move * r
        self.best_q = (1 - move) * self.best_q + move * q
        return self.best_r, self._coefficients(self.best_q)

    def _adapt_steps(self, u: Floats, q: Floats) -> None:
        root = np.sqrt(self.tau)
        primal, dual = self._norms(u - self.u) / root, self._norms(q - self.q) * root
        moved, size = np.hypot(primal, dual), np.hypot(self._norms(u) / root, self._norms(q) * root)
        # Movement that is small beside that of other blocks, or beside rounding, tells nothing.
        usual = np.mean(moved / np.maximum(size, moved + _TINY))
        noise = 0.01 * np.sqrt(np.mean(moved**2)) + (0.03 * usual + 1e-11) * size + _TINY
        change = np.clip((primal + noise) / (dual + noise), 0.01, 100)
        self.tau = np.clip(self.tau * np.sqrt(change), self.least_tau, 1e50)

    def _adapt_margins(self, excess: Floats, y: Floats, loss: float) -> None:
        """The witness pays p for every unit by which an entry's Mᵀr exceeds w, and a light block is
        slow to stop doing so. Asking it to stay a margin below w costs only its own mass y."""
        at = self.layout.patterns
        wanted = 0.8 * self.margin + 2 * np.maximum(excess, 0)
        affordable = np.minimum(1e-3 * loss / (y + 1e-100), 0.05 * np.abs(self.w[at]))
        self.margin = np.where(y < 0.01 * self.p[at], np.minimum(wanted, affordable), 0)

    def _norms(self, vector: Floats) -> Floats:
        return np.sqrt(np.add.reduceat(vector * vector, self.layout.starts))
