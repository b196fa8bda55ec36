"""The result of ``formula``."""

from collections.abc import Iterator

from flint import fmpq

from exact_ssw._checker.borrowed import Json, State, Work, read_orbits
from exact_ssw._report.latex import lower, program, roots
from exact_ssw._report.latex.layout import display, section, subsection
from exact_ssw._report.latex.network import describe, numbered_state, size
from exact_ssw._report.latex.numbers import decimal, polynomial
from exact_ssw._report.latex.orbits import BUDGET, symmetry
from exact_ssw._report.latex.threshold import COMMON_VISIBILITY, TREE_IS_EXACT


def body(document: Json) -> Iterator[str]:
    state, claim, proof = numbered_state(document), document["claim"], document["proof"]
    yield section(f"The negativity in closed form, for {size(state)}")
    yield r"\textbf{Statement.} With white noise of one visibility $p$ on every link,"
    yield from _unexpanded_tree(claim["tree"]) if "tree" in claim else _pieces(claim["pieces"])
    yield from describe(state)
    yield COMMON_VISIBILITY
    yield subsection("The derivation")
    yield from RULES[proof["rule"]](state, proof, claim)


def _tree(state: State, proof: Json, claim: Json) -> Iterator[str]:
    yield from lower.edge_witness(state, proof)
    yield TREE_IS_EXACT


def _disconnected(state: State, proof: Json, claim: Json) -> Iterator[str]:
    yield "The network is disconnected, so its state is a product across some bipartition."


def _pieces(pieces: list[Json]) -> Iterator[str]:
    for i, piece in enumerate(pieces):
        if piece["coefficients"] is None:
            yield f"nothing is claimed for ${_interval(i, len(pieces))}$,"
        else:
            value = polynomial([fmpq(c) for c in piece["coefficients"]])
            yield display(
                rf"\mathcal{{N}}(p) = {value}", rf"\quad for ${_interval(i, len(pieces))}$,"
            )
    yield "with the break point" + "s" * (len(pieces) > 2) if len(pieces) > 1 else "throughout."
    for i, piece in enumerate(pieces[1:]):
        yield from roots.definition(f"p_{{{i}}}", roots.read(piece["from"]))


def _interval(i: int, pieces: int) -> str:
    start, end = f"p_{{{i - 1}}}" if i else "0", f"p_{{{i}}}" if i < pieces - 1 else "1"
    return rf"{start} \le p \le {end}"


def _unexpanded_tree(ends: Json) -> Iterator[str]:
    yield display(r"\mathcal{N}(p) = \max\{0, -\operatorname{Tr}(W_E\rho)\}", ".")
    zero, positive = fmpq(ends["zero_up_to"]), fmpq(ends["positive_from"])
    yield (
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
