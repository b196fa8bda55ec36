"""Proofs of upper bounds: how the network is strengthened, and how its state is decomposed."""

from collections.abc import Iterator, Sequence

from flint import fmpq

from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import (
    UPPER_CHANGES,
    UPPER_RULES,
    Json,
    Minors,
    State,
    Work,
    block_share,
    bridges_share,
    constant,
    crossing,
    cycle_labels,
    ledgers,
    noise,
    one_link_each,
    reliability,
)
from exact_ssw._report.latex import kinds, outcomes, program
from exact_ssw._report.latex.layout import MAX_LISTED, display, indented, left_out, listing, table
from exact_ssw._report.latex.lower import Text, lemmas
from exact_ssw._report.latex.network import link_set, number_set, numbers_of, parties
from exact_ssw._report.latex.numbers import decimal, equals, number


def chain(state: State, steps: Sequence[Json]) -> Iterator[str]:
    for step in steps[:-1]:
        yield from CHANGES[step["rule"]](state, step)
        state = UPPER_CHANGES[step["rule"]](state, step, Work())
    yield from RULES[steps[-1]["rule"]](state, steps[-1])


def _merge(state: State, step: Json) -> Iterator[str]:
    yield (
        r"Let each of these groups act as its first party. That removes bipartitions, so it cannot "
        r"lower $\mathcal{N}$."
    )
    groups = step["groups"]
    yield from (indented(parties(group)) for group in groups[:MAX_LISTED])
    if len(groups) > MAX_LISTED:
        yield left_out(len(groups) - MAX_LISTED, "group")
    yield f"The links between different parties are then ${_links_after(state, step)}$."


def _raise(state: State, step: Json) -> Iterator[str]:
    yield (
        f"Raise the fidelity of the links ${link_set(state, step['links'])}$ to "
        rf"${number(fmpq(step['fidelity']))}$. Local noise undoes that, so it cannot lower "
        r"$\mathcal{N}$."
    )


def _omit_separable(state: State, step: Json) -> Iterator[str]:
    which = r"with $f_e \le 1/d_e$" if kinds.is_isotropic(state) else "that is left out below"
    yield (
        f"A link {which} is separable, so its parties can make it themselves. That "
        f"leaves the links ${_links_after(state, step)}$."
    )


def _cut(state: State, step: Json) -> Iterator[str]:
    sides = step["sides"]
    yield (
        "By Eq.~(1), the negativity across any one bipartition is an upper bound."
        if len(sides) == 1
        else "Each of these bipartitions gives an upper bound by Eq.~(1). The best one is taken"
        + (" for each $T$." if state.outcomes is not None else ".")
    )
    for side in sides[:MAX_LISTED]:
        cut = link_set(state, crossing(state, side))
        yield indented(f"One side is {parties(side)}. Its cut is $K = {cut}$.")
    if len(sides) > MAX_LISTED:
        yield left_out(len(sides) - MAX_LISTED, "bipartition")
    bound = r"\tfrac12\Bigl[\prod_{e \in K}\max\{1, d_e f_e\} - 1\Bigr]"
    if not kinds.is_isotropic(state):
        bound = kinds.NORMS
    elif state.outcomes is not None:
        bound = r"\sum_T \frac{p_T}{2}\Bigl[\prod_{e \in K \cap T} d_e - 1\Bigr]"
    yield display(rf"\mathcal{{N}} \le {bound} {equals(_value(state, step))}")


def _bridges(state: State, step: Json) -> Iterator[str]:
    bridges = _bridge_positions(state)
    yield (
        f"The links $B = {link_set(state, bridges)}$ are bridges, so every non-empty $F \\subseteq "
        r"B$ is a cut. With $d_F$ the largest dimension in $F$, the operator of Eq.~(F4),"
    )
    yield display(
        r"\rho_F = \bigotimes_{e \in F}(\mathbb{I}_e - \Phi_e) + \frac{d_F+1}{d_F-1}"
        r"\prod_{e \in F}(d_e-1)\bigotimes_{e \in F}\Phi_e",
        ",",
    )
    each = " This is done for each state of the other links." * (len(bridges) < len(state.links))
    yield (
        r"is PPT across $F$, and stays so with less of its second term. Let $\pi_F$ be the "
        r"probability that exactly the bridges in $F$ are in $\mathbb{I}-\Phi$. Completing each "
        r"such part of $\rho$ to a multiple of $\rho_F$ uses up weight of the part with $F = "
        rf"\emptyset$. What is left is charged to a bridge of the least dimension $d$.{each}"
    )
    total = r"\sum " * (state.outcomes is not None and bool(each))
    yield display(
        rf"\mathcal{{N}} \le \frac{{d-1}}{{2}}{total}\max\Bigl\{{0,\; \pi_\emptyset - \sum_{{F \ne "
        r"\emptyset}\pi_F\,\frac{d_F+1}{d_F-1}\prod_{e \in F}\frac{1}{d_e+1}\Bigr\} "
        + equals(_value(state, step))
    )


def _two_link_cuts(state: State, step: Json) -> Iterator[str]:
    yield from RULES[step["step"]["rule"]](state, step["step"])
    yield (
        "No cut has more than two links, and all links have one dimension. Then a twirled state "
        "that is PPT across a cut is separable across it, so that the cost $0$ proves "
        "biseparability."
    )


def _pieces(state: State, step: Json) -> Iterator[str]:
    kind = {"separable-pieces": "separable", "ppt-pieces": "PPT"}[step["rule"]]
    yield (
        r"Up to a factor, link $e$ is $(1 - t_e)\Phi_e + t_e S_e$ with a separable $S_e$ and $t_e ="
        r" (1-f_e)/[(d_e-1)f_e]$. Take the links in disjoint sets. At each stage, the state $\rho$ "
        f"of those taken so far is a sum of terms that are each {kind} across some cut, and of a "
        r"residue $R$ with $0 \preceq R \preceq r\rho$. " + lemmas("upper")
    )
    yield from _stages(state, step)
    if not (value := _value(state, step)):
        yield r"No residue is left, so $\mathcal{N} = 0$."
        return
    yield (
        r"Charge the residue with the negativity of perfect links across the cut "
        f"$K = {link_set(state, crossing(state, step['side']))}$:"
    )
    yield display(
        r"\mathcal{N} \le \tfrac12\Bigl[\prod_{e \in K} d_e - 1\Bigr]\operatorname{Tr}R \le "
        + decimal(value, "up")
    )


def _stages(state: State, step: Json) -> Iterator[str]:
    """How r falls."""
    order, blocks, t = step["percolation"], step["blocks"], noise(state)
    r = reliability(state, order, t, Work())
    if order:
        yield (
            rf"First expand the links ${link_set(state, order)}$ in $\Phi_e$ and $S_e$. A term is "
            r"separable across a cut unless its links in $\Phi$, with all the others, connect the "
            r"network. So $r$ is the chance of that, when each is $S_e$ with the chance $t_e$."
        )
    labels, dims = cycle_labels(state, Work()), [link.dim for link in state.links]
    if "minors" in step:
        minors = Minors.read(state, step["minors"], labels, Work())
        sixths = constant(state, step["rule"] == "separable-pieces")
        order, r = minors.links, max(fmpq(0), minors.residue(t, sixths, Work()))
        yield from _minors(state, minors, fmpq(sixths, 6))
    stages = [("the expanded links" if order else "none", r)]
    for block in blocks:
        kinds = [(labels[e], dims[e]) for e in block]
        r -= block_share(kinds, [t[e] for e in block], r)
        role = "the series" if len(block) > 1 and len(set(kinds)) == 1 else "the cut"
        stages.append((f"{role} ${link_set(state, block)}$", r))
    if bridges := _bridge_positions(state) - {e for links in (order, *blocks) for e in links}:
        r -= bridges_share([(dims[e], t[e]) for e in bridges], step["rule"] == "separable-pieces")
        stages.append((f"the bridges ${link_set(state, bridges)}$", r))
    rows = ([links, f"${decimal(max(fmpq(0), r), 'up', 8)}$"] for links, r in stages)
    yield from table([("Links taken", 0.6), ("$r$ is at most", 0.35)], rows, len(stages), "stage")


def _minors(state: State, minors: Minors, c: fmpq) -> Iterator[str]:
    yield (
        rf"First expand the links ${link_set(state, minors.links)}$ in turn. The term in $\Phi_e$ "
        r"contracts the link, and the term in $S_e$ deletes it. Links that a deletion turns into "
        r"bridges lower the $r$ of what remains by the sum of their $t_e$, so that"
    )
    yield display(
        r"r(G) \le (1 - t_e)\,r(G/e) + t_e\,r(G \setminus e), \qquad r(G) \le r(G/b) - t_b",
        ",",
    )
    count = sum(len(kept) for kept, _ in minors.moves)
    together = rf"Bridges that fail together add to that, with $c = {number(c)}$. " if c else ""
    yield (
        r"for a link $e$ with $r(G/e) \ge r(G \setminus e) \ge 0$, and for a bridge $b$. "
        rf"{together}Where $r(G \setminus e) < 0$, the room to spare takes up part of the residue "
        rf"of $G/e$. This recursion meets {counted(count, 'minor')}. " + _proven_in("minors")
    )
    if minors.pairs:
        pairs = listing([f"${link_set(state, pair)}$" for pair in minors.pairs])
        yield f"Each of these pairs in series counts as one link and one bridge: {pairs}."


def _local_programs(state: State, step: Json) -> Iterator[str]:
    yield (
        r"Take disjoint patches of links in turn. At each stage, the state $\rho$ of those taken "
        r"so far is a sum of pieces, each charged with its negativity across one cut, and of a "
        r"residue $R$ with $0 \preceq R \preceq r\rho$. The next patch takes the pieces $R \otimes "
        r"y_K$, for operators $y_K \succeq 0$ on its links that the certificate lists. Where one "
        r"of its cuts $K$ has failed, all of $\rho$ is separable, so $y_K$ may take $1/r$ times "
        r"the mass that is there. " + _proven_in("local-programs")
    )
    stages = ledgers(state, step, Work())
    rows = (
        [f"${link_set(state, patch['links'])}$"]
        + [f"${decimal(x, 'up', 6)}$" for x in (after.cost, after.trace, after.r)]
        for patch, after in zip(step["patches"], stages[1:], strict=True)
    )
    columns = [("Patch", 0.3), ("Cost", 0.2), (r"$\operatorname{Tr}R$", 0.2), ("$r$", 0.2)]
    yield from table(columns, rows, len(step["patches"]), "stage")
    yield (
        r"Charge the last residue with the negativity of perfect links across the cut "
        f"$K = {link_set(state, crossing(state, step['side']))}$:"
    )
    yield display(
        rf"\mathcal{{N}} \le {decimal(stages[-1].cost, 'up')} + \tfrac12\Bigl[\prod_{{e \in K}} "
        r"d_e - 1\Bigr]\operatorname{Tr}R \le " + decimal(_value(state, step), "up")
    )


def _bundles(state: State, step: Json) -> Iterator[str]:
    yield (
        "Replace each of these sets of parallel links by its first, with the fidelity shown. A "
        "positive map that keeps positive partial transposes takes that link to the whole set. "
        r"So $\rho$ is a PPT mixture if the state of the smaller network is. " + lemmas("upper")
    )
    rows = (
        [f"${link_set(state, bundle['links'])}$", f"${number(fmpq(bundle['fidelity']))}$"]
        for bundle in step["bundles"]
    )
    yield from table([("Links", 0.5), ("Fidelity", 0.4)], rows, len(step["bundles"]), "bundle")
    yield from RULES["decomposition"](one_link_each(state, step, Work()), step["step"])


def _proven_in(page: str) -> str:
    return rf"The proof is in \texttt{{docs/certificates/{page}.md}} of exact-ssw."


def _bridge_positions(state: State) -> set[int]:
    return {e for e, label in enumerate(cycle_labels(state, Work())) if not label}


def _links_after(state: State, step: Json) -> str:
    return number_set(numbers_of(UPPER_CHANGES[step["rule"]](state, step, Work()).links))


def _value(state: State, step: Json) -> fmpq:
    return UPPER_RULES[step["rule"]](state, step, Work())


CHANGES: dict[str, Text] = {
    "merge": _merge,
    "raise": _raise,
    "omit-separable": _omit_separable,
    "untwirl": kinds.untwirl,
}
RULES: dict[str, Text] = {
    "decomposition": outcomes.or_isotropic(outcomes.decomposition, program.decomposition),
    "matrix-cut": kinds.matrix_cut,
    "cut": _cut,
    "bridges": _bridges,
    "two-link-cuts": _two_link_cuts,
    "separable-pieces": _pieces,
    "ppt-pieces": _pieces,
    "local-programs": _local_programs,
    "bundles": _bundles,
}
