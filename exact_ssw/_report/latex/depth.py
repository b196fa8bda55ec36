"""The results of ``depth`` and ``detection_length``."""

from collections.abc import Callable, Iterator, Sequence

from flint import fmpq

from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import (
    LOWER_CHANGES,
    UPPER_CHANGES,
    Json,
    PackedCuts,
    State,
    Work,
    bundled,
    cover_cost,
    cover_sets,
    least_side,
    part,
    pieces,
    price_cost,
    resolved,
    sums_by_size,
)
from exact_ssw._report.latex import kinds, lower, partitions, upper
from exact_ssw._report.latex.layout import display, listing, section, subsection, table
from exact_ssw._report.latex.network import describe, link_set, numbered_state, parties, size
from exact_ssw._report.latex.numbers import decimal, equals, number

Text = Callable[[State, Json, int], Iterator[str]]

_LEMMAS = r"The lemmas are proven in \texttt{docs/certificates/depth.md} of exact-ssw."
_BUNDLES = "A bundle $B$ holds the entangled links between two parties."
_BY_ORDER = "summing over the side of one party after another gives"
_MOST_PIECES = 5


def depth_body(document: Json) -> Iterator[str]:
    state, claim, proof = numbered_state(document), document["claim"], document["proof"]
    depth, most, core = claim["depth"], claim["depth_at_most"], claim["core"]
    yield section(f"The entanglement depth of a network of {size(state)}")
    sentences = [rf"\textbf{{Statement.}} The network below has a depth of at least ${depth}$."]
    if most < len(state.parties):
        sentences.append(f"{_noise(state)}, no SSW proves a depth above ${most}$.")
    if len(core) > 1:
        sentences.append(f"These {len(core):,} parties are GME by themselves: {parties(core)}.")
    yield " ".join(sentences)
    yield (
        r"A state is \emph{$k$-producible} if it is a mixture of states that are products over "
        r"blocks of at most $k$ parties. Its \emph{depth} is the least such $k$. Local operations "
        f"do not raise it, and neither does tracing out parties. {_assumed(state)} {_LEMMAS}"
    )
    yield from _links(state)
    worse, better = resolved(state, upper=False), resolved(state, upper=True)
    if len(core) > 1:
        yield subsection("The core is GME")
        yield from _keeping(state, core)
        yield from lower.chain(part(worse, core, "", Work()), proof["core"])
    if "depth" in proof:
        yield subsection(f"The state is not ${depth - 1}$-producible")
        yield from _keeping(state, names := proof["depth"]["parties"])
        kept = part(worse, names, "", Work())
        yield from _chain(kept, proof["depth"]["steps"], DEPTH_RULES, depth - 1)
    if most < len(state.parties):
        yield subsection(f"No SSW proves a depth above ${most}$")
        yield from _at_most(better, proof["depth_at_most"], most)


def detection_body(document: Json) -> Iterator[str]:
    state, claim, proof = numbered_state(document), document["claim"], document["proof"]
    n, least, most = len(state.parties), claim["at_least"], claim.get("at_most")
    yield section(f"The detection length of a network of {size(state)}")
    statement = "It is not proven here that the network below is GME."
    if most is not None:
        statement = f"The marginals of ${most}$ parties prove that the network below is GME."
    if least > n:
        statement = f"{_noise(state)}, the network below is a PPT mixture, which no SSW detects."
    elif least > 2:
        statement += f" {_noise(state)}, no SSW with terms on ${least - 1}$ parties proves it."
    yield rf"\textbf{{Statement.}} {statement} {_assumed(state)} {_LEMMAS}"
    yield from _links(state)
    worse, better = resolved(state, upper=False), resolved(state, upper=True)
    if most is not None:
        yield subsection(f"${most}$ parties are enough")
        steps = proof["at_most"]
        yield from lower.chain(worse, steps) if most == n else _chain(worse, steps, WITNESSES, most)
    if least > n:
        yield subsection("The PPT mixture")
        yield from upper.chain(better, proof["at_least"])
    elif least > 2:
        yield subsection(f"${least - 1}$ parties are too few")
        yield from _chain(better, proof["at_least"], MIXTURES, least - 1)


def _links(state: State) -> Iterator[str]:
    yield from describe(state)
    if not kinds.is_isotropic(state):
        yield from kinds.describe(state)
        yield (
            "What no SSW can do is said of a density matrix as it is, of white noise where only a "
            "fidelity is given, and else of the Bell-diagonal or Werner state."
        )


def _noise(state: State) -> str:
    return "With white noise" if kinds.is_isotropic(state) else "With the states named below"


def _assumed(state: State) -> str:
    if state.outcomes is not None:
        return "The state is given by its joint outcomes."
    bars = " Their error bars are not used." * any(link.sigma for link in state.links)
    return f"The links are independent.{bars}"


def _keeping(state: State, names: Sequence[str]) -> Iterator[str]:
    inside = set(names)
    if others := [party for party in state.parties if party not in inside]:
        yield f"Trace out {parties(others)}, and discard the links to them."


def _chain(state: State, steps: Sequence[Json], rules: dict[str, Text], k: int) -> Iterator[str]:
    for step in steps[:-1]:
        yield from (lower.CHANGES | upper.CHANGES)[step["rule"]](state, step)
        state = (LOWER_CHANGES | UPPER_CHANGES)[step["rule"]](state, step, Work())
    yield from rules[steps[-1]["rule"]](state, steps[-1], k)


def _at_most(state: State, listed: Sequence[Json], most: int) -> Iterator[str]:
    yield (
        "An SSW cannot tell a product over blocks from a state that is PPT across every cut that "
        "keeps the blocks whole. A mixture of such states is needed only for each piece of more "
        f"than ${most}$ parties that the entangled links hold together. "
        + ("There is none." if not listed else f"That leaves {counted(len(listed), 'piece')}.")
    )
    by_name = {frozenset(piece.parties): piece for piece in pieces(state, most)}
    for proof in listed[:_MOST_PIECES]:
        piece, steps = by_name[frozenset(proof["parties"])], proof["steps"]
        if len(piece.parties) < len(state.parties):
            yield rf"\textbf{{The piece}} of {parties(piece.parties)}."
        if steps[0]["rule"] == "partition-mixture":
            yield from partitions.mixture(piece, steps[0], "sum to the state")
        else:
            yield r"It is a PPT mixture, as $\mathcal{N} = 0$, so no block needs all its parties."
            yield from upper.chain(piece, steps)
    if len(listed) > _MOST_PIECES:
        yield "The certificate holds the other pieces."


def _balanced(state: State, step: Json, k: int) -> Iterator[str]:
    n = len(state.parties)
    s = least_side(n, k)
    total = fmpq(*float(sums_by_size(state, step, Work())[s : n - s + 1].sum()).as_integer_ratio())
    yield (
        f"Discard any separable links. Blocks of at most ${k}$ of the ${n}$ parties can always be "
        rf"put on two sides of at least ${s}$ parties each. Let $\mathcal{{C}}$ hold the cuts with "
        r"such sides, and keep only their terms of the $\mathcal{B}(G)$ witness of Eq.~(10):"
    )
    yield display(
        r"W = -\bigotimes_{e \in E}\Phi_e + \sum_{K \in \mathcal{C}}\;\bigotimes_{e \in K}"
        r"\frac{\mathbb{I}_e - \Phi_e}{d_e - 1} \otimes \bigotimes_{e \notin K}\Phi_e",
        ".",
    )
    yield (
        r"It is not negative on a state that is PPT across a cut of $\mathcal{C}$, and so on no "
        rf"${k}$-producible state. But $\operatorname{{Tr}}(W\rho) = p_E\,(Z - 1)$, where with "
        r"$t_e = (1-f_e)/[(d_e-1)f_e]$, "
        + (_BY_ORDER if "order" in step else "taking the largest for every pair of parties gives")
    )
    approximately = decimal(total, places=8)
    yield display(
        rf"Z = \sum_{{K \in \mathcal{{C}}}}\prod_{{e \in K}} t_e \approx {approximately} < 1", "."
    )


def _depth_witness(state: State, step: Json, k: int) -> Iterator[str]:
    return partitions.witness(state, step, f"every partition into blocks of at most ${k}$ parties")


def _local_witness(state: State, step: Json, k: int) -> Iterator[str]:
    yield from partitions.witness(state, step, "every bipartition")
    yield (
        r"Written in products of the $\mathbb{I}_e - \Phi_e$, $W$ has no term whose links meet "
        f"more than ${k}$ parties."
    )


def _local_mixture(state: State, step: Json, k: int) -> Iterator[str]:
    return partitions.mixture(state, step, f"sum to a state with the same ${k}$-party marginals")


def _prices(state: State, step: Json, _: int) -> Iterator[str]:
    state = bundled(state, Work())
    yield _BUNDLES + " The prices $x_B$ below add up to at least $1$ on every cut. So"
    yield display(
        r"W = -\mathbb{I} + \sum_B x_B\bigotimes_{e \in B}"
        r"\frac{d_e}{d_e-1}(\mathbb{I}_e - \Phi_e)"
    )
    yield "is not negative on any PPT mixture, and each of its terms acts on two parties."
    priced = [(state.links[b], x) for b, text in enumerate(step["prices"]) if (x := fmpq(text))]
    rows = ((parties([link.u, link.v]), f"${number(x)}$") for link, x in priced)
    yield from table([("$B$ joins", 0.5), ("$x_B$", 0.4)], rows, len(priced), "price")
    cost = price_cost(state, step["prices"], Work())[0]
    yield display(rf"\operatorname{{Tr}}(W\rho) {equals(cost - 1)}")


def _cover(state: State, step: Json, k: int) -> Iterator[str]:
    sets = cover_sets(state, step["cover"], Work())
    yield (
        f"The certificate's decision trees show that every cut holds one of {len(sets):,} sets $J$ "
        f"of links, each of which meets at most ${k}$ parties: "
        f"{listing([f'${link_set(state, links)}$' for links in sets])}. So"
    )
    yield display(
        r"W = -\mathbb{I} + \sum_J\,\bigotimes_{e \in J}\frac{d_e}{d_e-1}(\mathbb{I}_e - \Phi_e)"
    )
    yield "is not negative on any PPT mixture, and"
    value = decimal(cover_cost(state, sets, Work()) - 1, "up")
    yield display(rf"\operatorname{{Tr}}(W\rho) \le {value}", ".")


def _packed_cuts(state: State, step: Json, _: int) -> Iterator[str]:
    state = bundled(state, Work())
    weight = PackedCuts(state, Work()).packed(state, step["cuts"])
    yield (
        f"{_BUNDLES} The certificate gives weights to {counted(len(step['cuts']), 'cut')}, such "
        r"that those through $B$ add up to at most $\prod_{e \in B}(1-f_e)\,d_e/(d_e-1)$. In all,"
    )
    yield display(rf"\sum_K y_K {equals(weight)} \ge 1", ".")
    yield (
        r"Mix, in proportion to $y_K$, the states that have the fidelity $1/d_e$ on $K$, and on "
        "each other bundle what is left of its state. The result is biseparable, and has the same "
        "marginals on any two parties."
    )


DEPTH_RULES: dict[str, Text] = {"balanced-cuts": _balanced, "partition-witness": _depth_witness}
WITNESSES: dict[str, Text] = {
    "prices": _prices,
    "cover": _cover,
    "partition-witness": _local_witness,
}
MIXTURES: dict[str, Text] = {"packed-cuts": _packed_cuts, "partition-mixture": _local_mixture}
