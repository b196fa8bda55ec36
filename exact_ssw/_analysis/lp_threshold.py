"""The optimal critical visibility, from the linear program.

The optimal witness at one visibility has a polynomial value. Go to its root and solve again, until
a basis is still optimal at its own root: there its decomposition proves N = 0.
"""

from dataclasses import dataclass
from itertools import chain
from typing import Any

from flint import fmpq

from exact_ssw._analysis.algebraic import Root, real_roots
from exact_ssw._analysis.threshold_methods import named_threshold
from exact_ssw._bound import Bound
from exact_ssw._clock import Clock, GaveUp, OutOfReach, OutOfTime
from exact_ssw._network import Network
from exact_ssw._numbers import shorten, to_fmpq
from exact_ssw._program import EXACT_REACH, program_size
from exact_ssw._program.parametric import Parametric, Vertex
from exact_ssw._program.steps import symmetry_json

End = tuple[fmpq, Bound]
"""A visibility, and a bound for the network at that visibility."""

_NAMED = ("edge", "cut-space")
_FIRST_BITS = 10
_ISOLATION_BITS = 64


class Unfinished(GaveUp):
    """Time ran out. At ``gme`` the negativity is proven positive, and at ``ppt`` zero."""

    def __init__(self, gme: End | None, ppt: End | None) -> None:
        super().__init__("the time limit was reached")
        self.gme, self.ppt = gme, ppt


@dataclass
class Descent:
    """``above`` is the basis whose witness has the least ``root`` so far. At ``below``, N = 0."""

    parametric: Parametric
    clock: Clock
    above: Vertex | None = None
    root: Root = Root.of(1)  # noqa: RUF009 (a Root is frozen)
    below: Vertex | None = None

    def run(self, *, bracket: bool = False) -> tuple[Root, Vertex]:
        """The threshold, and a basis that is optimal there and a little above.

        With ``bracket`` it first steps past each root, until it lands where N = 0. That costs one
        more solution, and leaves two close ends if the time runs out later.
        """
        latest, bits = self._start(), _FIRST_BITS
        while bracket and self.below is None:
            latest = self._visit(_around(self.root, bits)[0], latest)
        while True:
            before, p = _around(self.root, bits)
            if self._is_last(latest := self._visit(p, latest)):
                return self.root, latest
            if self.root.compare(Root.of(before)) >= 0:
                bits += 4

    def ends(self) -> tuple[End | None, End | None]:
        gme = ppt = None
        if self.above is not None:
            p = min(shorten(_around(self.root, _ISOLATION_BITS)[1], "up"), self.above.p)
            gme = p, Bound("lower", self.above.value(p), "lp", self.above.optimum.bounds()[0].proof)
        if self.below is not None:
            ppt = self.below.p, self.below.optimum.bounds()[1]
        return gme, ppt

    def _start(self) -> Vertex:
        """Begin just above the threshold of a named witness. That of B(G) is often close."""
        network = self.parametric.program.network
        found = chain(*(named_threshold(network, name, self.clock) for name in _NAMED))
        p = _around(Root.of(min(end.gme_above for end in found)), _FIRST_BITS - 2)[1]
        return self._accept(self.parametric.solve(p, self.clock))

    def _visit(self, p: fmpq, above: Vertex) -> Vertex:
        vertex = self.parametric.solve(p, self.clock, above)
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
            self.clock.check()
            if self.root.sign_of(condition) < 0:
                return False
        return True


def optimal_threshold(topology: Network, clock: Clock) -> tuple[Root, dict[str, Any]]:
    """The visibility up to which N = 0 on a connected topology, and its proof from both sides.

    >>> triangle = Network([("A", "B"), ("B", "C"), ("C", "A")])
    >>> optimal_threshold(triangle, Clock())[0].polynomial
    (9, 18, -11)
    """
    descent = Descent(affordable(topology, clock, EXACT_REACH), clock)
    try:
        root, vertex = descent.run(bracket=True)
        return root, {
            "symmetry": symmetry_json(descent.parametric.program),
            "witness": vertex.witness_json(),
            "decomposition": vertex.decomposition_json(),
        }
    except OutOfTime:
        raise Unfinished(*descent.ends()) from None


def affordable(topology: Network, clock: Clock, reach: int) -> Parametric:
    """The topology's program, or ``OutOfReach`` if it has more than so many variables."""
    size = program_size(topology.with_values(visibility=1))
    if size is None or size > reach:
        found = "is too large to build" if size is None else f"has about {size:,} variables"
        raise OutOfReach(f"the linear program {found}, and the limit here is {reach:,} variables")
    return Parametric.of(topology, clock)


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
