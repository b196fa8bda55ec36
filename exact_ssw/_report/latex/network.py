"""The network of a certificate, and the paper's notation for it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import Json, Link, State, read_state
from exact_ssw._report.latex.layout import MAX_LISTED, PAPER, listing, subsection, table
from exact_ssw._report.latex.numbers import number
from exact_ssw._report.latex.text import name

_NOTATION = (
    rf"The notation and the numbers of equations are those of {PAPER}. On link $e$, $\Phi_e$ is the"
    r" maximally entangled state of dimension $d_e$, and $P_e^\pm$ project on the symmetric and "
    r"the antisymmetric subspace. For a set $T \subseteq E$ of good links, $P_T = \bigotimes_{e \in"
    r" T}\Phi_e \otimes \bigotimes_{e \notin T}(\mathbb{I}_e - \Phi_e)$ and $p_T = "
    r"\operatorname{Tr}(P_T\rho)$. A cut $K$ holds the links between the two sides of a "
    r"bipartition, and $\Gamma_K$ transposes them. $\mathcal{N}$ is the GME negativity of Eq.~(1). "
    r"Numbers after $\approx$ are rounded; the certificate fixes their exact values."
)


@dataclass(frozen=True)
class NumberedLink(Link):
    """A link that keeps its number in the table while a proof drops others."""

    number: int = 0


def numbered_state(document: Json) -> State:
    state = read_state(document["network"])
    links = (NumberedLink(**vars(link), number=e) for e, link in enumerate(state.links, 1))
    return replace(state, links=tuple(links))


def numbers_of(links: Iterable[Link]) -> list[int]:
    return [link.number for link in links if isinstance(link, NumberedLink)]


def link_set(state: State, positions: Iterable[int]) -> str:
    """A set of links by their numbers, in math mode."""
    return number_set(numbers_of(state.links[e] for e in positions))


def number_set(numbers: Iterable[int]) -> str:
    r"""
    >>> print(number_set([7, 1, 2, 3, 4]))
    \{1,\allowbreak \dots,\allowbreak 4,\allowbreak 7\}
    """
    runs: list[list[int]] = []
    for e in sorted(numbers):
        if runs and runs[-1][-1] == e - 1:
            runs[-1].append(e)
        else:
            runs.append([e])
    items = [str(x) for run in runs for x in (run if len(run) < 4 else (run[0], r"\dots", run[-1]))]
    if len(items) > MAX_LISTED:
        items[MAX_LISTED:] = [rf"\text{{and more: {sum(map(len, runs)):,} in all}}"]
    return r"\{" + r",\allowbreak ".join(items) + r"\}" if items else r"\emptyset"


def parties(names: Sequence[str]) -> str:
    return listing([name(party) if i < MAX_LISTED else "" for i, party in enumerate(names)])


def size(state: State) -> str:
    people = counted(len(state.parties), "party", "parties")
    return f"{people} and {counted(len(state.links), 'link')}"


def describe(state: State) -> Iterator[str]:
    yield subsection("The network")
    yield _NOTATION
    yield f"There are {size(state)}."
    if state.links:
        yield from _links(state)
    linked = {party for link in state.links for party in (link.u, link.v)}
    if alone := [party for party in state.parties if party not in linked]:
        yield f"Without any link: {parties(alone)}."
    if state.outcomes is not None:
        yield "The state is given by its joint outcomes. Any other $p_T$ is $0$."
        rows = (
            (
                f"${link_set(state, (e for e, x in enumerate(pattern) if x == '0'))}$",
                f"${number(p)}$",
            )
            for pattern, p in state.outcomes.items()
        )
        yield from table([("$T$", 0.48), ("$p_T$", 0.48)], rows, len(state.outcomes), "outcome")


def _links(state: State) -> Iterator[str]:
    known = state.outcomes is None and any(link.fidelity is not None for link in state.links)
    columns = [("$e$", 0.08), ("between", 0.22), ("and", 0.22), ("$d_e$", 0.09)]
    columns += [(r"$f_e = \operatorname{Tr}(\Phi_e\rho_e)$", 0.33)] * known

    def row(e: int, link: Link) -> list[str]:
        dim = r"\allowbreak ".join(str(link.dim))
        fidelity = "" if link.fidelity is None else number(link.fidelity)
        error = rf" \pm {number(link.sigma)}" if link.sigma and fidelity else ""
        cells = [str(e), name(link.u), name(link.v), f"${dim}$", f"${fidelity}{error}{{}}$"]
        return cells[: len(columns)]

    rows = (row(e, link) for e, link in enumerate(state.links, 1))
    yield from table(columns, rows, len(state.links), "link")
