"""The proof of a bound by the local witness."""

from collections import Counter
from collections.abc import Iterator

from flint import fmpq

from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import Json, State, Work, read_local
from exact_ssw._report.latex.layout import display, listing, table
from exact_ssw._report.latex.network import link_set
from exact_ssw._report.latex.numbers import decimal, equals, number


def local_witness(state: State, step: Json) -> Iterator[str]:
    witness = read_local(state, step, Work())
    sizes = Counter[int]()
    for term in witness.terms:
        sizes[term.sets.shape[1]] += len(term.sets)
    by_size = listing([f"{count:,} of {counted(k, 'link')}" for k, count in sorted(sizes.items())])
    yield (
        f"The certificate's decision trees show that every cut holds one of "
        f"{counted(sizes.total(), 'set')} $J$: {by_size}. Let $A_e = \\Phi_e + "
        r"\gamma_e(\mathbb{I}_e - \Phi_e)$, so that $0 \preceq A_e^{\Gamma} \preceq \mathbb{I}_e$, "
        "with these discounts."
    )
    for members in step["classes"]:
        links = link_set(state, members["links"])
        yield display(
            rf"\gamma_e = {number(fmpq(members['discount']))} \text{{ for }} e \in {links}"
        )
    yield (
        r"For each $J$ the certificate gives an operator $0 \preceq R_J \preceq \mathbb{I}$ on its "
        r"links. Write $F$ for the set of links that are found in $\mathbb{I} - \Phi$, and "
        r"$\gamma^F = \prod_{e \in F}\gamma_e$. Let $q_J(F)$ be the value of $R_J^{\Gamma}$ there, "
        f"and $c {equals(witness.level)}$. Then take"
    )
    yield display(r"u_J(F) = \max\bigl(0,\; c + q_J(F \cap J)/\gamma^{F \cap J}\bigr)", ",")
    yield display(r"W = \sum_F \gamma^F\bigl(-c + \max_J u_J(F)\bigr)\,P_{E \setminus F}", ".")
    yield (
        r"For a cut $K \supseteq J$, the operator $Q_K^{\Gamma_K} = R_J^{\Gamma} \otimes "
        r"\bigotimes_{e \notin J}A_e$ is at most $W$, and $0 \preceq Q_K \preceq \mathbb{I}$. So "
        "$W$ satisfies Eq.~(2). The $u_J$ are these:"
    )
    columns = [("links in $J$, by class", 0.3), ("sets", 0.12), ("least $|F|$ with $u_J > 0$", 0.3)]
    rows = (
        [
            " + ".join(str(len(links)) for links in term.columns),
            f"{len(term.sets):,}",
            str(next((k for k in range(term.sets.shape[1] + 1) if term.cells(k)), "none")),
            f"${decimal(exact.max(), 'up', 4)}$",
        ]
        for term, exact in zip(witness.terms, witness.exact, strict=True)
    )
    yield from table([*columns, ("largest $u_J$", 0.18)], rows, len(witness.terms), "table")
    if state.outcomes is None:
        yield (
            r"For independent links, $-\operatorname{Tr}(W\rho) = (c - U)\prod_e\operatorname{Tr}"
            r"(A_e\rho_e)$, where $U$ is the mean of $\max_J u_J$ if link $e$ fails with the odds "
            r"$\gamma_e(1 - f_e) : f_e$. Harris's inequality bounds $U$ from the distribution of "
            r"each $u_J$ alone, as \texttt{docs/certificates/local.md} of exact-ssw proves. So"
        )
    else:
        yield "Summing over the outcomes gives"
    value = decimal(witness.bound(state, Work()), "down")
    yield display(rf"\mathcal{{N}} \ge -\operatorname{{Tr}}(W\rho) \ge {value}", ".")
