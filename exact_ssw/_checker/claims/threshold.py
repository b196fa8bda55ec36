"""The claim that links of one common visibility give GME above it, and a PPT mixture below.

Adding white noise is a local operation, so the negativity never falls as the visibility rises. A
proof at one visibility, or just above one root, therefore covers a whole range.
"""

from flint import fmpq, fmpq_poly

from .. import chains
from ..algebraic import Root, read_root, sign_at
from ..fields import (
    Json,
    Work,
    field,
    only_keys,
    probability,
    require,
    require_at_most,
    show,
    typed,
)
from ..lower.forms import edge_margin
from ..state import State, at_visibility
from .optimal_threshold import verify_optimal
from .polynomials import witness_polynomial

OPTIMAL_METHOD = {"lp": "lp", "tree": "edge"}
"""The proofs of a PPT mixture that reach up to a method's threshold, and that method."""


def verify(state: State, claim: Json, proof: Json, work: Work) -> str:
    only_keys(claim, "gme_above", "ppt_mixture_up_to", "optimal", "methods")
    only_keys(proof, "methods", "ppt_mixture")
    require(
        state.outcomes is None and all(e.fidelity is e.sigma is None for e in state.links),
        "a threshold is a claim about a topology, which has no fidelities and no outcomes",
    )
    require(state.is_connected(), "a threshold needs a connected network")
    entries = [typed(entry, dict, "a method") for entry in field(claim, "methods", list)]
    proofs = field(proof, "methods", list)
    require(0 < len(entries) == len(proofs), "there must be methods, and one proof for each")
    names = [field(entry, "method", str) for entry in entries]
    require(len(set(names)) == len(names), "a method is listed twice")
    found = [
        _method(state, entry, steps, work) for entry, steps in zip(entries, proofs, strict=True)
    ]
    above = probability(field(claim, "gme_above", str), "'gme_above'")
    require_at_most(min(end for end, _ in found), above, "the best method's end", "'gme_above'")

    up_to = probability(field(claim, "ppt_mixture_up_to", str), "'ppt_mixture_up_to'")
    roots = dict(zip(names, (root for _, root in found), strict=True))
    way = proof.get("ppt_mixture")
    if way == "lp":
        root = roots.get("lp")
        require(
            root is not None and sign_at(fmpq_poly([-up_to, 1]), root, work) >= 0,
            f"'ppt_mixture_up_to' ≤ the root of the method 'lp' fails for {show(up_to)}",
        )
    elif way == "tree":
        require(len(state.links) == len(state.parties) - 1, "the network is not a tree")
        margin = edge_margin(at_visibility(state, up_to, work), work)
        require_at_most(margin, fmpq(0), "the negativity of the tree at 'ppt_mixture_up_to'", "0")
    else:
        value, _ = chains.upper_bound(at_visibility(state, up_to, work), way, work)
        require_at_most(value, fmpq(0), "the upper bound at 'ppt_mixture_up_to'", "0")

    words = (
        f"with white noise of one visibility p on every link, the network is GME for "
        f"p > {_decimal(above)} and a PPT mixture for p ≤ {_decimal(up_to)}"
    )
    if not field(claim, "optimal", bool):
        return words
    best = OPTIMAL_METHOD.get(way, "") if isinstance(way, str) else ""
    require(best and best in roots, "nothing proves the threshold optimal")
    if (root := roots[best]) is None:
        return f"{words}; the threshold lies between these, and is that of the E witness"
    degree = root.polynomial.degree()
    return f"{words}; the optimal threshold is the root of degree {degree} stated for {best!r}"


def _method(state: State, entry: Json, proof: object, work: Work) -> tuple[fmpq, Root | None]:
    """The visibility above which this method proves GME, and its exact threshold if stated."""
    only_keys(entry, "method", "gme_above", "root")
    name = field(entry, "method", str)
    above = probability(field(entry, "gme_above", str), "'gme_above'")
    if entry.get("root") is None:
        value = chains.lower_bound(at_visibility(state, above, work), proof, work)
        require(value > 0, f"the method {name[:40]!r} does not prove GME at {show(above)}")
        rule = typed(proof, list, "a proof")[-1]["rule"]
        require(name == ("lp" if rule == "witness" else rule), "a proof is for another method")
        return above, None

    root, step = read_root(entry["root"], work), typed(proof, dict, "the proof of a root")
    require(
        sign_at(fmpq_poly([0, 1]), root, work) >= 0 >= sign_at(fmpq_poly([-above, 1]), root, work),
        f"0 ≤ the root of the method {name[:40]!r} ≤ its 'gme_above' fails for {show(above)}",
    )
    if name == "lp":
        verify_optimal(state, root, step, work)
    else:
        require(step.get("rule") == name, "a proof is for another method")
        _require_rising(witness_polynomial(state, step, work), root, name, work)
    return above, root


def _require_rising(poly: fmpq_poly, root: Root, name: str, work: Work) -> None:
    """Refuse unless the polynomial is 0 at the root and positive just above it."""
    require(
        not poly.is_zero() and sign_at(poly, root, work) == 0,
        f"the {name} witness does not vanish at the stated root",
    )
    # Divide by the minimal polynomial, with the sign that makes it positive just above the root.
    factor = root.polynomial if root.polynomial(root.high) >= 0 else -root.polynomial
    while (sign := sign_at(poly, root, work)) == 0:
        poly //= factor
    require(sign > 0, f"the {name} witness does not prove GME just above the stated root")


def _decimal(value: fmpq) -> str:
    """The number itself: as a decimal if it is a short one."""
    scaled = value * 10**40
    if scaled.q != 1:
        return show(value)
    digits = str(scaled.p).zfill(41)
    return f"{digits[0]}.{digits[1:]}".rstrip("0").rstrip(".")
