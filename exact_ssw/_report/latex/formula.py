"""The result of ``formula``."""

from collections.abc import Iterator

from flint import fmpq

from exact_ssw._checker.borrowed import Json, State, Work, read_orbits
from exact_ssw._report.latex import lower, program, roots
from exact_ssw._report.latex.equations import cases, equation, label_of, lines, polynomial_equation
from exact_ssw._report.latex.layout import listing, section, subsection
from exact_ssw._report.latex.network import describe, numbered_state, size
from exact_ssw._report.latex.numbers import decimal
from exact_ssw._report.latex.orbits import BUDGET, symmetry
from exact_ssw._report.latex.threshold import COMMON_VISIBILITY, TREE_IS_EXACT

_MAX_CASES = 8


def body(document: Json) -> Iterator[str]:
    state, claim, proof = numbered_state(document), document["claim"], document["proof"]
    yield section(f"The negativity in closed form, for {size(state)}")
    first, *rest = statement(document, label_of("formula", document["network"], claim))
    yield r"\textbf{Statement.} " + first
    yield from rest
    yield from describe(state)
    yield COMMON_VISIBILITY
    yield subsection("The derivation")
    yield from RULES[proof["rule"]](state, proof, claim)


def _tree(state: State, proof: Json, claim: Json) -> Iterator[str]:
    yield from lower.edge_witness(state, proof)
    yield TREE_IS_EXACT


def _disconnected(state: State, proof: Json, claim: Json) -> Iterator[str]:
    yield "The network is disconnected, so its state is a product across some bipartition."


def statement(document: Json, label: str) -> Iterator[str]:
    """The formula, with what a reader can best do without at the end."""
    claim, links = document["claim"], document["network"]["links"]
    opening = "With white noise of one visibility $p$ on every link, the negativity is"
    if "tree" in claim:
        yield opening + _unexpanded_tree(claim["tree"], label)
    elif len(claim["pieces"]) == 1:
        yield opening + r" $\mathcal{N}(p) = 0$ throughout."
    else:
        yield opening + _cases(claim["pieces"], label)
    if document["proof"]["rule"] == "tree" and len(links) > 2:
        yield from _closed_form({link["dim"] for link in links}, len(links), f"{label}-tree")
    pieces = claim.get("pieces", [])
    for i, piece in enumerate(pieces):
        if i and piece["coefficients"] is not None:
            value, name = [fmpq(c) for c in piece["coefficients"]], rf"\mathcal{{N}}_{{{i}}} ="
            yield f"For ${_interval(i, len(pieces))}$," + polynomial_equation(
                name, value, ".", f"{label}-n{i}"
            )
    for i, piece in enumerate(pieces[1:]):
        root = roots.read(piece["from"])
        yield "Exactly," + roots.definition(f"p_{{{i}}}", root, f"{label}-p{i}")


def _cases(pieces: list[Json], label: str) -> str:
    count, known = len(pieces), [piece["coefficients"] is not None for piece in pieces]
    rows = [
        (rf"\mathcal{{N}}_{{{i}}}" if i else "0", _interval(i, count))
        for i in range(count)
        if known[i]
    ]
    if len(rows) > _MAX_CASES:
        rows[2:-1] = [(r"\vdots", r"\text{and so on}")]
    starts = enumerate(roots.read(piece["from"]) for piece in pieces[1:])
    points = listing([f"$p_{{{i}}} {roots.approximately(root)}$" for i, root in starts])
    gaps = listing([f"${_interval(i, count)}$" for i in range(count) if not known[i]])
    return (
        cases(r"\mathcal{N}(p)", rows, label)
        + f"Here {points}."
        + f" The formula is partial: nothing is claimed for {gaps}." * bool(gaps)
    )


def _closed_form(dims: set[int], n: int, label: str) -> Iterator[str]:
    if len(dims) == 1:
        rows = [
            r"d\Bigl(\frac{1 + (d^2-1)p}{d^2}\Bigr)^{n}",
            r"- \frac{d+1}{2}\Bigl(\frac{1 + (d-1)p}{d}\Bigr)^{n}",
        ]
        words = f"With $d = {min(dims)}$ and $n = {n}$ links, where it is positive,"
        yield words + lines(r"\mathcal{N}(p) =", rows, ".", label)


def _interval(i: int, pieces: int) -> str:
    start, end = f"p_{{{i - 1}}}" if i else "0", f"p_{{{i}}}" if i < pieces - 1 else "1"
    return rf"{start} \le p \le {end}"


def _unexpanded_tree(ends: Json, label: str) -> str:
    zero, positive = fmpq(ends["zero_up_to"]), fmpq(ends["positive_from"])
    return equation(r"\mathcal{N}(p) = \max\{0, -\operatorname{Tr}(W_E\rho)\}.", label) + (
        rf"It is $0$ for $p \le {decimal(zero, 'down', 20)}$, and positive for "
        rf"$p \ge {decimal(positive, 'up', 20)}$."
    )


def _program(state: State, proof: Json, claim: Json) -> Iterator[str]:
    orbits, pieces = read_orbits(state, proof["symmetry"], Work()), proof["pieces"]
    stated = [i for i, piece in enumerate(claim["pieces"]) if piece["coefficients"] is not None]
    budget = 4 * BUDGET // sum(1 + len(piece["spans"]) for piece in pieces)
    yield (
        r"On each piece a fixed witness bounds $\mathcal{N}$ from below, and decompositions whose "
        "weights are polynomials in $p$ bound it from above by the same polynomial. Their signs "
        r"are proven by isolating real roots."
        + r" The second piece begins at $\mathcal{N} = 0$, which proves the first."
        * (stated[0] == 0)
    )
    yield program.WITNESS_FORM
    yield program.DECOMPOSITION_FORM
    yield from symmetry(orbits)
    for i, piece in zip(filter(None, stated), pieces, strict=True):
        interval = _interval(i, len(claim["pieces"]))
        yield subsection(f"The witness for ${interval}$")
        yield from program.witness_for_all_p(orbits, piece["witness"], budget)
        yield subsection(f"The decomposition for ${interval}$")
        for span in piece["spans"]:
            if "from" in span:
                start = roots.approximately(roots.read(span["from"]))
                yield rf"\textbf{{From $p {start}$ on}}, other weights take over."
            yield from program.decomposition_for_all_p(orbits, span["decomposition"], budget)
        yield r"No weight is negative, and the costs add up to $-\operatorname{Tr}(W\rho)$."


RULES = {"program": _program, "tree": _tree, "disconnected": _disconnected}
