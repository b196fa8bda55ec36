"""Links that are not isotropic: their states, and the rules that only they need."""

from collections.abc import Iterator

from flint import fmpq

from exact_ssw._checker.borrowed import (
    LOWER_CHANGES,
    LOWER_RULES,
    UPPER_CHANGES,
    UPPER_RULES,
    Json,
    Source,
    State,
    Work,
    crossing,
    product_scale,
    read_factors,
)
from exact_ssw._report.latex.layout import boxes, display, indented, table
from exact_ssw._report.latex.network import link_set, numbers_of, parties
from exact_ssw._report.latex.numbers import decimal, equals, number

LEMMAS = r"The lemmas are proven in \texttt{docs/certificates/kinds.md} of exact-ssw."
NORMS = r"\tfrac12\Bigl[\prod_{e \in K}\|\rho_e^\Gamma\|_1 - 1\Bigr]"
BOUNDS = (
    "The lower bound holds for any independent links with the numbers below. The upper bound holds "
    "for a density matrix as it is, for white noise where only a fidelity is given, and else for "
    "the Bell-diagonal or Werner state."
)
LOWERED = (
    "A Werner link with an error bar gets a lower antisymmetric weight. Any other is twirled to an "
    "isotropic link."
)
RAISED = (
    "A Werner link with an error bar gets a higher antisymmetric weight, and a Bell-diagonal one "
    "has its other weights scaled down. A density matrix with one gives way to a perfect link."
)

_SHOWN_MATRICES = 12
_DIGITS = 12
_NAMES = {"Φ+": r"\Phi^+", "Φ−": r"\Phi^-", "Ψ+": r"\Psi^+", "Ψ−": r"\Psi^-"}
_BELL = (
    r"A Bell-diagonal link is $f\Phi + a\Phi_a + b\Phi_b + c\Phi_c$ with $f \ge a \ge b \ge c$, as "
    "local unitaries put the four Bell states in any order."
)
_FACTS = {
    "bell-diagonal": _BELL,
    "werner": (
        r"A Werner link is $a\,P^-/\operatorname{Tr}P^- + (1-a)\,P^+/\operatorname{Tr}P^+$, with "
        "the antisymmetric weight $a$."
    ),
    "two-bases": (
        r"Two visibilities of sizes $1 - 2q \ge 1 - 2p$ do not fix a state. From any that has "
        r"them, local operations make the Bell weights $(1-p-q, p, q/2, q/2)$, where the lower "
        r"bound starts. The upper bound is for the one of least fidelity, with the weights "
        r"$(1-p-q, p, q, 0)$. " + _BELL
    ),
    "repaired": (
        "Where Bell weights have white noise, the lower bound starts from the mixture. The upper "
        "bound is for the weights without it, of which the least make up for a negative one. "
    )
    + _BELL,
    "matrix": (
        r"A matrix $m$ stands for $\rho = h/\operatorname{Tr}h$, where $h = m + m^\dagger$. If it "
        r"has the white noise $\lambda$, the lower bound starts from $(1-\lambda)\rho + \lambda\,"
        r"\mathbb{I}/d^2$."
    ),
}


def is_isotropic(state: State) -> bool:
    return all(link.source is None for link in state.links)


def describe(state: State) -> Iterator[str]:
    """The states that a table of fidelities leaves out."""
    others = [(link, link.source) for link in state.links if link.source is not None]
    names = {link.kind.name for link, _ in others}
    if names & {"two-bases", "repaired"}:
        names.discard("bell-diagonal")
    yield " ".join(
        ["These links are not given by a fidelity.", *(_FACTS[name] for name in sorted(names))]
    )
    rows = ([str(*numbers_of([link])), _given(source, link.sigma)] for link, source in others)
    yield from table([("$e$", 0.08), ("given by", 0.88)], rows, len(others), "link")
    small = [(link, s.given) for link, s in others if s.given is not None and link.dim == 2]
    for link, matrix in small[:_SHOWN_MATRICES]:
        yield f"The matrix of link {numbers_of([link])[0]}, to four decimals:"
        cells = (zip(*row, strict=True) for row in zip(matrix.real, matrix.imag, strict=True))
        yield "\n".join(
            boxes(((0.235, f"${_complex(*z)}$") for z in row), r"\small") for row in cells
        )
    if any(source.given is not None for _, source in others):
        yield "The certificate holds every matrix exactly."


def _given(source: Source, sigma: fmpq | None) -> str:
    listed = (
        f"${_NAMES.get(key, key)}" + r"\colon " * bool(key) + f"{number(x, _DIGITS)}$"
        for key, x in source.listed
    )
    text = f"{source.label} {', '.join(listed)}".strip()
    if source.noise:
        text += f", with the white noise ${number(source.noise, _DIGITS)}$"
    if source.kind.name != "werner" and (sigma or source.given is not None):
        text += f", of fidelity ${number(source.fidelity, _DIGITS)}$"
    return text + (rf" ${{}}\pm {number(sigma, _DIGITS)}$" if sigma else "")


def _complex(real: fmpq, imag: fmpq) -> str:
    a, b = (decimal(fmpq((x * 10**4 + fmpq(1, 2)).floor(), 10**4)) for x in (real, imag))
    return a if b == "0" else f"{a}{'' if b[0] == '-' else '+'}{b}i"


def twirl(state: State, step: Json) -> Iterator[str]:
    werner = any(link.kind.name == "werner" for link in state.links)
    yield (
        r"The two ends of each link turn its target state into $\Phi$, and twirl it to an "
        r"isotropic link. These are local operations, which cannot raise $\mathcal{N}$. "
        + werner
        * (
            "A Werner link is first projected on a pair of qubits, which may fail. That multiplies "
            "the bound by the chance of success. "
        )
        + "The new links are:"
    )
    yield from _fidelities(state, LOWER_CHANGES["twirl"](state, step, Work()))


def untwirl(state: State, step: Json) -> Iterator[str]:
    yield (
        "Replace each link by an isotropic one from which its two ends can make it, by mixing in a "
        r"separable state or by teleporting. That cannot lower $\mathcal{N}$. "
        f"{LEMMAS} The new links are:"
    )
    yield from _fidelities(state, UPPER_CHANGES["untwirl"](state, step, Work()))


def _fidelities(before: State, after: State) -> Iterator[str]:
    links = [new for old, new in zip(before.links, after.links, strict=True) if old.source]
    rows = (
        [str(*numbers_of([k])), f"${number(fmpq(k.dim))}$", f"${number(k.weights()[0], _DIGITS)}$"]
        for k in links
    )
    yield from table([("$e$", 0.08), ("$d_e$", 0.2), ("$f_e$", 0.6)], rows, len(links), "link")


def filter_links(state: State, step: Json) -> Iterator[str]:
    yield (
        r"The two ends of each link below apply the matrices $A_e$ and $B_e$ of the certificate, "
        r"whose norms are at most $1$. That succeeds with a chance of at least $s_e$. They twirl "
        "what they get, and mix in a trace of a separable state. This leaves the listed Bell "
        r"weights, or an isotropic link of the listed fidelity, and $\mathcal{N}$ is at least "
        rf"$\prod_e s_e$ times that of the new network. {LEMMAS}"
    )

    def row(entry: Json) -> list[str]:
        weights = entry["weights"] if len(entry["weights"]) == 4 else entry["weights"][:1]
        shown = ", ".join(f"${number(fmpq(weight), 8)}$" for weight in weights)
        (e,) = numbers_of([state.links[entry["link"]]])
        return [
            str(e),
            f"${number(fmpq(entry['chance']), 8)}$",
            str(len(entry["u"]["real"])),
            shown,
        ]

    columns = [("$e$", 0.08), ("$s_e$", 0.22), ("$d_e$", 0.08), ("weights", 0.56)]
    yield from table(columns, map(row, step["links"]), len(step["links"]), "filter")


def by_chance(state: State, step: Json) -> Iterator[str]:
    """The end of a lower chain whose local operations may fail."""
    if state.chance != 1:
        value = state.chance * LOWER_RULES[step["rule"]](state, step, Work())
        yield (
            f"That is for the network after the local operations. They succeed with the chance "
            f"${number(state.chance, _DIGITS)}$, so for the given network"
        )
        yield display(rf"\mathcal{{N}} \ge {decimal(value, 'down')}", ".")


def product_witness(state: State, step: Json) -> Iterator[str]:
    factors = read_factors(state, step, Work())
    yield (
        r"Each link has operators $A_e$ and $X_e \succeq 0$, with $\|A_e\| \le 1$ and $X_e^\Gamma "
        r"\succeq |A_e^\Gamma|$. Their eigenvalues are listed on $(\Phi, \mathbb{I}-\Phi)$ for an "
        r"isotropic link, on $(P^-, P^+)$ for a Werner link, and on the Bell states by falling "
        "weight otherwise."
    )

    def row(entry: Json) -> list[str]:
        factor = factors[entry["links"][0]]
        a, x = (", ".join(f"${number(v, _DIGITS)}$" for v in own) for own in (factor.a, factor.x))
        return [f"${link_set(state, entry['links'])}$", a, x]

    columns = [("links", 0.3), ("$A_e$", 0.3), ("$X_e$", 0.36)]
    yield from table(columns, map(row, step["factors"]), len(step["factors"]), "factor")
    yield display(
        r"W = -\bigotimes_{e \in E}A_e + \sum_{\emptyset \ne K \in \mathcal{B}(G)}\;"
        r"\bigotimes_{e \in K}X_e \otimes \bigotimes_{e \notin K}|A_e|"
    )
    yield (
        r"has, for each cut, a $Q_K$ with $W \succeq Q_K^{\Gamma_K}$ and $0 \preceq Q_K \preceq s\,"
        rf"\mathbb{{I}}$. {LEMMAS} Let $Z = \sum_{{K \ne \emptyset}}\prod_{{e \in K}}\langle X_e"
        r"\rangle/\langle|A_e|\rangle$. The certificate proves $Z \le Z'$:"
    )
    yield display(f"Z' {equals(fmpq(step['cut_sum']))}", ",")
    yield display(rf"s \approx {decimal(product_scale(factors, Work()))}", ",")
    value = LOWER_RULES["product"](state, step, Work())
    yield display(
        r"\mathcal{N} \ge \Bigl[\prod_e\langle A_e\rangle - Z'\prod_e\langle|A_e|\rangle\Bigr]/s "
        r"\ge " + decimal(value, "down"),
        ".",
    )


def matrix_cut(state: State, step: Json) -> Iterator[str]:
    yield (
        "By Eq.~(1), the negativity across any one bipartition is an upper bound. For each density "
        r"matrix in the cut, the certificate gives a $P_e \succeq 0$ with $\rho_e^\Gamma + P_e "
        r"\succeq 0$, so that $\|\rho_e^\Gamma\|_1 \le 1 + 2\operatorname{Tr}P_e$."
    )
    cut = link_set(state, crossing(state, step["side"]))
    yield indented(f"One side is {parties(step['side'])}. Its cut is $K = {cut}$.")
    value = UPPER_RULES["matrix-cut"](state, step, Work())
    yield display(rf"\mathcal{{N}} \le {NORMS} \le {decimal(value, 'up')}", ".")
