"""The result of ``threshold``."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq

from exact_ssw._checker.borrowed import (
    OPTIMAL_METHOD,
    Json,
    State,
    Work,
    at_visibility,
    read_orbits,
    witness_polynomial,
)
from exact_ssw._report.latex import lower, program, roots, upper
from exact_ssw._report.latex.equations import label_of
from exact_ssw._report.latex.layout import display, section, subsection, table
from exact_ssw._report.latex.network import describe, numbered_state, size
from exact_ssw._report.latex.numbers import decimal, polynomial
from exact_ssw._report.latex.orbits import symmetry

COMMON_VISIBILITY = (
    r"Every link holds $p\,\Phi + (1-p)\,\mathbb{I}/d_e^2$ with one visibility $p$, so that $f_e = "
    r"[1 + (d_e^2-1)p]/d_e^2$. Adding white noise is a local operation, so $\mathcal{N}$ never "
    "falls as $p$ rises."
)
TREE_IS_EXACT = (
    r"On a tree every set of links is a cut, and the decomposition of Eq.~(F5) into PPT terms and "
    r"a multiple of $P_E$ shows that $\mathcal{N} = \max\{0, -\operatorname{Tr}(W_E\rho)\}$."
)

_PLACES = 40


def body(document: Json) -> Iterator[str]:
    state, claim, proof = numbered_state(document), document["claim"], document["proof"]
    methods = best_first(document)
    above, up_to = fmpq(claim["gme_above"]), fmpq(claim["ppt_mixture_up_to"])
    yield section(f"The threshold of a network of {size(state)}")
    yield r"\textbf{Statement.} With white noise of one visibility $p$ on every link, the network"
    yield display(rf"\text{{is GME for }} p > {decimal(above, 'up', _PLACES)}", ",")
    yield display(rf"\text{{and a PPT mixture for }} p \le {decimal(up_to, 'down', _PLACES)}", ".")
    label = label_of("threshold", document["network"], claim)
    yield optimality(claim, proof["ppt_mixture"], label)
    rows = ([_title(x), f"${decimal(fmpq(x['gme_above']), 'up')}$"] for x, _ in methods)
    yield from table([("Witness", 0.55), ("GME for $p$ above", 0.4)], rows, len(methods), "method")
    yield from describe(state)
    yield COMMON_VISIBILITY
    for entry, steps in methods:
        yield subsection(_title(entry))
        yield from _method(state, entry, steps, f"{label}-{entry['method']}")
    yield subsection("The decomposition")
    if proof["ppt_mixture"] == "lp":
        yield from _optimal_decomposition(state, next(p for x, p in methods if x["method"] == "lp"))
    elif proof["ppt_mixture"] == "tree":
        yield TREE_IS_EXACT + " So the state is a PPT mixture wherever the $E$ witness fails."
    else:
        yield f"Let $p = {decimal(up_to, 'down', _PLACES)}$."
        yield from upper.chain(at_visibility(state, up_to, Work()), proof["ppt_mixture"])


def best_first(document: Json) -> list[tuple[Json, Any]]:
    """Each method's claim with its proof."""
    return sorted(
        zip(document["claim"]["methods"], document["proof"]["methods"], strict=True),
        key=lambda pair: (fmpq(pair[0]["gme_above"]), pair[0]["method"] != "lp"),
    )


def optimality(claim: Json, way: Any, label: str) -> str:
    if not claim["optimal"]:
        return "Between the two, nothing is claimed."
    best = OPTIMAL_METHOD[way]
    root = next(entry.get("root") for entry in claim["methods"] if entry["method"] == best)
    if root is None:
        return "The threshold of the $E$ witness lies between the two, and no SSW has a lower one."
    words = r"The threshold is optimal: $\mathcal{N} > 0$ exactly if $p > p_0$, where"
    return words + roots.definition("p_0", roots.read(root), label)


def _method(state: State, entry: Json, proof: Any, label: str) -> Iterator[str]:
    if entry.get("root") is None:
        visibility = fmpq(entry["gme_above"])
        yield f"Let $p = {decimal(visibility, 'up', _PLACES)}$."
        yield from lower.chain(at_visibility(state, visibility, Work()), proof)
        return
    if entry["method"] == "lp":
        orbits = read_orbits(state, proof["symmetry"], Work())
        yield program.WITNESS_FORM
        yield from symmetry(orbits)
        yield from program.witness_for_all_p(orbits, proof["witness"])
        yield r"So $-\operatorname{Tr}(W\rho)$ is positive just above $p_0$."
        return
    yield from lower.FORMS[proof["rule"]](state, proof)
    value = witness_polynomial(state, proof, Work())
    whole = value.numer() // value.numer().content()
    yield "The value of the witness has the opposite sign of"
    yield display(polynomial([fmpq(c) for c in reversed(whole.coeffs())]), ",")
    root = roots.read(entry["root"])
    if len(root.polynomial) == whole.length() > 3:
        yield f"which turns positive at $p {roots.approximately(root)}$."
    else:
        yield "which turns positive where" + roots.definition("p", root, label)


def _optimal_decomposition(state: State, proof: Json) -> Iterator[str]:
    yield program.DECOMPOSITION_FORM
    orbits = read_orbits(state, proof["symmetry"], Work())
    yield from program.decomposition_for_all_p(orbits, proof["decomposition"])
    yield (
        r"The weights sum to $p_T$ for every $p$. At $p_0$ none of them is negative, before or "
        r"after transposition, so that every cost is $0$ and $\mathcal{N} = 0$."
    )


def _title(entry: Json) -> str:
    return lower.RULES["witness" if entry["method"] == "lp" else entry["method"]].title
