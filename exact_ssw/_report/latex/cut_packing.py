"""The result of ``certify`` from the fidelities alone."""

from collections.abc import Iterator

from flint import fmpq

from exact_ssw._checker.borrowed import Json, State, Work, capacities, shifted
from exact_ssw._report.latex.layout import display, section, subsection, table
from exact_ssw._report.latex.network import describe, link_set, numbered_state, parties, size
from exact_ssw._report.latex.numbers import bound, equals, exact, number

VERDICTS = {
    "gme": "Every state with the fidelities below is genuinely multipartite entangled (GME), "
    "however its links are correlated.",
    "biseparable": "Some state with the fidelities below is biseparable, so they alone do not "
    "prove genuine multipartite entanglement (GME). Independent links may still be GME.",
    "inconclusive": "It is not decided here whether the fidelities below alone prove genuine "
    "multipartite entanglement (GME).",
}
_PACKING = (
    r"Link $e$ has the capacity $q_e = (1 - f_e)\,d_e/(d_e - 1)$. The \emph{cut packing} is the "
    r"greatest $\sum_K y_K$ over weights $y_K \ge 0$ on the cuts with $\sum_{K \ni e} y_K \le q_e$."
)
_WITNESS = (
    r"The prices $x_e$ below sum to $x(K) \ge 1$ on every cut $K$, so the cut packing is at most "
    r"$\sum_e q_e x_e$. Let $d$ be the least dimension of a link with a price, and"
)
_WITNESS_PROOF = (
    r"For a cut $K$ put $Q_K = \sum_{e \in K} \frac{x_e}{x(K)} \frac{d-1}{d_e-1} P_e^-$, so that "
    r"$0 \preceq Q_K \preceq \mathbb{I}$. As $(P_e^-)^\Gamma = (\mathbb{I} - d_e\Phi_e)/2$, one has"
    r" $W \succeq Q_K^{\Gamma_K}$. So $\mathcal{N} \ge -\operatorname{Tr}(W\rho) = \frac{d-1}{2} "
    r"(1 - \sum_e q_e x_e)$ for every state with these fidelities."
)
_MIXTURE = (
    r"Let $\sigma_K$ have the separable state of fidelity $1/d_e$ on each link of the cut $K$, and "
    r"$\Phi_e$ on every other. It is a product across $K$. The weights $y_K$ below overload no "
    r"link, so in a mixture with weights of at most $y_K$ on the $\sigma_K$, and the rest on "
    r"perfect links, link $e$ has a fidelity of at least $f_e$. Local noise makes it exactly $f_e$."
)


def body(document: Json) -> Iterator[str]:
    state, claim, proof = numbered_state(document), document["claim"], document["proof"]
    sigmas = fmpq(claim.get("sigmas", "0"))
    yield section(f"GME from the fidelities alone, in a network of {size(state)}")
    yield from _statement(claim)
    yield from describe(state)
    yield _PACKING
    if "prices" in proof:
        yield subsection("The witness: prices on the links")
        yield _WITNESS
        yield display(
            r"W = \frac{d-1}{2}\Bigl(-\mathbb{I} + \sum_e x_e \frac{d_e}{d_e-1}"
            r"(\mathbb{I} - \Phi_e)\Bigr)",
            ".",
        )
        yield _WITNESS_PROOF
        yield from _prices(state, -sigmas, proof["prices"])
    yield subsection("The least favourable state: weights on the cuts")
    yield _MIXTURE
    yield from _cuts(state, sigmas, proof["cuts"])
    if "rest" in proof:
        yield (
            rf"Across the cut {_cut(state, proof['rest'])}, perfect links have the negativity "
            r"$(\prod_{e \in K} d_e - 1)/2$. Times $1 - \sum_K y_K$, this bounds $\mathcal{N}$."
        )
    else:
        yield r"Scaled to sum to $1$, the weights leave no rest, and the mixture is biseparable."
    if "cut_packing" in proof:
        yield subsection("The prices are optimal")
        yield from _cuts(state, -sigmas, proof["cut_packing"])
    if "gme_up_to_sigmas" in proof:
        yield subsection("The margin in error bars")
        yield from _prices(state, -fmpq(claim["gme_up_to_sigmas"]), proof["gme_up_to_sigmas"])


def _statement(claim: Json) -> Iterator[str]:
    low, high = fmpq(claim["lower"]), fmpq(claim["upper"])
    yield rf"\textbf{{Statement.}} {VERDICTS[claim['verdict']]} The least negativity of any is"
    between = rf"{bound(low, 'down')} \le \mathcal{{N}} \le {bound(high, 'up')}"
    yield display(rf"\mathcal{{N}} {equals(low)}" if low == high else between, ".")
    if "sigmas" in claim:
        yield f"This holds for all fidelities within ${exact(fmpq(claim['sigmas']))}$ error bars."
    if "cut_packing" in claim:
        yield "The cut packing" + ", at its greatest," * ("sigmas" in claim) + " is"
        yield display(rf"\textstyle\sum_K y_K {equals(fmpq(claim['cut_packing']))}", ".")


def _moved(sigmas: fmpq) -> Iterator[str]:
    if sigmas:
        way = "raised" if sigmas > 0 else "lowered"
        yield rf"Here each $f_e$ is {way} by ${exact(abs(sigmas))}$ error bars, within $[0,1]$."


def _prices(state: State, sigmas: fmpq, prices: list[str]) -> Iterator[str]:
    yield from _moved(sigmas)
    q = capacities(shifted(state, sigmas, Work()), Work())
    priced = {e: x for e, text in enumerate(prices) if (x := fmpq(text))}
    rows = ([str(e + 1), f"${number(q[e])}$", f"${number(x)}$"] for e, x in priced.items())
    yield from table([("$e$", 0.1), ("$q_e$", 0.42), ("$x_e$", 0.42)], rows, len(priced), "price")
    cost = sum((q[e] * x for e, x in priced.items()), fmpq(0))
    yield display(rf"\textstyle\sum_e q_e x_e {equals(cost)}", ".")


def _cuts(state: State, sigmas: fmpq, cuts: list[Json]) -> Iterator[str]:
    yield from _moved(sigmas)
    if cuts:
        rows = ([_cut(state, cut), f"${number(fmpq(cut['weight']))}$"] for cut in cuts)
        yield from table([("$K$", 0.6), ("$y_K$", 0.36)], rows, len(cuts), "cut")
    total = sum((fmpq(cut["weight"]) for cut in cuts), fmpq(0))
    yield display(rf"\textstyle\sum_K y_K {equals(total)}", ".")


def _cut(state: State, cut: Json) -> str:
    if "side" in cut:
        return f"around {parties(cut['side'])}"
    return f"${link_set(state, set(cut['links']))}$"
