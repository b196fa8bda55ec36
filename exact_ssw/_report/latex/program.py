"""The witness and the decomposition of the linear program, for one state or for all p."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from flint import fmpq

from exact_ssw._checker.borrowed import (
    Block,
    Counts,
    Json,
    Orbits,
    State,
    Work,
    coefficients,
    fidelity,
    masses,
    read_cuts,
    read_decomposition,
    read_orbits,
    transposed,
    witness_value,
)
from exact_ssw._report.latex.layout import display, table
from exact_ssw._report.latex.numbers import equals, number, polynomial, terms
from exact_ssw._report.latex.orbits import BUDGET, Line, block_lines, difference, good, symmetry

WITNESS_FORM = (
    r"The witness is $W = \sum_T w_T P_T$. For a cut $K$, let $Q_K$ have the eigenvalue $r \in "
    r"[0,1]$ on the subspace with the links $J \subseteq K$ in $P^-$, the rest of $K$ in $P^+$, "
    r"and the good links $\tilde T$ outside $K$. On each link of $K$, $(P^+)^\Gamma = \frac{d+1}{2}"
    r"\Phi + \frac12(\mathbb{I}-\Phi)$ and $(P^-)^\Gamma = -\frac{d-1}{2}\Phi + \frac12(\mathbb{I}"
    r"-\Phi)$, which gives the coefficients $q_T(K)$ of $Q_K^{\Gamma_K}$. With $w_T = \max_K "
    r"q_T(K)$, $W \succeq Q_K^{\Gamma_K}$ and $0 \preceq Q_K \preceq \mathbb{I}$, as Eq.~(7) "
    "requires."
)
PROFILES = (
    r"On {cuts} of the cuts, for some sets $\tilde T$, $r$ depends only on the size of $J$, and "
    r"so $q_T(K)$ only on the number of good links in $K$. The certificate lists these values of "
    r"$r$ as \emph{{profiles}}."
)
DECOMPOSITION_FORM = (
    r"Write $\rho = \sum_K \rho_K$, where $\rho_K = \sum_T y\,P_T/\operatorname{Tr}P_T$ with "
    r"weights $y \ge 0$ that sum to $p_T$ over the cuts. By Eq.~(1), $\mathcal{N}$ is at most the "
    r"sum of the negativities of the $\rho_K$ across their cuts. On each link of $K$, transposition"
    r" turns the weight $1$ on $\Phi$ into $(\frac{d+1}{2}, -\frac{d-1}{2})$ on $(P^+, P^-)$, and "
    r"the weight $1$ on $\mathbb{I}-\Phi$ into $(\frac12, \frac12)$. For one cut and one set "
    r"$\tilde T$ of good links outside it, the \emph{cost} is the size of the negative weights "
    "that result."
)


def witness(state: State, step: Json) -> Iterator[str]:
    orbits = read_orbits(state, step["symmetry"], Work())
    w, p = coefficients(orbits, step["cuts"], Work()), orbits.masses(Work())
    yield WITNESS_FORM
    yield from symmetry(orbits)
    yield from _coefficients(orbits, w, p)
    value = sum((mass * x for mass, x in zip(p, w, strict=True)), fmpq(0))
    yield display(rf"-\operatorname{{Tr}}(W\rho) = -\sum_T w_T\,p_T {equals(-value)}")
    yield from _eigenvalues(orbits, step["cuts"], BUDGET)


def witness_for_all_p(orbits: Orbits, cuts: object, budget: int = BUDGET) -> Iterator[str]:
    yield from _coefficients(orbits, coefficients(orbits, cuts, Work()), None)
    value = witness_value(orbits, masses(orbits, Work()), cuts, Work())
    yield display(r"-\operatorname{Tr}(W\rho) = " + polynomial(value.coeffs()[::-1]))
    yield from _eigenvalues(orbits, cuts, budget)


def decomposition(state: State, step: Json) -> Iterator[str]:
    orbits = read_orbits(state, step["symmetry"], Work())
    lines, total = [], fmpq(0)
    for y in read_decomposition(orbits, step, orbits.masses(Work()), Work()):
        image = transposed(orbits, y, Work())
        cost = -fmpq(np.minimum(image.numerators, 0).sum(), image.denominator)
        total += cost
        if y.numerators.any():
            lines.append(
                (not cost, Line(y.cut, y.outside, _weights(y), f" Cost ${number(cost)}$."))
            )
    yield DECOMPOSITION_FORM
    yield from symmetry(orbits)
    yield _weights_heading(orbits)
    yield from block_lines(orbits, [line for _, line in sorted(lines, key=lambda x: x[0])], BUDGET)
    yield display(rf"\text{{sum of the costs}} {equals(total)}")


def decomposition_for_all_p(
    orbits: Orbits, vectors: Sequence[object], budget: int = BUDGET
) -> Iterator[str]:
    """The weights are combinations of f^(n−k) g^k, with one vector of coefficients for each k."""
    n = len(orbits.state.links)
    found: dict[tuple[Counts, Counts], dict[Counts, list[tuple[fmpq, str]]]]
    found = defaultdict(lambda: defaultdict(list))
    for k, cuts in enumerate(vectors):
        monomial = "".join(x + f"^{{{e}}}" * (e > 1) for x, e in (("f", n - k), ("g", k)) if e)
        for block in _blocks(orbits, cuts):
            for inside, value in _nonzero(block):
                found[block.cut, block.outside][inside].append((value, monomial))
    lines = [
        Line(cut, outside, [(difference(cut, at), terms(y)) for at, y in sorted(entries.items())])
        for (cut, outside), entries in sorted(found.items())
    ]
    dim = min(link.dim for link in orbits.state.links)
    f = polynomial(fidelity(dim).coeffs()[::-1])
    yield _weights_heading(orbits) + f" Here $f = {f}$ and $g = 1 - f$."
    yield from block_lines(orbits, lines, budget)


def _coefficients(orbits: Orbits, w: Sequence[fmpq], p: Sequence[fmpq] | None) -> Iterator[str]:
    sizes, order = orbits.sizes(), sorted(range(len(w)), key=lambda i: sum(orbits.first[i]))
    columns: dict[tuple[str, float], Callable[[int], str]] = {
        ("$T$", 0.22): lambda i: good(orbits, orbits.first[i]),
        ("such sets", 0.16): lambda i: number(fmpq(sizes[i]), 5),
        ("$w_T$", 0.28): lambda i: number(w[i]),
    }
    if len(w) == sum(sizes):
        del columns["such sets", 0.16]
    if p:
        columns["$p_T$" + ", summed" * (len(w) < sum(sizes)), 0.28] = lambda i: number(p[i])
    rows = ([f"${cell(i)}$" for cell in columns.values()] for i in order)
    yield from table(list(columns), rows, len(w), "orbit")


def _eigenvalues(orbits: Orbits, cuts: Any, budget: int) -> Iterator[str]:
    if profiled := sum("profiles" in cut for cut in cuts):
        yield PROFILES.format(cuts=f"{profiled:,}")
    which = "other eigenvalues" if profiled else "eigenvalues"
    yield f"The {which} $r$ that are not zero, each after its $J$:"
    blocks = _blocks(orbits, cuts)
    lines = [Line(b.cut, b.outside, ((at, number(r)) for at, r in _nonzero(b))) for b in blocks]
    yield from block_lines(orbits, lines, budget)


def _weights_heading(orbits: Orbits) -> str:
    shared = " A weight is shared evenly among the images of its $K$ and $T$ under the symmetry."
    heading = r"The weights $y$ that are not zero, each after the good links $T \cap K$ in its cut."
    return heading + shared * (max(orbits.sizes()) > 1)


def _blocks(orbits: Orbits, cuts: object) -> list[Block]:
    listed = read_cuts(orbits, cuts, Work(), with_profiles=True)
    return [block for _, blocks in listed for block in blocks if block.numerators.any()]


def _nonzero(block: Block) -> Iterator[tuple[Counts, fmpq]]:
    for inside in map(tuple, np.argwhere(block.numerators).tolist()):
        yield inside, fmpq(block.numerators[inside], block.denominator)


def _weights(block: Block) -> Iterator[tuple[Sequence[int], str]]:
    return ((difference(block.cut, failed), number(y)) for failed, y in _nonzero(block))
