"""Proofs of lower bounds: which links are dropped, and which witness is used."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from math import prod
from typing import NamedTuple

from flint import fmpq

from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import (
    LOWER_CHANGES,
    LOWER_RULES,
    Json,
    State,
    Work,
    edge_margin,
    large_cuts,
    triangle_cut,
)
from exact_ssw._report.latex import kinds, local, outcomes, program
from exact_ssw._report.latex.layout import display
from exact_ssw._report.latex.network import link_set
from exact_ssw._report.latex.numbers import equals, exact, number

Text = Callable[[State, Json], Iterator[str]]


class Witness(NamedTuple):
    """``text`` proves a bound. ``form`` only defines the witness, if a threshold can be a root of
    its value."""

    title: str
    text: Text
    form: Text | None = None


_SUMS = {
    "exact elimination": "summing over the side of one party after another, exactly",
    "elimination": "summing over the side of one party after another, rounded upward",
    "complete": "the closed form for a complete graph, at the largest weight",
    "windows": "a product of local odds, one for each party",
    "star-mesh": "removing one party after another in a star-mesh inequality",
}


def chain(state: State, steps: Sequence[Json]) -> Iterator[str]:
    if not steps:
        yield r"No witness was found that is negative. By its definition, $\mathcal{N} \ge 0$."
        return
    for step in steps[:-1]:
        yield from CHANGES[step["rule"]](state, step)
        state = LOWER_CHANGES[step["rule"]](state, step, Work())
    yield from RULES[steps[-1]["rule"]].text(state, steps[-1])
    yield from kinds.by_chance(state, steps[-1])


def _drop_links(state: State, step: Json) -> Iterator[str]:
    yield (
        f"The parties discard the links ${link_set(state, step['links'])}$. That is a local "
        r"operation, which cannot raise $\mathcal{N}$. Below, $E$ holds the other links."
    )


def edge_witness(state: State, step: Json) -> Iterator[str]:
    dims = {link.dim for link in state.links}
    if len(dims) == 1:
        yield f"With $d = {min(dims)}$, the $E$ witness of Eq.~(9), an SSW by Appendix D, is"
        yield display(
            r"W_E = -d\bigotimes_{e \in E}\Phi_e + \frac{d+1}{2}\bigotimes_{e \in E}"
            r"\frac{\mathbb{I}_e + d\Phi_e}{d+1}",
            ".",
        )
    else:
        yield (
            f"Let $d = {min(dims)}$ be the least dimension, and $d_T$ the largest outside $T$. The "
            "$E$ witness of Eq.~(9) extends to"
        )
        yield display(
            r"W_E = -\frac{d-1}{2}P_E + \frac{d-1}{2}\sum_{T \ne E}\frac{d_T+1}{d_T-1}"
            r"\prod_{e \notin T}\frac{1}{d_e+1}\,P_T",
            ".",
        )
        yield lemmas("lower")


def _cut_space_witness(state: State, step: Json) -> Iterator[str]:
    yield r"The $\mathcal{B}(G)$ witness of Eq.~(10), an SSW by Appendix D, is"
    yield _cut_space_form(r"\frac{\mathbb{I}_e - \Phi_e}{d_e - 1}")


def _fidelity_witness(state: State, step: Json) -> Iterator[str]:
    least_cut = step["least_cut"]
    yield rf"Every cut has $\prod_{{e \in K}} d_e \ge D$, where $D = {exact(fmpq(least_cut))}$. Let"
    yield display(r"W = \tfrac12(\mathbb{I} - D\,P_E)", ".")
    yield (
        r"Then $W \succeq Q_K^{\Gamma_K}$, where $Q_K$ projects on an odd number of links of $K$ "
        r"in $P^-$ and all links outside $K$ in $\Phi$."
    )


def _triangle_witness(state: State, step: Json) -> Iterator[str]:
    yield f"Let $D = {exact(fmpq(triangle_cut(state)))}$, the product of the two least dimensions."
    yield "The triangle witness of Eq.~(F13) is"
    yield display(r"W = \tfrac12(\mathbb{I} - D\,P_E - P_\emptyset)", ".")
    yield (
        r"For each cut, $W \succeq Q_K^{\Gamma_K}$ with the projector $Q_K = (P^+ \otimes P^- + "
        r"P^- \otimes P^+) \otimes \Phi$."
    )


def _edge(state: State, step: Json) -> Iterator[str]:
    yield from edge_witness(state, step)
    margin, value = edge_margin(state, Work()), _value(state, step)
    yield (
        r"Every cut has a $Q_K$ with $W_E \succeq Q_K^{\Gamma_K}$ and $0 \preceq Q_K \preceq "
        r"\mathbb{I}$. So $\mathcal{N}$ is at least"
    )
    yield display(rf"-\operatorname{{Tr}}(W_E\rho) {equals(margin)}", ".")
    if margin != value:
        yield (
            f"As every cut has at least {step['connectivity']} links, even $Q_K \\preceq s\\,"
            rf"\mathbb{{I}}$ with $s {equals(margin / value)}$. So"
        )
        yield display(rf"\mathcal{{N}} \ge -\operatorname{{Tr}}(W_E\rho)/s {equals(value)}", ".")


def _fidelity(state: State, step: Json) -> Iterator[str]:
    yield from _fidelity_witness(state, step)
    yield display(rf"\mathcal{{N}} \ge \tfrac12(D\,p_E - 1) {equals(_value(state, step))}")


def _triangle(state: State, step: Json) -> Iterator[str]:
    yield from _triangle_witness(state, step)
    value = _value(state, step)
    yield display(rf"\mathcal{{N}} \ge \tfrac12(D\,p_E + p_\emptyset - 1) {equals(value)}")


def _cut_space(state: State, step: Json) -> Iterator[str]:
    shift = fmpq(step.get("shift", "0"))
    yield from _drop_separable(state)
    if shift:
        yield rf"With $\theta = {number(shift)}$, the $\mathcal{{B}}(G)$ witness extends to"
        yield _cut_space_form(
            r"\Bigl[\frac{\theta}{d_e}\Phi_e + \Bigl(1 - \frac{\theta}{d_e}\Bigr)"
            r"\frac{\mathbb{I}_e - \Phi_e}{d_e - 1}\Bigr]"
        )
    else:
        yield from _cut_space_witness(state, step)
    growth = r"\frac{d+1-2\theta}{d(d-1)}" if shift else r"\frac{d+1}{d(d-1)}"
    yield from _large_cuts(state, step)
    yield (
        r"The first term and that of $K$ make $Q_K^{\Gamma_K}$. The eigenvalues of $Q_K$ lie from "
        rf"$0$ to $\bigl({growth}\bigr)^{{|K|}} + d^{{-|K|}}$, with $d$ the least dimension. Let "
        rf"$s$ bound this over {_served(state, step)}, so that $W/s$ satisfies Eq.~(2)."
    )
    if state.outcomes is None:
        weight = r"\bigl[t_e + \theta(1 - t_e)/d_e\bigr]" if shift else "t_e"
        yield from _cut_sum(state, step, rf"\prod_{{e \in K}}{weight}", "")
    else:
        value = _value(state, step)
        yield display(rf"\mathcal{{N}} \ge -\operatorname{{Tr}}(W\rho)/s {equals(value)}")


def _bond(state: State, step: Json) -> Iterator[str]:
    yield from _drop_separable(state)
    yield r"The bond witness lowers coefficients of the $\mathcal{B}(G)$ witness of Eq.~(10):"
    yield _cut_space_form(r"\frac{\mathbb{I}_e - \Phi_e}{d_e - 1}", r"c_K")
    yield from _large_cuts(state, step)
    factor = "$2$ for one link of qubits and $8/5$ for each further one"
    if "most_qubits" not in step:
        factor = "$2$ for each link of qubits"
    yield (
        rf"The certificate lists {counted(len(step['sides']), 'cut')}. If $K$ is a disjoint union "
        r"of $j$ of them, $c_K$ may be as low as $\bigl(\frac{d-1}{d+1}\bigr)^{j-1}$, with $d$ the "
        f"largest dimension. Any other $c_K$ is $1$. Let $s$ have a factor {factor}, for "
        f"{_served(state, step)}. Then $W/s$ satisfies Eq.~(2). {lemmas('lower')}"
    )
    yield from _cut_sum(state, step, r"c_K\prod_{e \in K}t_e", ", less what the $c_K$ save")


def _identity(state: State, step: Json) -> fmpq:
    return large_cuts(state if state.outcomes is not None else state.without_separable(), step)


def _large_cuts(state: State, step: Json) -> Iterator[str]:
    if _identity(state, step):
        most = step["most_qubits"]
        yield (
            rf"Add $\delta\,\mathbb{{I}}$ to $W$, with $\delta = 2^{{-{most + 1}}}$. A cut with "
            rf"over {counted(most, 'link')} of qubits then has $Q_K^{{\Gamma_K}} = \delta\,"
            r"\mathbb{I} - P_E$, for which $0 \preceq Q_K \preceq 2\delta\,\mathbb{I}$."
        )


def _served(state: State, step: Json) -> str:
    return "all other cuts" if _identity(state, step) else "all cuts"


def _drop_separable(state: State) -> Iterator[str]:
    links = state.links if state.outcomes is None else ()
    if weak := [e for e, link in enumerate(links) if link.is_separable()]:
        yield from _drop_links(state, {"links": weak})


def _cut_sum(state: State, step: Json, term: str, more: str) -> Iterator[str]:
    counts = Counter(state.without_separable().fidelities())
    good = prod((f**count for f, count in counts.items()), start=fmpq(1))
    z, value = fmpq(step["cut_sum"]), _value(state, step)
    identity = _identity(state, step)
    less = r" - \delta" if identity else ""
    yield (
        rf"For independent links, $-\operatorname{{Tr}}(W\rho) = p_E\,(1 - Z){less}$, where $Z = "
        rf"\sum_{{K \ne \emptyset}}{term}$ and $t_e = (1-f_e)/[(d_e-1)f_e]$. A bound $Z \le Z'$ "
        f"comes from {_SUMS[step['sum']['by']]}{more}:"
    )
    yield display(f"Z' {equals(z)}", ",")
    yield display(f"p_E {equals(good)}", ",")
    if value:
        yield display(f"s {equals((good * (1 - z) - identity) / value)}", ",")
    margin = rf"\bigl[p_E\,(1 - Z'){less}\bigr]" if identity else r"p_E\,(1 - Z')"
    yield display(rf"\mathcal{{N}} \ge {margin}/s {equals(value)}", ".")


def lemmas(side: str) -> str:
    return rf"The lemmas are proven in \texttt{{docs/certificates/{side}-rules.md}} of exact-ssw."


def _cut_space_form(factor: str, coefficient: str = "") -> str:
    return display(
        r"W = -\bigotimes_{e \in E}\Phi_e + \sum_{\emptyset \ne K \in \mathcal{B}(G)}\;"
        rf"{coefficient}\bigotimes_{{e \in K}}{factor} \otimes \bigotimes_{{e \notin K}}\Phi_e",
        ".",
    )


def _value(state: State, step: Json) -> fmpq:
    return LOWER_RULES[step["rule"]](state, step, Work())


CHANGES: dict[str, Text] = {
    "drop-links": _drop_links,
    "filter": kinds.filter_links,
    "twirl": kinds.twirl,
}
RULES = {
    "witness": Witness(
        "The witness of the linear program",
        outcomes.or_isotropic(outcomes.witness, program.witness),
    ),
    "product": Witness("The product witness", kinds.product_witness),
    "edge": Witness("The $E$ witness", _edge, edge_witness),
    "cut-space": Witness(r"The $\mathcal{B}(G)$ witness", _cut_space, _cut_space_witness),
    "bond": Witness("The bond witness", _bond),
    "local": Witness("The local witness", local.local_witness),
    "fidelity": Witness("The fidelity witness", _fidelity, _fidelity_witness),
    "triangle": Witness("The triangle witness", _triangle, _triangle_witness),
}
FORMS = {rule: witness.form for rule, witness in RULES.items() if witness.form}
