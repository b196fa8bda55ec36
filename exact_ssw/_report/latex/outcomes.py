"""The linear program for links of any kind, whose patterns are written by their outcomes."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from flint import fmpq

from exact_ssw._checker.borrowed import (
    UPPER_RULES,
    Block,
    Json,
    Orbits,
    State,
    Work,
    coefficients,
    read_cuts,
    read_decomposition,
    read_orbits,
)
from exact_ssw._report.latex.kinds import is_isotropic
from exact_ssw._report.latex.layout import display, indented, left_out, listing, table
from exact_ssw._report.latex.network import link_set
from exact_ssw._report.latex.numbers import equals, number
from exact_ssw._report.latex.orbits import BUDGET, symmetry

Text = Callable[[State, Json], Iterator[str]]

_MATRICES = {
    "isotropic": (
        r"An isotropic link has the outcomes $\Phi$ and $\mathbb{I}-\Phi$, and $M = \frac12"
        r"\bigl(\begin{smallmatrix}d+1&1\\1-d&1\end{smallmatrix}\bigr)$."
    ),
    "werner": (
        r"A Werner link has the outcomes $P^-$ and $P^+$, and $M = \frac1d"
        r"\bigl(\begin{smallmatrix}-1&1\\d+1&d-1\end{smallmatrix}\bigr)$."
    ),
    "bell-diagonal": (
        r"A Bell-diagonal link has the four Bell states as outcomes, by falling weight, and "
        r"$M_{ij} = \frac12 - \delta_{ij}$."
    ),
}


def or_isotropic(general: Text, isotropic: Text) -> Text:
    """Isotropic links keep the paper's notation, by sets of good links."""
    return lambda state, step: (isotropic if is_isotropic(state) else general)(state, step)


def witness(state: State, step: Json) -> Iterator[str]:
    orbits = read_orbits(state, step["symmetry"], Work())
    w, p = coefficients(orbits, step["cuts"], Work()), orbits.masses(Work())
    yield from _notation(orbits)
    yield (
        r"The witness is $W = \sum_F w_F P_F$. For each cut $K$, $Q_K$ has the eigenvalues $r_K "
        r"\in [0,1]$, so that $Q_K^{\Gamma_K}$ has the coefficients $M_K^{\mathsf T}r_K$. With $w$ "
        r"their maximum over the cuts, $W \succeq Q_K^{\Gamma_K}$ and $0 \preceq Q_K \preceq "
        r"\mathbb{I}$."
    )
    order = sorted(range(len(w)), key=lambda i: -abs(w[i] * p[i]))
    rows = (
        [f"${x}$" for x in (_tuple(orbits.first[i]), number(w[i]), number(p[i], 12))] for i in order
    )
    columns = [
        ("$F$", 0.3),
        ("$w_F$", 0.3),
        ("$p_F$" + ", summed" * (max(orbits.sizes()) > 1), 0.34),
    ]
    yield from table(columns, rows, len(w), "orbit")
    value = -sum((mass * x for mass, x in zip(p, w, strict=True)), fmpq(0))
    yield display(rf"-\operatorname{{Tr}}(W\rho) = -\sum_F w_F\,p_F {equals(value)}")
    yield "The eigenvalues $r_K$ that are not zero, each after its eigenspace inside the cut:"
    yield from _blocks([b for _, own in read_cuts(orbits, step["cuts"], Work()) for b in own])


def decomposition(state: State, step: Json) -> Iterator[str]:
    orbits = read_orbits(state, step["symmetry"], Work())
    yield from _notation(orbits)
    yield (
        r"Write $\rho = \sum_K \rho_K$, where $\rho_K = \sum_F y_K(F)\,P_F/\operatorname{Tr}P_F$ "
        r"with weights $y_K \ge 0$ that sum to $p$ over the cuts. By Eq.~(1), $\mathcal{N}$ is at "
        r"most the sum of the negative parts of all $M_K y_K$. The weights that are not zero, each "
        r"after "
        "its outcomes inside the cut, and shared evenly among its images under any symmetry:"
    )
    yield from _blocks(read_decomposition(orbits, step, orbits.masses(Work()), Work()))
    total = UPPER_RULES["decomposition"](state, step, Work())
    yield display(rf"\text{{sum of the negative parts}} {equals(total)}")


def _notation(orbits: Orbits) -> Iterator[str]:
    classes = [f"${link_set(orbits.state, members)}$" for members in orbits.classes]
    yield " ".join(
        [
            "Each link is a mixture of its outcomes, which are numbered from $0$. Its matrix $M$ "
            "turns their weights into those on the eigenspaces of its partial transpose.",
            *(_MATRICES[name] for name in sorted({kind.name for kind in orbits.kinds})),
            "A pattern $F$ gives each link an outcome, $P_F$ projects on it, and $M_K$ applies $M$ "
            f"to the links of $K$. Each of the classes {listing(classes)} has one place in a "
            "tuple, for the sum of its outcomes or for its number of links in a cut.",
        ]
    )
    if orbits.generators:
        *_, permutations = symmetry(orbits)
        yield permutations


def _blocks(blocks: Sequence[Block]) -> Iterator[str]:
    used, budget = [block for block in blocks if block.numerators.any()], BUDGET
    for place, block in enumerate(used):
        entries = [
            rf"${_tuple(at)}\colon {number(fmpq(block.numerators[at], block.denominator), 12)}$"
            for at in map(tuple, np.argwhere(block.numerators).tolist())
        ]
        if (budget := budget - sum(map(len, entries)) - 100) < 0:
            yield left_out(len(used) - place, "block")
            return
        head = f"$K = {_tuple(block.cut)}$, outside it ${_tuple(block.outside)}$"
        yield indented(rf"\small {head}:\quad " + r";\quad ".join(entries) + ".")


def _tuple(counts: Sequence[int]) -> str:
    return "(" + r",\allowbreak ".join(map(str, counts)) + ")"
