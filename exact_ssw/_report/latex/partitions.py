"""The witness and the mixture of the program over partitions."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from exact_ssw._base.text import counted
from exact_ssw._checker.borrowed import Json, Orbits, State, Work, read_integers, read_symmetry
from exact_ssw._report.latex.kinds import is_isotropic
from exact_ssw._report.latex.layout import display, table
from exact_ssw._report.latex.network import link_set, parties
from exact_ssw._report.latex.numbers import decimal, number

_DIGITS = 12


def witness(state: State, step: Json, scope: str) -> Iterator[str]:
    orbits, _ = read_symmetry(state, step, Work())
    whole = read_integers(step, "coefficients", (len(orbits.first),), Work())
    w, p = [fmpq(x, max(1, -whole.min())) for x in whole], orbits.masses(Work())
    yield (
        rf"The witness is $W = \sum_T w_T P_T$. For {scope}, the certificate gives operators $Q_K "
        r"\succeq 0$ on the cuts $K$ that keep the blocks whole, with $W \succeq \sum_K "
        r"Q_K^{\Gamma_K}$. So $W$ is not negative on a state that is PPT across all those cuts. It "
        f"lists {counted(len(step['partitions']), 'partition')}; any other is finer than one of "
        f"them{', up to a symmetry of the graph that keeps $W$' * bool(orbits.generators)}."
    )
    if not is_isotropic(state):
        yield "Here $T$ gives each link one of its outcomes, which are numbered from the best, $0$."
    order = sorted(range(len(w)), key=lambda i: sum(orbits.first[i]))
    rows = (
        [f"${x}$" for x in (_pattern(orbits, i), number(w[i], _DIGITS), number(p[i], _DIGITS))]
        for i in order
    )
    mass = "$p_T$" + ", with its images" * bool(orbits.generators)
    yield from table([("$T$", 0.3), ("$w_T$", 0.3), (mass, 0.34)], rows, len(w), "orbit")
    value = sum((mass * x for mass, x in zip(p, w, strict=True)), fmpq(0))
    yield display(rf"\operatorname{{Tr}}(W\rho) = \sum_T w_T\,p_T \le {decimal(value, 'up')}", ".")


def mixture(state: State, step: Json, outcome: str) -> Iterator[str]:
    shape = tuple(link.kind.outcomes for link in state.links)
    averaged = "Averaged over the symmetries of the network, they" if step["generators"] else "They"
    yield (
        r"For each partition below, the certificate gives a state $\sum_T y_T P_T/\operatorname{Tr}"
        r"P_T$ with exact weights $y_T \ge 0$, which is PPT across every cut that keeps the blocks "
        f"whole. {averaged} {outcome}."
    )

    def row(item: Json) -> Sequence[str]:
        weight = fmpq(step["unit"]) * read_integers(item, "values", shape, Work()).sum()
        return r" $\mid$ ".join(map(parties, item["blocks"])), f"${number(weight, _DIGITS)}$"

    listed = step["partitions"]
    columns = [("blocks", 0.66), (r"$\sum_T y_T$", 0.3)]
    yield from table(columns, map(row, listed), len(listed), "partition")


def _pattern(orbits: Orbits, orbit: int) -> str:
    """Its good links, or for links of other kinds the number of each one's outcome."""
    if not is_isotropic(orbits.state):
        return "(" + r",\allowbreak ".join(map(str, orbits.first[orbit])) + ")"
    return link_set(orbits.state, np.flatnonzero(np.equal(orbits.first[orbit], 0)).tolist())
