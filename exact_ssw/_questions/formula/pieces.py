"""The pieces of N(p), found by covering the visibilities with the spans of optimal bases.

Pieces can be far too small for sampling to find. So each basis is followed exactly as far as it
stays optimal, and the next one is sought in whatever is still uncovered.
"""

from dataclasses import dataclass, replace
from functools import cmp_to_key
from itertools import count, groupby, pairwise
from typing import Any

from flint import fmpq, fmpq_poly

from exact_ssw._base.algebraic import Root, irreducible_roots, sign_changes
from exact_ssw._base.numbers import to_fmpq
from exact_ssw._base.text import counted
from exact_ssw._base.work import Budget, Exhausted, OutOfReach
from exact_ssw._methods.optimal_threshold import Descent, named_end, require_reach
from exact_ssw._network import Network
from exact_ssw._program import EXACT_REACH
from exact_ssw._program.parametric import Parametric, Vertex
from exact_ssw._program.steps import symmetry_json

MAX_PROOF_BYTES = 100_000_000

_DIGITS = 15
_ORDER = cmp_to_key(Root.compare)
_ONE = Root.of(1)


@dataclass(frozen=True, eq=False)
class Span:
    """From ``start`` to ``end`` one basis is optimal, and N is its ``value``."""

    start: Root
    end: Root
    value: fmpq_poly
    witness: list[dict[str, Any]]
    decomposition: list[list[dict[str, Any]]]


def program_pieces(
    topology: Network, budget: Budget
) -> tuple[list[tuple[Root, fmpq_poly]], dict[str, Any]]:
    """The start and the polynomial of each piece above the threshold, and their proof."""
    require_reach(topology, EXACT_REACH)
    parametric = Parametric.of(topology, budget)
    threshold, vertex = Descent(parametric, budget).run(named_end(topology, budget))
    chain = _shortest_chain(_cover(threshold, vertex, budget), threshold, budget)
    starts = apart([Root.of(0), threshold, *(span.end for span in chain)])[1:-1]
    pieces, proofs = [], []
    for value, group in groupby(zip(starts, chain, strict=True), key=lambda pair: pair[1].value):
        (start, first), *later = group
        spans = [{"from": a.to_json(), "decomposition": span.decomposition} for a, span in later]
        pieces.append((start, value))
        proofs.append(
            {"witness": first.witness, "spans": [{"decomposition": first.decomposition}, *spans]}
        )
    symmetry = symmetry_json(parametric.program)
    return pieces, {"rule": "program", "symmetry": symmetry, "pieces": proofs}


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


def _cover(threshold: Root, vertex: Vertex, budget: Budget) -> list[Span]:
    spans: list[Span] = []
    gaps, size = [(threshold, _ONE, vertex)], 0
    try:
        while gaps:
            start, end, near = gaps.pop()
            vertex = _generic_vertex(*_between(start, end), near, budget)
            spans.append(span := _span(vertex, threshold, budget))
            if span.start.compare(start) > 0:
                gaps.append((start, span.start, vertex))
            if span.end.compare(end) < 0:
                gaps.append((span.end, end, vertex))
            size += len(str(span.witness)) + len(str(span.decomposition))
            if size > MAX_PROOF_BYTES:
                raise OutOfReach(f"its proof would pass {MAX_PROOF_BYTES // 10**6} MB")
    except Exhausted as stop:
        found = counted(len({str(span.value) for span in spans}), "piece")
        raise type(stop)(f"{stop}, with {found} found and more to come") from None
    return spans


def _generic_vertex(low: fmpq, high: fmpq, near: Vertex, budget: Budget) -> Vertex:
    """A basis that is optimal around some short rational between the two."""
    step = fmpq(1, 2 ** (4 / (high - low)).ceil().bit_length())
    p = ((low + high) / 2 / step).floor() * step
    while not (near := near.parametric.solve(p, budget, near)).is_generic:
        step /= 3
        p += step
    return near


def _span(vertex: Vertex, threshold: Root, budget: Budget) -> Span:
    start, end, p = threshold, _ONE, vertex.p
    seen = set()
    for condition in vertex.conditions:
        budget.spend(20 + 5 * len(condition))
        if sign_changes(condition, start.low, p) or sign_changes(condition, p, end.high):
            budget.spend(50 * len(condition))
            for factor, power in condition.numer().factor()[1]:
                if power % 2 and str(factor) not in seen:
                    seen.add(str(factor))
                    below = irreducible_roots(factor, to_fmpq(start.low), p)
                    above = irreducible_roots(factor, p, to_fmpq(end.high))
                    start = _tight(max([start, *below], key=_ORDER), p)
                    end = _tight(min([end, *above], key=_ORDER), p)
    return Span(start, end, vertex.value, vertex.witness_json(), vertex.decomposition_json())


def _tight(root: Root, p: fmpq) -> Root:
    """The same number, in an interval that keeps well clear of ``p``."""
    while (width := to_fmpq(root.high - root.low)) * 2**10 > abs(to_fmpq(root.low) - p):
        root = root.narrowed(width / 2**10)
    return root


def _shortest_chain(spans: list[Span], reached: Root, budget: Budget) -> list[Span]:
    """As few of the spans as cover the rest. Where bases are degenerate, spans overlap."""
    waiting = sorted(spans, key=lambda span: _ORDER(span.start), reverse=True)
    chain = []
    while reached.compare(_ONE) < 0:
        budget.spend(200)
        open_here = []
        while waiting and waiting[-1].start.compare(reached) <= 0:
            open_here.append(waiting.pop())
        chain.append(max(open_here, key=lambda span: _ORDER(span.end)))
        reached = chain[-1].end
    return chain


def _between(a: Root, b: Root) -> tuple[fmpq, fmpq]:
    """Two rationals that span most of the way from a up to b."""
    while (width := max(a.high - a.low, b.high - b.low)) * 8 >= b.low - a.high:
        a, b = a.narrowed(width / 16), b.narrowed(width / 16)
    return to_fmpq(a.high), to_fmpq(b.low)
