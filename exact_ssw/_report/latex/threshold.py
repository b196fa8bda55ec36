"""The result of ``threshold``."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import fmpq

from exact_ssw._checker.claims.polynomials import witness_polynomial
from exact_ssw._checker.fields import Json, Work
from exact_ssw._checker.orbits import read_orbits
from exact_ssw._checker.parametric import fidelity
from exact_ssw._checker.state import State
from exact_ssw._report.latex import lower, program, roots, upper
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

_METHODS = {
    "lp": "The witness of the linear program",
    "cut-space": r"The $\mathcal{B}(G)$ witness",
    "bond": "The bond witness",
    "edge": "The $E$ witness",
    "fidelity": "The fidelity witness",
    "triangle": "The triangle witness",
}
_PLACES = 40


def body(document: Json) -> Iterator[str]:
    state, claim, proof = numbered_state(document), document["claim"], document["proof"]
    methods = sorted(
        zip(claim["methods"], proof["methods"], strict=True),
        key=lambda pair: (fmpq(pair[0]["gme_above"]), pair[0]["method"] != "lp"),
    )
    above, up_to = fmpq(claim["gme_above"]), fmpq(claim["ppt_mixture_up_to"])
    yield section(f"The threshold of a network of {size(state)}")
    yield r"\textbf{Statement.} With white noise of one visibility $p$ on every link, the network"
    yield display(rf"\text{{is GME for }} p > {decimal(above, 'up', _PLACES)}", ",")
    yield display(rf"\text{{and a PPT mixture for }} p \le {decimal(up_to, 'down', _PLACES)}", ".")
    yield from _optimality(claim, proof["ppt_mixture"])
    rows = ([_METHODS[x["method"]], f"${decimal(fmpq(x['gme_above']), 'up')}$"] for x, _ in methods)
    yield from table([("Witness", 0.55), ("GME for $p$ above", 0.4)], rows, len(methods), "method")
    yield from describe(state)
    yield COMMON_VISIBILITY
    for entry, steps in methods:
        yield subsection(_METHODS[entry["method"]])
        yield from _method(state, entry, steps)
    yield subsection("The decomposition")
    if proof["ppt_mixture"] == "lp":
        yield from _optimal_decomposition(state, next(p for x, p in methods if x["method"] == "lp"))
    elif proof["ppt_mixture"] == "tree":
        yield TREE_IS_EXACT + " So the state is a PPT mixture wherever the $E$ witness fails."
    else:
        yield f"Let $p = {decimal(up_to, 'down', _PLACES)}$."
        yield from upper.chain(_at(state, up_to), proof["ppt_mixture"])


def _optimality(claim: Json, way: object) -> Iterator[str]:
    if not claim["optimal"]:
        yield "Between the two, nothing is claimed."
        return
    best = "lp" if way == "lp" else "edge"
    root = next(entry.get("root") for entry in claim["methods"] if entry["method"] == best)
    if root is None:
        yield "The threshold of the $E$ witness lies between the two, and no SSW has a lower one."
    else:
        yield r"The threshold is optimal: $\mathcal{N} > 0$ exactly if $p > p_0$, where"
        yield from roots.definition("p_0", roots.read(root))


def _method(state: State, entry: Json, proof: Any) -> Iterator[str]:
    if entry.get("root") is None:
        visibility = fmpq(entry["gme_above"])
        yield f"Let $p = {decimal(visibility, 'up', _PLACES)}$."
        yield from lower.chain(_at(state, visibility), proof)
        return
    if entry["method"] == "lp":
        orbits = read_orbits(state, proof["symmetry"], Work())
        yield program.WITNESS_FORM
        yield from symmetry(orbits)
        yield from program.witness_for_all_p(orbits, proof["witness"])
        yield r"So $-\operatorname{Tr}(W\rho)$ is positive just above $p_0$."
        return
    yield from _named_witness(state, proof)
    value = witness_polynomial(state, proof, Work())
    whole = value.numer() // value.numer().content()
    yield "The value of the witness has the opposite sign of"
    yield display(polynomial([fmpq(c) for c in reversed(whole.coeffs())]), ",")
    yield "which turns positive at"
    root = roots.read(entry["root"])
    if len(root.polynomial) == whole.length() > 3:
        yield display(f"p {roots.approximately(root)}", ".")
    else:
        yield from roots.definition("p", root)


def _named_witness(state: State, step: Json) -> Iterator[str]:
    if step["rule"] == "fidelity":
        return lower.fidelity_witness(step["least_cut"])
    forms = {
        "edge": lower.edge_witness,
        "cut-space": lower.cut_space_witness,
        "triangle": lower.triangle_witness,
    }
    return forms[step["rule"]](state)


def _optimal_decomposition(state: State, proof: Json) -> Iterator[str]:
    yield program.DECOMPOSITION_FORM
    orbits = read_orbits(state, proof["symmetry"], Work())
    yield from program.decomposition_for_all_p(orbits, proof["decomposition"])
    yield (
        r"The weights sum to $p_T$ for every $p$. At $p_0$ none of them is negative, before or "
        r"after transposition, so that every cost is $0$ and $\mathcal{N} = 0$."
    )


def _at(state: State, visibility: fmpq) -> State:
    f = {dim: fidelity(dim)(visibility) for dim in {link.dim for link in state.links}}
    return replace(state, links=tuple(replace(link, fidelity=f[link.dim]) for link in state.links))
