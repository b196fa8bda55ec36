"""The claim that N(p) is a given piecewise polynomial, for links of one common visibility p.

Lowering the visibility is a local operation, so N never falls as p rises. The first piece, N = 0,
therefore follows once the second piece begins at 0. See docs/certificates/formula.md.
"""

from collections import Counter
from itertools import pairwise
from math import prod

from flint import arb, fmpq, fmpq_poly

from ..algebraic import Root, halved, read_root, sign_at, sign_between
from ..fields import (
    Invalid,
    Json,
    Work,
    field,
    only_keys,
    probability,
    rational,
    rational_field,
    require,
    show,
    typed,
)
from ..lower.forms import edge_margin
from ..orbits import read_orbits
from ..parametric import decomposition, fidelity, masses, require_topology, text, witness_value
from ..state import State, at_visibility

Piece = tuple[Root, Root, fmpq_poly | None]
"""Two ends, and N between them. With None, nothing is claimed there."""

RULES = ("tree", "program", "disconnected")

_ONE = Root(fmpq_poly([-1, 1]), fmpq(1), fmpq(1))


def verify(state: State, claim: Json, proof: Json, work: Work) -> str:
    require_topology(state)
    rule = field(proof, "rule", str)
    if rule == "tree":
        only_keys(proof, "rule")
        is_tree = state.is_connected() and len(state.links) == len(state.parties) - 1
        require(is_tree, "the network is not a tree")
        if "tree" in claim:
            return _unexpanded_tree(state, claim, work)
    zero, *pieces = _read_pieces(state, claim, work)
    require(not zero[2], "the first piece must be 0")
    is_whole = all(poly is not None for _, _, poly in [zero, *pieces])
    require(is_whole or rule == "program", "only the rule 'program' may leave a piece out")
    if rule == "disconnected":
        only_keys(proof, "rule")
        require(not pieces and not state.is_connected(), "N = 0 fails: the network is connected")
        return "N(p) = 0 for every common visibility p, as the network is disconnected"
    require(rule in RULES, "'rule' must be tree, program or disconnected")
    require(pieces and state.is_connected(), "N(1) > 0 holds just when the network is connected")
    if zero[2] is not None:
        begins = pieces[0][2] is not None and sign_at(pieces[0][2], zero[1], work) == 0
        require(begins, "the second piece does not begin at N = 0")
    if rule == "tree":
        _tree(state, pieces, work)
    else:
        _program(state, pieces, proof, work)
    lines = [
        f"\n  from p = {_decimal(a, work)}: {'not claimed' if poly is None else text(poly)}"
        for a, _, poly in [zero, *pieces]
    ]
    return "for links of one common visibility p, the negativity N(p) is" + "".join(lines)


def _read_pieces(state: State, claim: Json, work: Work) -> list[Piece]:
    only_keys(claim, "pieces")
    starts = []
    polys: list[fmpq_poly | None] = []
    for item in field(claim, "pieces", list):
        only_keys(typed(item, dict, "a piece"), "from", "coefficients")
        starts.append(read_root(item.get("from"), work))
        if item.get("coefficients", []) is None:
            polys.append(None)
            continue
        listed = field(item, "coefficients", list)
        require(len(listed) <= len(state.links) + 1, "a piece's degree passes the number of links")
        numbers = [rational(c, "a coefficient") for c in reversed(listed)]
        work.spend(100 * len(numbers), "reading a piece", sum(c.height_bits() for c in numbers))
        polys.append(fmpq_poly(numbers))
    require(starts and starts[0].low == starts[0].high == 0, "the first piece must begin at 0")
    return [(a, b, poly) for (a, b), poly in zip(_rising([*starts, _ONE]), polys, strict=True)]


def _rising(points: list[Root]) -> list[tuple[Root, Root]]:
    pairs = list(pairwise(points))
    require(all(a.high < b.low for a, b in pairs), "the break points must rise, and lie apart")
    return pairs


def _program(state: State, pieces: list[Piece], proof: Json, work: Work) -> None:
    only_keys(proof, "rule", "symmetry", "pieces")
    orbits = read_orbits(state, field(proof, "symmetry", dict), work)
    p, listed = masses(orbits, work), field(proof, "pieces", list)
    stated = [(i, a, b, poly) for i, (a, b, poly) in enumerate(pieces, 2) if poly is not None]
    require(stated and len(listed) == len(stated), "each piece but the first needs one proof")
    for (number, start, end, claimed), item in zip(stated, listed, strict=True):
        name = f"piece {number}"
        only_keys(typed(item, dict, "a piece"), "witness", "spans")
        _require_equal(
            witness_value(orbits, p, item.get("witness"), work), claimed, name, "witness"
        )
        spans = [typed(span, dict, "a span") for span in field(item, "spans", list)]
        require(spans and "from" not in spans[0], f"{name} needs a first span, with no 'from'")
        inner = [read_root(span.get("from"), work) for span in spans[1:]]
        for span, (a, b) in zip(spans, _rising([start, *inner, end]), strict=True):
            only_keys(span, "from", "decomposition")
            y, z = decomposition(orbits, p, span.get("decomposition"), work)
            for place, entry, _ in y:
                require(sign_between(entry, a, b, work) == 1, f"{name}: 0 ≤ y fails at {place}")
            cost = fmpq_poly()
            for place, entry, count in z:
                sign = sign_between(entry, a, b, work)
                require(sign, f"{name}: M y changes its sign within a span, at {place}")
                cost -= entry * (count if sign < 0 else 0)
            _require_equal(cost, claimed, name, "decomposition")


def _tree(state: State, pieces: list[Piece], work: Work) -> None:
    """On a tree N = max(0, −Tr(W_E ρ)). This is ``edge_margin``, in polynomials."""
    n, dims = len(state.links), Counter(link.dim for link in state.links)
    work.spend(2000 * n * len(dims), "the tree's polynomial", 4 * n * max(dims).bit_length())

    def up_to(most: int) -> fmpq_poly:
        factors = (
            (fidelity(d) + (1 - fidelity(d)) * fmpq(int(d <= most), d + 1)) ** count
            for d, count in dims.items()
        )
        return prod(factors, start=fmpq_poly([1]))

    margin = up_to(0)
    for below, d in pairwise([0, *sorted(dims)]):
        margin -= fmpq(d + 1, d - 1) * (up_to(d) - up_to(below))
    require(len(pieces) == 1, "a tree has two pieces")
    start, end, claimed = pieces[0]
    assert claimed is not None
    _require_equal(margin * fmpq(min(dims) - 1, 2), claimed, "piece 2", "closed form")
    require(sign_between(claimed, start, end, work) == 1, "piece 2: 0 ≤ N fails")


def _unexpanded_tree(state: State, claim: Json, work: Work) -> str:
    only_keys(claim, "tree")
    ends = field(claim, "tree", dict)
    only_keys(ends, "zero_up_to", "positive_from")
    for key, positive in ("zero_up_to", False), ("positive_from", True):
        p = probability(ends.get(key), repr(key))
        margin = edge_margin(at_visibility(state, p, work), work)
        require((margin > 0) == positive, f"−Tr(W_E ρ) has the wrong sign at {key!r}")
    low, high = (show(rational_field(ends, key)) for key in ("zero_up_to", "positive_from"))
    return (
        "for links of one common visibility p, N(p) = max(0, −Tr(W_E ρ)) on this tree; "
        f"it is 0 up to p = {low} and positive from {high}"
    )


def _decimal(root: Root, work: Work) -> str:
    while root.high - root.low > root.high / 10**14:
        work.spend(root.polynomial.length() ** 2, "narrowing a root", root.high.height_bits())
        root = halved(root)
    return str(root.low) if root.low == root.high else "≈" + arb(root.low).str(12, radius=False)


def _require_equal(found: fmpq_poly, claimed: fmpq_poly, name: str, source: str) -> None:
    if found != claimed:
        raise Invalid(f"{name}: the {source} gives {text(found)}, not {text(claimed)}")
