"""The pieces of N(p), found by covering the visibilities with the spans of optimal bases.

Pieces can be far too small for sampling to find. So each basis is followed exactly as far as it
stays optimal, and the next one is sought in whatever is still uncovered.
"""

import heapq
from dataclasses import dataclass, field, replace
from functools import cmp_to_key
from itertools import count, groupby, pairwise
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from exact_ssw._base.algebraic import Root, irreducible_roots, sign_changes
from exact_ssw._base.numbers import to_fmpq
from exact_ssw._base.work import Budget, OutOfReach
from exact_ssw._methods.optimal_threshold import Descent, named_end, require_reach
from exact_ssw._network import Network
from exact_ssw._program import EXACT_REACH
from exact_ssw._program.exact import Optimum
from exact_ssw._program.parametric import Parametric, Vertex, witness_json
from exact_ssw._program.steps import symmetry_json

MAX_PROOF_BYTES = 100_000_000

_DIGITS = 15
_ORDER = cmp_to_key(Root.compare)
_ZERO, _ONE = Root.of(0), Root.of(1)

Claimed = list[tuple[Root, fmpq_poly | None]]
"""The start of each piece, and N from there on, or None where it is not proven."""


@dataclass(frozen=True, eq=False)
class Span:
    """From ``start`` to ``end`` one basis is optimal, and N is its ``value``."""

    start: Root
    end: Root
    value: fmpq_poly
    optimum: Optimum
    decomposition: list[list[dict[str, Any]]]


@dataclass
class Cover:
    """The spans found so far, for the visibilities from ``low`` to ``high``.

    If the threshold lies above ``low``, it takes that place, and N is known to be 0 below it.
    """

    topology: Network
    low: Root = _ZERO
    high: Root = _ONE
    from_threshold: bool = False
    spans: list[Span] = field(default_factory=list)

    def search(self, budget: Budget) -> None:
        """The widest gap comes first, so that a search that is cut short covers much."""
        require_reach(self.topology, EXACT_REACH)
        near, size, turn = self._begin(budget), 0, count()
        gaps = [(0.0, 0, self.low, self.high, near)]
        while gaps:
            *_, start, end, near = heapq.heappop(gaps)
            if size or not self.from_threshold:  # The threshold's own basis serves first.
                near = _generic_vertex(*_between(start, end), near, budget)
            span = _span(near, self.low, self.high, budget)
            size += len(str(span.decomposition))
            if size > MAX_PROOF_BYTES:
                raise OutOfReach(f"its proof would pass {MAX_PROOF_BYTES // 10**6} MB")
            self.spans += [span] * (span.start.compare(span.end) < 0)
            for a, b in (start, min(span.start, end, key=_ORDER)), (span.end, end):
                if a.compare(b) < 0:
                    heapq.heappush(gaps, (float(a.low - b.high), next(turn), a, b, near))

    def chain(self) -> list[tuple[Root, Span | None]]:
        """As few of the spans as cover all that they do, each with the point where it takes over.

        Where bases are degenerate, spans overlap. None stands for a gap.
        """
        waiting = sorted(self.spans, key=lambda span: _ORDER(span.start), reverse=True)
        chain: list[tuple[Root, Span | None]] = []
        reached = self.low
        while reached.compare(_ONE) < 0:
            open_here = []
            while waiting and waiting[-1].start.compare(reached) <= 0:
                open_here.append(waiting.pop())
            best = max(open_here, key=lambda span: _ORDER(span.end), default=None)
            if best is not None and best.end.compare(reached) <= 0:
                best = None
            chain.append((reached, best))
            reached = best.end if best else waiting[-1].start if waiting else _ONE
        return chain

    def pieces(self) -> tuple[Claimed, dict[str, Any]]:
        """The pieces from 0 on, and their proof."""
        points, chain = zip(*self.chain(), strict=True)
        starts = apart([_ZERO, *points, _ONE])[1:-1]
        pieces: Claimed = [(_ZERO, fmpq_poly() if self.from_threshold and chain[0] else None)]
        proofs = []
        pairs = zip(starts, chain, strict=True)
        for value, group in groupby(pairs, key=lambda pair: pair[1] and pair[1].value):
            (start, first), *later = group
            pieces.append((start, value))
            if first is not None:
                spans = [{"decomposition": first.decomposition}]
                spans += [{"from": a.to_json(), "decomposition": s.decomposition} for a, s in later]
                proofs.append({"witness": witness_json(first.optimum), "spans": spans})
        symmetry = symmetry_json(self.spans[0].optimum.restricted.program)
        return pieces, {"rule": "program", "symmetry": symmetry, "pieces": proofs}

    def _begin(self, budget: Budget) -> Vertex:
        parametric = Parametric.of(self.topology, budget)
        if (
            self.low.low
            and (near := parametric.solve(to_fmpq(self.low.low), budget)).optimum.negativity
        ):
            return near
        self.low, near = Descent(parametric, budget).run(named_end(self.topology, budget))
        self.from_threshold = True
        if self.high.compare(self.low) <= 0:  # It takes a span to show where N leaves 0.
            self.high = _span(near, self.low, _ONE, budget).end
        return near


def apart(points: list[Root]) -> list[Root]:
    """The same rising numbers, each between two decimals that keep it from the other roots and
    from its neighbours. So a claim does not depend on the way it was found."""
    for digits in count(_DIGITS, 3):
        found = [_between_decimals(point, digits) for point in points]
        if all(a.high < b.low for a, b in pairwise(found)):
            break
    return found


def _between_decimals(root: Root, digits: int) -> Root:
    if root.low == root.high:
        return root
    low, high = root.rounded("down", digits), root.rounded("up", digits)
    if sign_changes(root.to_poly(), low, high) == 1:
        return replace(root, low=low, high=high)
    return _between_decimals(root, digits + 3)


def _generic_vertex(low: fmpq, high: fmpq, near: Vertex, budget: Budget) -> Vertex:
    """A basis that is optimal around some short rational between the two."""
    step = fmpq(1, 2 ** (4 / (high - low)).ceil().bit_length())
    p = ((low + high) / 2 / step).floor() * step
    while not (near := near.parametric.solve(p, budget, near)).is_generic:
        step /= 3
        p += step
    return near


def _span(vertex: Vertex, low: Root, high: Root, budget: Budget) -> Span:
    """As far as the basis stays optimal from its own p, cut to the range between the two."""
    start, end, p = low, _ONE, vertex.p
    seen, around = set(), fmpq_poly([p, 1])
    budget.spend(sum(3 + len(condition) for condition in vertex.conditions))
    radii = [_log_radius(around, condition) for condition in vertex.conditions]
    for radius, i in sorted(zip(radii, count())):
        reach = max(p - to_fmpq(start.low), to_fmpq(end.high) - p)
        if radius > reach.p.bit_length() - reach.q.bit_length():
            break
        condition = vertex.conditions[i]
        budget.spend(20 + 3 * len(condition))
        if sign_changes(condition, start.low, p) or sign_changes(condition, p, end.high):
            budget.spend(20 * len(condition))
            for factor, power in condition.factor()[1]:
                if power % 2 and str(factor) not in seen:
                    seen.add(str(factor))
                    below = irreducible_roots(factor, to_fmpq(start.low), p)
                    above = irreducible_roots(factor, p, to_fmpq(end.high))
                    start = _tight(max([start, *below], key=_ORDER), p)
                    end = _tight(min([end, *above], key=_ORDER), p)
    end = min(end, high, key=_ORDER)
    return Span(start, end, vertex.value, vertex.optimum, vertex.decomposition_json())


def _log_radius(around: fmpq_poly, condition: fmpz_poly) -> int:
    """No root lies within 2^this of p, as there the k-th Taylor term is below 2^−k of the first."""
    first, *others = (c.bit_length() for c in fmpq_poly(condition)(around).numer().coeffs())
    return min([1, *(int(first - 1 - bits) // k - 1 for k, bits in enumerate(others, 1) if bits)])


def _tight(root: Root, p: fmpq) -> Root:
    """The same number, in an interval that keeps well clear of ``p``."""
    while (width := to_fmpq(root.high - root.low)) * 2**10 > abs(to_fmpq(root.low) - p):
        root = root.narrowed(width / 2**10)
    return root


def _between(a: Root, b: Root) -> tuple[fmpq, fmpq]:
    """Two rationals that span most of the way from a up to b."""
    while (width := max(a.high - a.low, b.high - b.low)) * 8 >= b.low - a.high:
        a, b = a.narrowed(width / 16), b.narrowed(width / 16)
    return to_fmpq(a.high), to_fmpq(b.low)
