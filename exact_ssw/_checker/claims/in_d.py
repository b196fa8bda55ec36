"""The optimal threshold and the negativity, for each whole d of some ranges.

The coupling t falls as the visibility rises. So N never rises with t, and is 0 from the first t at
which it is 0. See docs/certificates/dimension.md.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from flint import fmpz_mpoly

from ..dimension.conditions import Condition, ordered
from ..dimension.polynomials import Curve, T, read_curve, read_quotient, show
from ..dimension.program import equal_value
from ..dimension.ranges import COUPLING, Proof
from ..fields import Json, Work, field, only_keys, require, typed
from ..state import State

_LINKS = "for white-noise links of one dimension d and one visibility p"


def verify_threshold(state: State, claim: Json, proof: Json, work: Work) -> str:
    if "closed_form" in claim:
        margin = _tree(state, claim, proof)
        return f"{_LINKS}, and every d ≥ 2, N > 0, which proves GME, just where {margin} > 0"
    only_keys(claim, "dimensions")
    lines = [
        f"\n  for {name}: {read_curve(stated['threshold'], work)}"
        for name, stated in Proof(state, proof, work).verify(claim, threshold_conditions)
    ]
    return (
        f"{_LINKS}, the network is GME where {COUPLING} is below the threshold, and a PPT mixture "
        "elsewhere. The threshold is" + "".join(lines)
    )


def verify_formula(state: State, claim: Json, proof: Json, work: Work) -> str:
    if claim == {"closed_form": "disconnected"}:
        only_keys(proof)
        require(not state.is_connected(), "N = 0 fails: the network is connected")
        return f"{_LINKS}, and every d ≥ 2, N = 0, as the network is disconnected"
    if "closed_form" in claim:
        return f"{_LINKS}, and every d ≥ 2, N = max(0, {_tree(state, claim, proof)})"
    only_keys(claim, "dimensions")
    lines = []
    for name, stated in Proof(state, proof, work).verify(claim, formula_conditions):
        lines.append(f"\n  for {name}: 0, and as t falls,")
        for piece in stated["pieces"]:
            above, below = map(show, read_quotient(piece, work, in_t=True))
            lines.append(f"\n    from {read_curve(piece['from'], work)}: ({above})/({below})")
    unit = f"N·(1 + (d − 1)t)^{len(state.links)}"
    return f"{_LINKS}, with {COUPLING}, {unit} is" + "".join(lines)


def threshold_conditions(proof: Proof, stated: Json, part: Json) -> Iterator[Condition]:
    only_keys(stated, "threshold")
    only_keys(part, "witness", "decomposition")
    curve = read_curve(stated.get("threshold"), proof.work)
    w, y = proof.witness(part), proof.decomposition(part)
    yield from _zero_on(curve, "−Tr(Wρ) = 0 at the threshold", w.value)
    slope = -w.value.derivative("t")
    yield Condition("−Tr(Wρ) > 0 just past the threshold", slope, (curve,), strict=True)
    yield from _zero_on(curve, "that the decomposition costs 0 at the threshold", y.value)
    yield from w.conditions + y.conditions
    yield from (replace(sign, ends=(curve,)) for sign in y.signs)


def formula_conditions(proof: Proof, stated: Json, part: Json) -> Iterator[Condition]:
    only_keys(stated, "pieces")
    only_keys(part, "pieces")
    pieces = [typed(piece, dict, "a piece") for piece in field(stated, "pieces", list)]
    listed, work = field(part, "pieces", list), proof.work
    require(pieces and len(listed) == len(pieces), "each piece needs one proof")
    starts = [*(read_curve(piece.get("from"), work) for piece in pieces), Curve(T)]
    for i, (piece, item) in enumerate(zip(pieces, listed, strict=True)):
        only_keys(piece, "from", "numerator", "denominator")
        only_keys(typed(item, dict, "a piece"), "witness", "spans")
        value, name = read_quotient(piece, work, in_t=True), f"piece {i + 1}"
        yield Condition(f"{name}: 0 < the denominator", value[1], strict=True)
        if i == 0:
            yield from _zero_on(starts[0], "that the first piece begins at N = 0", value[0])
        w = proof.witness(item)
        yield from equal_value(f"{name}: that the witness has this value", w, *value, work)
        yield from w.conditions
        spans = [typed(span, dict, "a span") for span in field(item, "spans", list)]
        require(spans and "from" not in spans[0], f"{name} needs a first span, with no 'from'")
        inner = [read_curve(span.get("from"), work) for span in spans[1:]]
        ends = pairwise([starts[i], *inner, starts[i + 1]])
        for span, (high, low) in zip(spans, ends, strict=True):
            only_keys(span, "from", "decomposition")
            y = proof.decomposition(span)
            yield ordered(low, high)
            yield from equal_value(f"{name}: that the decomposition costs this", y, *value, work)
            yield from y.conditions
            yield from (replace(sign, ends=(low, high)) for sign in y.signs)


def _zero_on(curve: Curve, name: str, poly: fmpz_mpoly) -> list[Condition]:
    return [Condition(name, poly, (curve,)), Condition(name, -poly, (curve,))]


def _tree(state: State, claim: Json, proof: Json) -> str:
    """−Tr(W_E ρ), in words. On a tree N is the larger of this and 0."""
    require(claim == {"closed_form": "tree"}, "this closed form is not known")
    only_keys(proof)
    n = len(state.links)
    require(state.is_connected() and n == len(state.parties) - 1, "the network is not a tree")
    return f"d·((1 + (d² − 1)p)/d²)^{n} − (d + 1)/2·((1 + (d − 1)p)/d)^{n}"
