"""The optimal critical visibility, from the linear program.

The optimal witness at one visibility has a polynomial value. Go to its root and solve again, until
a basis is still optimal at its own root: there its decomposition proves N = 0.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from exact_ssw._base.algebraic import Root, real_roots
from exact_ssw._base.bound import Bound
from exact_ssw._base.numbers import shorten, to_fmpq
from exact_ssw._base.work import SECOND, Budget, Exhausted, GaveUp, OutOfReach
from exact_ssw._methods.bracket import End, bracket
from exact_ssw._methods.lower.bond import bond_ends
from exact_ssw._methods.lower.cut_sum_threshold import cut_space_ends
from exact_ssw._methods.lower.edge import edge_ends
from exact_ssw._network import Network
from exact_ssw._program import EXACT_REACH, program_size
from exact_ssw._program.parametric import Parametric, Vertex
from exact_ssw._program.steps import symmetry_json

BRACKET_REACH = 600_000

_BRACKET_FIRST_FROM = 8000
_FIRST_BITS = 10
_ISOLATION_BITS = 64


class Unfinished(GaveUp):
    """There is no exact threshold, but N is proven positive at ``gme`` and zero at ``ppt``."""

    def __init__(self, reason: str, gme: End | None, ppt: End | None) -> None:
        super().__init__(reason)
        self.gme, self.ppt = gme, ppt


@dataclass
class Descent:
    """``above`` is the basis whose witness has the least ``root`` so far. At ``below``, N = 0."""

    parametric: Parametric
    budget: Budget
    above: Vertex | None = None
    root: Root = Root.of(1)  # noqa: RUF009 (a Root is frozen)
    below: Vertex | None = None

    def run(self, high: fmpq, *, step_past: bool = False) -> tuple[Root, Vertex]:
        """The threshold, and a basis that is optimal there and a little above.

        N must be positive above ``high``. With ``step_past`` it first steps past each root, until
        it lands where N = 0. That costs one more solution, and leaves two close ends if the budget
        runs out later.
        """
        first = _around(Root.of(high), _FIRST_BITS - 2)[1]
        latest, bits = self._accept(self.parametric.solve(first, self.budget)), _FIRST_BITS
        while step_past and self.below is None:
            latest = self._visit(_around(self.root, bits)[0], latest)
        while True:
            before, p = _around(self.root, bits)
            latest = self._visit(p, latest)
            # The test costs a solution for each term, so it waits until the root stays put.
            if self.root.compare(Root.of(before)) >= 0:
                if bits > _FIRST_BITS and self._is_last(latest):
                    return self.root, latest
                bits += _FIRST_BITS

    def ends(self) -> tuple[End | None, End | None]:
        gme = ppt = None
        if self.above is not None:
            p = min(shorten(_around(self.root, _ISOLATION_BITS)[1], "up"), self.above.p)
            gme = p, Bound("lower", self.above.value(p), "lp", self.above.optimum.bounds()[0].proof)
        if self.below is not None:
            ppt = self.below.p, self.below.optimum.bounds()[1]
        return gme, ppt

    def _visit(self, p: fmpq, above: Vertex) -> Vertex:
        vertex = self.parametric.solve(p, self.budget, above)
        if vertex.optimum.negativity:
            return self._accept(vertex)
        self.below = vertex
        return above

    def _accept(self, vertex: Vertex) -> Vertex:
        # The value is positive at p and not at 0, where every link is separable.
        root = real_roots(vertex.value, 0, vertex.p)[-1]
        root = root.narrowed(_step(root, _ISOLATION_BITS))
        if root.compare(self.root) <= 0:
            self.above, self.root = vertex, root
        return vertex

    def _is_last(self, vertex: Vertex) -> bool:
        if vertex is not self.above or not vertex.is_generic:
            return False
        for condition in vertex.conditions:
            self.budget.spend(10 * len(condition))
            if self.root.sign_of(condition) < 0:
                return False
        return True


def optimal_threshold(
    topology: Network, budget: Budget, *, patient: bool = False
) -> tuple[Root, dict[str, Any]]:
    """The visibility up to which N = 0 on a connected topology, and its proof from both sides.

    If ``patient``, a program too large for that gets the whole budget to bring the two ends closer.

    >>> triangle = Network([("A", "B"), ("B", "C"), ("C", "A")])
    >>> optimal_threshold(triangle, Budget())[0].polynomial
    (9, 18, -11)
    """
    size = require_reach(topology, BRACKET_REACH if patient else EXACT_REACH)
    if size > EXACT_REACH:
        ends = bracket(topology, named_end(topology, budget, bond=True), budget)
        raise Unfinished(f"its {size:,} variables are too many for an exact threshold", *ends)
    descent, high = Descent(Parametric.of(topology, budget), budget), named_end(topology, budget)
    gme = ppt = None
    if size > _BRACKET_FIRST_FROM:  # One exact solution may take all the budget.
        gme, ppt = bracket(topology, high, budget.part(min(budget.affordable / 5, 10 * SECOND)))
    try:
        root, vertex = descent.run(high if gme is None else gme[0], step_past=ppt is None)
        return root, {
            "symmetry": symmetry_json(descent.parametric.program),
            "witness": vertex.witness_json(),
            "decomposition": vertex.decomposition_json(),
        }
    except Exhausted as reason:
        above, below = descent.ends()
        raise Unfinished(str(reason), above or gme, below or ppt) from reason


def require_reach(topology: Network, reach: int) -> int:
    """The size of the topology's program, or ``OutOfReach`` if that is over so many variables."""
    size = program_size(topology.with_values(visibility=1))
    if size is None or size > reach:
        found = "is too large to build" if size is None else f"has about {size:,} variables"
        raise OutOfReach(f"the linear program {found}, and the limit here is {reach:,} variables")
    return size


def named_end(topology: Network, budget: Budget, *, bond: bool = False) -> fmpq:
    """A visibility above which a named witness proves GME. That of B(G) is often nearly optimal."""
    ends = []
    for search in (edge_ends, cut_space_ends, *[bond_ends] * bond):
        with suppress(OutOfReach):
            ends += [end.visibility for end in search(topology, budget)]
    return min(ends)


def _around(root: Root, bits: int) -> tuple[fmpq, fmpq]:
    """Two short rationals between 0 and 1, one just below the root and one just above."""
    step = _step(root, bits)
    below = ((to_fmpq(root.narrowed(step / 2).low) / step).ceil() - 1) * step
    return below, below + 2 * step


def _step(root: Root, bits: int) -> fmpq:
    """A power of two, so many bits below the root's distance from 0 and from 1."""
    while (room := min(root.low, 1 - root.high)) <= root.high - root.low:
        root = root.narrowed((root.high - root.low) / 256)
    return fmpq(1, 2 ** (bits + int(1 / room).bit_length()))
